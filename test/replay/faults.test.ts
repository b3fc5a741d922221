import { describe, expect, test } from 'vitest';
import { Status } from '../../dist/src/runtime/index.js';
import { iso } from '../logs/support.js';
import { DRIVE, replayer } from './support.js';

const { play } = replayer();
const SHORT = DRIVE.slice(0, 900);
const changed = (rows, change) => rows.map((row, k) => ({ ...row, ...change(row, k) }));
const socs = ({ rows }) => rows.map((row) => row.soc).join();

/** Each gives the spoilt log, the row at which the fault is over, and the flags that it must raise. */
const FAULTS = {
  'a clock set back': (at) => [changed(DRIVE, (r, k) => k >= at && { time_s: r.time_s - 381 }), at, ['badTime']],
  'five minutes of stuck voltage': (at) => [
    changed(DRIVE, (_, k) => k >= at && k < at + 300 && { voltage_V: DRIVE[at].voltage_V }),
    at + 300,
    ['stuckVoltage'],
  ],
  'scattered 0 V and -40 C': (at) => [
    changed(DRIVE, (_, k) => ({ ...(k % 23 === 0 && { voltage_V: 0 }), ...(k % 31 === 0 && { temperature_C: -40 }) })),
    at,
    ['badVoltage', 'badTemperature'],
  ],
};

describe.each([700, 1900])('from row %d', (at) => {
  test.each(Object.keys(FAULTS))('SoC is within a point two minutes after %s', async (fault) => {
    const [log, over, flags] = FAULTS[fault](at);
    const { rows, summary } = await play(log);
    const errors = rows.map((row, k) => Math.abs(row.soc - log[k].true_soc)).slice(over + 120);
    expect(rows.length).toBe(log.length);
    expect(Math.max(...errors)).toBeLessThan(0.01);
    expect(Object.keys(summary.flags)).toEqual(expect.arrayContaining(flags));
  });
});

// The target is one point. The larger figures are the misses that docs/validation.md gives, which must not get worse.
test.each([
  [300, 1],
  [700, 1],
  [1100, 1.2],
  [1500, 1.35],
  [1700, 1],
  [1900, 1.3],
  [2100, 1.8],
  [2400, 1.8],
])(
  'after a 15-minute hole under load at row %d, SoC is inside its band, and within %d points in two minutes',
  async (at, atMost_points) => {
    const log = DRIVE.toSpliced(at, 900);
    const { rows, summary } = await play(log);
    const errors = rows.map((row, k) => Math.abs(row.soc - log[k].true_soc));
    const outside = rows.filter((row, k) => k >= at && errors[k] > 3 * row.soc_sigma);
    expect(rows.length).toBe(log.length);
    expect(Math.max(...errors.slice(at + 120))).toBeLessThan(atMost_points / 100);
    expect(outside.length).toBe(0);
    expect(Object.keys(summary.flags)).toContain('gap');
  },
);

test('a current of the other sign gives the same rows, and is said', async () => {
  const [usual, flipped] = [await play(SHORT), await play(changed(SHORT, (r) => ({ current_A: -r.current_A })))];
  expect(flipped.text).toBe(usual.text);
  expect([usual.summary.current_sign, flipped.summary.current_sign]).toEqual(['discharge', 'charge']);
});

test('an unsigned current with a mode column gives the same rows', async () => {
  const log = changed(SHORT, (r) => ({ current_A: Math.abs(r.current_A), mode: r.current_A < 0 ? 'C' : 'D' }));
  expect((await play(log)).text).toBe((await play(SHORT)).text);
});

