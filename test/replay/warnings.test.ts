import { expect, test } from 'vitest';
import { Episodes } from '../../dist/src/replay/episodes.js';
import { Status } from '../../dist/src/runtime/index.js';
import { M50, steps } from '../support/cells.js';
import { DRIVE, replayer } from './support.js';

const { play } = replayer();
const changed = (change) => DRIVE.map((row, k) => ({ ...row, ...change(row, k) }));
const said = (log, settings) => play(log, settings).then(({ summary }) => summary.warnings.join('\n'), String);
const PACK = changed((r) => ({ voltage_V: 14 * r.voltage_V }));

test("a pack's voltage is answered with a range of counts that holds the true one", async () => {
  const message = await said(PACK);
  const [fewest, most] = /allow (\d+) to (\d+)/.exec(message).slice(1).map(Number);
  expect(fewest).toBe(14);
  expect(most).toBeGreaterThan(15);
  expect(message).toContain('Take the count from the pack');
});

test('a count far off draws a warning; the right one draws none, and is said to be unconfirmed', async () => {
  expect(await said(PACK, { model: { series: 17 } })).toMatch(/do not trust.*--series/);
  const { summary } = await play(PACK, { model: { series: 14 } });
  expect(summary.warnings).toEqual([]);
  expect(summary.notes.join()).toContain('14 in series, as given');
});

test('a log of a larger cell draws a warning', async () => {
  expect(await said(changed((r) => ({ current_A: 1.7 * r.current_A })))).toMatch(/do not trust/);
});

test('one that spans most of its range says that it is larger, with no figure until that is learned', async () => {
  const track = steps(M50, { soc: 1 }, [60, 0], [3200, 5]);
  const log = track.map(({ current_A, voltage_V }, time_s) => ({ time_s, current_A: 1.4 * current_A, voltage_V }));
  expect(await said(log)).toMatch(/capacity is not learned yet, but is already far above lg-m50's, so/);
});

test('a noisy voltage draws a warning, and a few glitches do not', async () => {
  const off = (error_V) => changed((r, k) => ({ voltage_V: r.voltage_V + error_V(k) }));
  expect(await said(off((k) => (k % 2 ? 0.06 : -0.06)))).toContain('does not follow');
  expect(await said(off((k) => (k % 100 === 50 ? -1 : 0)))).toBe('');
});

test('a current sensor that reads 0 for a while draws a warning, with a line from then', async () => {
  const log = changed((_, k) => k >= 300 && k < 1800 && { current_A: 0 });
  const [, line] = /from line (\d+).*current sensor/.exec(await said(log));
  expect(Number(line)).toBeGreaterThan(300);
  expect(Number(line)).toBeLessThan(900);
});

test('a mismatch is lasting after ten minutes, unless it is near empty; rare reopenings are no burst', () => {
  const episodes = (length_s, soc, statusAt) => {
    const found = new Episodes();
    for (let at_s = 1; at_s <= length_s; at_s++) found.add(statusAt(at_s), at_s + 1, at_s, 1, soc);
    return found;
  };
  const mismatch = (at_s) => (at_s >= 100 && at_s % 50 !== 7 ? Status.mismatch : 0);
  expect(episodes(1000, 0.5, mismatch).lasting.line).toBe(101);
  expect(episodes(600, 0.5, mismatch).lasting).toBeUndefined();
  expect(episodes(1000, 0.03, mismatch).lasting).toBeUndefined();
  expect(episodes(50_000, 0.5, (at_s) => (at_s % 2000 ? 0 : Status.reopened)).burstLine).toBeUndefined();
});

test('with no estimate, the column at fault is named', async () => {
  const log = changed(() => ({ voltage_V: 0.3 })).slice(0, 50);
  expect(await said(log, { reading: { positive: 'discharge' } })).toMatch(
    /no estimate.*"voltage_V" is missing or impossible in 50 of 50 rows.*about 0.30 V/,
  );
});

test.each([
  ['d', 86400],
  ['min', 60],
])('a time in %s is answered with that unit', async (unit, scale) => {
  expect(await said(changed((r) => ({ time_s: r.time_s / scale })))).toContain(`(pass --unit time=${unit})`);
});
