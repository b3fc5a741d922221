import { expect, test } from 'vitest';
import { byMode, expectExperiment, experiment, PLAIN, reader, ROWS, table, TWO_LOADS } from './support.js';

const read = reader();
const FLIPPED = { ...PLAIN, current_A: (r) => -r.i };
const UNSIGNED = { ...PLAIN, current_A: (r) => Math.abs(r.i) };

test.each([
  ['discharge', PLAIN],
  ['charge', FLIPPED],
])('one header, positive on %s, is told from the data and said', async (direction, columns) => {
  const result = await read(table(columns));
  expectExperiment(result);
  expect(result.log.describe()[2]).toMatch(new RegExp(`positive on ${direction} .*4 of 4 steps`));
});

test.each([2, -2])('a constant %d A is signed by the drift of the voltage', async (current_A) => {
  const rows = experiment([[600, current_A]]);
  expectExperiment(await read(table(FLIPPED, ',', rows)), rows);
});

test('a voltage that is read a row late, with dropouts, still gives the sign', async () => {
  const rows = ROWS.map((row, k) => ({ ...row, v: k % 17 === 3 ? 0 : ROWS[Math.max(k - 1, 0)].v }));
  expectExperiment(await read(table(FLIPPED, ',', rows)), rows);
});

test('the first load may come after a long rest', async () => {
  const rows = experiment(
    [
      [12_000, 0],
      [100, 2],
    ],
    1,
  );
  expect((await read(table(FLIPPED, ',', rows))).samples.at(-1).current_A).toBe(2);
});

test('a voltage that says nothing is refused, until the sign is given', async () => {
  const text = table({ ...PLAIN, voltage_V: () => 3.3 });
  await expect(read(text)).rejects.toThrow('--current-sign charge or');
  expect((await read(text, { positive: 'charge' })).samples[10].current_A).toBe(-2);
});

test('a given sign is obeyed, with a warning if the data contradicts it', async () => {
  const { log, samples } = await read(table(PLAIN), { positive: 'charge' });
  expect(samples[10].current_A).toBe(-2);
  expect(log.warnings.join()).toContain('which says discharge');
});

test("the data overrules a maker's convention, and says so", async () => {
  const result = await read(table(PLAIN).replace('time_s', 'Test Time / s'));
  expectExperiment(result);
  expect(result.log.warnings.join()).toContain('Battery Data Format writes charge as positive');
});

test.each([
  ['D', 'C', 'R'],
  ['CC_DChg', 'CCCV_Chg', 'Rest'],
  ['DISCHARGE', 'CHARGE', 'Disconnected'],
])('an unsigned current takes its direction from %s and %s', async (...words) => {
  expectExperiment(await read(table({ ...UNSIGNED, mode: (r) => byMode(r, ...words) })));
});

test('an unsigned current under a mode with no direction is not used', async () => {
  const { samples, log } = await read(table({ ...UNSIGNED, mode: (r) => (r.n === 11 ? 'X' : byMode(r, ...'DCR')) }));
  expect(samples[10].current_A).toBeNaN();
  expect(log.oddities.describe().join()).toContain('mode names no direction');
});

test('an unsigned current with no mode is refused, whoever made the file', async () => {
  const text = table({ 'Rec#': (r) => r.n, ...UNSIGNED });
  await expect(read(text)).rejects.toThrow(/never negative, yet it charges from line 80 and discharges from line 8/);
});

test('a current that wraps at 32.767 A is put right and marked', async () => {
  const ramp = [0, 10, 20, 30, 34, 40, 45, 36, 31, 15, 0, -20, -30, -35, -31, 0, 5, 0, 40, 0];
  const rows = experiment(
    ramp.map((current_A) => [2, current_A]),
    1,
  );
  const wrapped = (r) => Int16Array.of(1000 * r.i)[0] / 1000;
  const result = await read(table({ ...PLAIN, current_A: wrapped }, ',', rows));
  expectExperiment(result, rows);
  expect(result.samples.map((sample) => sample.isUnwrapped)).toEqual(rows.map((row) => Math.abs(row.i) > 32.767));
});

test('a true reversal of the same size is left alone', async () => {
  const rows = experiment(
    [0, 30, -30, 30, -30, 0].map((current_A) => [3, current_A]),
    1,
  );
  expectExperiment(await read(table(PLAIN, ',', rows)), rows);
});

test('a counter reveals a discharge that was not logged, and its reset reveals none', async () => {
  const rows = TWO_LOADS.filter((row) => [0, 1, 2, 4].includes(row.step));
  const unlogged = async (ah) => (await read(table({ ...PLAIN, ah }, ',', rows))).samples.filter((s) => s.unlogged_As);
  expect((await unlogged((r) => -r.drawn_Ah)).map((sample) => Math.round(sample.unlogged_As))).toEqual([720]);
  expect(await unlogged((r) => (r.step === 4 ? 0 : -r.drawn_Ah))).toEqual([]);
});