test('a current that wraps at 32.767 A is flagged, and gives the SoC of the true one', async () => {
  const model = { parallel: 6 };
  const log = changed(DRIVE, (r) => ({ current_A: Math.round(6000 * r.current_A) / 1000 }));
  const wrapped = changed(log, (r) => ({ current_A: Int16Array.of(Math.round(1000 * r.current_A))[0] / 1000 }));
  const beyond = log.filter((row, k) => row.current_A !== wrapped[k].current_A).length;
  const result = await play(wrapped, { model });
  expect(beyond).toBeGreaterThan(50);
  expect(result.summary.flags.repaired.count).toBe(beyond);
  expect(result.summary.soc).toBeCloseTo((await play(log, { model })).summary.soc, 6);
});

test('a clock that wraps at 2^32 ms is flagged, and invents no charge', async () => {
  const log = SHORT.map(({ time_s, ...rest }) => ({ time_ms: (2 ** 32 + 1000 * (time_s - 400)) % 2 ** 32, ...rest }));
  const [{ summary }, usual] = [await play(log), await play(SHORT)];
  expect(summary.flags.badTime).toEqual({ count: 1, first_line: 402 });
  expect(summary.duration_s).toBeCloseTo(898);
  expect(Math.abs(summary.soc - usual.summary.soc)).toBeLessThan(0.002);
});

test('a repeated time is legal, and moves no charge', async () => {
  const { summary } = await play(SHORT.flatMap((row, k) => (k % 10 === 5 ? [row, row] : [row])));
  expect(summary.flags.badTime).toBeUndefined();
  expect(summary.discharged_Ah).toBe((await play(SHORT)).summary.discharged_Ah);
});

test('a 1C current is not held across a six-hour hole, and the uncertainty grows', async () => {
  const log = changed(SHORT.slice(0, 601), (_, k) => k === 599 && { current_A: 5 });
  log[600] = { ...log[600], time_s: 600 + 6 * 3600, current_A: 5, voltage_V: '' };
  const [before, after] = (await play(log)).rows.slice(-2);
  expect(after.status & Status.gap).toBe(Status.gap);
  expect(after.soc).toBeCloseTo(before.soc, 1);
  expect(after.soc_sigma).toBeGreaterThan(5 * before.soc_sigma);
});

test.each([60, 300])("a cycler's steady %d s interval is no hole", async (interval_s) => {
  const row = (k) => ({ time_s: k * interval_s, current_A: 0.5, voltage_V: 4 - 3e-5 * k * interval_s });
  const { summary } = await play(Array.from({ length: 31 }, (_, k) => row(k)));
  expect(summary.flags.gap).toBeUndefined();
  expect(summary.discharged_Ah).toBeCloseTo((0.5 * 30 * interval_s) / 3600, 9);
});

test.each([1, 1.7e9])('a log that starts at %d s gives the same estimates', async (start_s) => {
  expect(socs(await play(changed(SHORT, (r) => ({ time_s: r.time_s + start_s }))))).toBe(socs(await play(SHORT)));
});

describe('a wrong unit or cell is said', () => {
  const said = (log, settings) => play(log, settings).then(({ summary }) => summary.warnings.join(), String);

  test.each([
    ['milliseconds as seconds', (r) => ({ time_s: 1000 * r.time_s }), '--unit time=ms'],
    ['hours as seconds', (r) => ({ time_s: r.time_s / 3600 }), '--unit time=h'],
    ['minutes, by the wall clock', (r) => ({ time_s: r.time_s / 60, date: iso(r.time_s) }), '--unit time=min'],
    ['milliamperes as amperes', (r) => ({ current_A: 1000 * r.current_A }), '--unit current=mA'],
    ['millivolts as volts', (r) => ({ voltage_V: 1000 * r.voltage_V }), '--unit voltage=mV'],
    ['a pack as a cell', (r) => ({ voltage_V: 14 * r.voltage_V }), '--series'],
    ['a cell of lower voltage', (r) => ({ voltage_V: r.voltage_V - 1.8 }), 'do not belong together'],
  ])('%s', async (_name, change, remedy) => {
    expect(await said(changed(DRIVE, change))).toContain(remedy);
  });

  test('and a right one is not', async () => expect(await said(DRIVE)).toBe(''));
});
