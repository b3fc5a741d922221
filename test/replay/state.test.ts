import { readFileSync, rmSync } from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { loadCell } from '../../dist/src/cells/load.js';
import { hms, iso, PLAIN, stamp, table, TWO_LOADS } from '../logs/support.js';
import { DRIVE, replayer } from './support.js';

const { play, path, write } = replayer();
const state = path('cell.state');
const LOG = DRIVE.slice(0, 900);
const body = ({ text }) => text.slice(text.indexOf('\n') + 1);
const retimed = (time) => LOG.map(({ time_s, ...rest }) => ({ ...time(time_s), ...rest }));

beforeEach(() => rmSync(state, { force: true }));

async function chained(parts, settings = {}) {
  const results = [];
  for (const part of parts) results.push(await play(part, { ...settings, state }));
  return results;
}

// The dates pass midnight, and the end of a month, between the second file and the third.
test.each(
  Object.entries({
    seconds: LOG,
    'epoch milliseconds': retimed((t) => ({ timestamp: 1.7e12 + 1000 * t })),
    dates: retimed((t) => ({ time: stamp(t, 'DD/MM/YYYY hh:mm:ss') })),
    'times of day': retimed((t) => ({ time: stamp(t, 'hh:mm:ss') })),
    'step times': retimed((t) => ({ 'step time': hms((t % 120) + 1) })),
    'a hole between files': retimed((t) => ({ time_s: t < 600 ? t : t + 7200 })),
    'a file too short to show its sign': LOG.map((row) => ({ ...row, current_A: -row.current_A })),
    'a pack': LOG.map(({ voltage_V, ...rest }) => ({ ...rest, V1: voltage_V, V2: voltage_V - 0.02 })),
  }),
)('chained files give the bytes of one long file: %s', async (_name, log) => {
  const results = await chained([log.slice(0, 599), log.slice(599, 600), log.slice(600)]);
  expect(results.map(body).join('').split('\n')).toEqual(body(await play(log)).split('\n'));
  expect(results.flatMap((result) => result.summary.warnings)).toEqual([]);
});

test('charge that only the counter shows is found between two files', async () => {
  const part = (...steps) =>
    table(
      { ...PLAIN, ah: (r) => r.drawn_Ah },
      ',',
      TWO_LOADS.filter((r) => steps.includes(r.step)),
    );
  const results = await chained([part(0, 1, 2), part(4, 5)]);
  expect(results[1].summary.flags.repaired.count).toBe(1);
  expect(results.map(body).join('')).toBe(body(await play(part(0, 1, 2, 4, 5))));
});

test('where each file counts from zero, the wall clock gives the time between them', async () => {
  const log = retimed((t) => ({ time_s: t % 600, date: iso(t < 600 ? t : t + 7200) }));
  const [, second] = await chained([log.slice(0, 600), log.slice(600)]);
  expect(second.summary.flags.gap).toEqual({ count: 1, first_line: 2 });
});

test.each([[LOG], [retimed((t) => ({ time: iso(t) }))]])('a file given twice draws a warning', async (log) => {
  expect((await chained([log, log]))[1].summary.warnings.join()).toContain('starts before the saved state ends');
});

test.each([
  ['empty', () => '', 'missing or empty'],
  ['cut in its first line', (text) => text.slice(0, 100), 'cut short or corrupt'],
  ['cut in its second line', (text) => text.slice(0, -10), 'cut short or corrupt'],
  ['changed in one character', (text) => `${text.slice(0, 99)}!${text.slice(100)}`, 'cut short or corrupt'],
  ['from a later release', (text) => text.replace('"version":1', '"version":2'), 'version 2 is newer'],
  ["another cell's", (text) => text, 'another cell', 'lfp-26650'],
])('a state that is %s is refused with the reason, and kept', async (_name, spoil, reason, cell = 'lg-m50') => {
  const log = retimed((t) => ({ time: iso(t) }));
  await play(log.slice(0, 300), { state, cell: await loadCell(cell) });
  const spoilt = spoil(readFileSync(state, 'utf8'));
  write('cell.state', spoilt);
  const [refused, next] = await chained([log.slice(600, 800), log.slice(800)]);
  expect(refused.summary.warnings[0]).toContain(reason);
  expect(readFileSync(`${state}.refused`, 'utf8')).toBe(spoilt);
  expect(body(refused) + body(next)).toBe(body(await play(log.slice(600))));
});

test('a log that is refused leaves the state as it was', async () => {
  await play(LOG, { state });
  const saved = readFileSync(state, 'utf8');
  await expect(play('time,voltage\n0,3.7\n', { state })).rejects.toThrow('no current column');
  expect(readFileSync(state, 'utf8')).toBe(saved);
});
