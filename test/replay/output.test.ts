import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadCell } from '../../dist/src/cells/load.js';
import { outcomesCsv, outputPaths } from '../../dist/src/replay/many.js';
import { Status } from '../../dist/src/runtime/index.js';
import { M50, steps } from '../support/cells.js';
import { csvOf, DRIVE, replayer } from './support.js';

const { play, path, write, folder } = replayer();
const LOG = DRIVE.slice(0, 600);
const COLUMNS =
  'time_s,current_A,voltage_V,temperature_C,soc,soc_sigma,model_V,discharge_limit_A,charge_limit_A,' +
  'discharge_limit_W,charge_limit_W,anode_V,soh_capacity,soh_resistance,status';
const OWNER_COLUMNS = 'shown_soc,charge_voltage_V,time_to_empty_s,time_to_full_s';

test('each sample has a row of the fixed columns, empty where nothing is known', async () => {
  const { text, rows } = await play(LOG.map((row, k) => (k < 3 ? { ...row, voltage_V: ['', 7, 'NaN'][k] } : row)));
  expect(text.split('\n')[0]).toBe(`${COLUMNS},${OWNER_COLUMNS}`);
  expect(rows.map((row) => [row.time_s, row.current_A])).toEqual(LOG.map((row) => [row.time_s, row.current_A + 0]));
  for (const row of rows.slice(0, 3)) {
    expect(Object.values(row).toSpliced(14, 1).slice(4)).toEqual(Array(14).fill(undefined));
    expect(row.status & Status.notReady).toBe(Status.notReady);
  }
  expect(
    rows
      .slice(3)
      .flatMap((row) => Object.values(row).slice(0, 15))
      .every(Number.isFinite),
  ).toBe(true);
  expect(rows.slice(3).every((row) => row.discharge_limit_W >= 0 && row.charge_limit_A >= 0)).toBe(true);
});

test("the owner's columns follow the current", async () => {
  const rowsAt = async (current_A) => {
    const log = steps(M50, { soc: 0.5 }, [30, 0], [300, current_A]);
    const rows = log.map(({ current_A, voltage_V }, time_s) => ({ time_s, current_A, voltage_V, temperature_C: 25 }));
    return (await play(rows)).rows.at(-1);
  };
  const [out, into] = [await rowsAt(1), await rowsAt(-1)];
  expect([out.time_to_full_s, into.time_to_empty_s]).toEqual([undefined, undefined]);
  // Half of 5 Ah, at 1 A.
  for (const time_s of [out.time_to_empty_s, into.time_to_full_s]) expect(time_s / 3600).toBeCloseTo(2.5, 0);
  expect(out.shown_soc).toBeCloseTo(out.soc, 1);
  expect(into.charge_voltage_V).toBeCloseTo(4.2, 1);
});

test('a cell with one electrode has no anode potential', async () => {
  const { rows } = await play(LOG, { cell: await loadCell('panasonic-18650pf') });
  expect(new Set(rows.map((row) => row.anode_V))).toEqual(new Set([undefined]));
});

test('a voltage column for each cell adds the lowest and highest SoC, and a dropout is flagged', async () => {
  const pack = LOG.map(({ voltage_V, ...rest }) => ({ ...rest, V1: voltage_V, V2: voltage_V - 0.05, V3: voltage_V }));
  const { text, rows, summary } = await play(pack.with(200, { ...pack[200], V2: 0.016 }));
  expect(text.split('\n')[0]).toBe(
    `${COLUMNS},soc_min,soc_max,usable_soc,energy_Wh,${OWNER_COLUMNS},weakest_cell,imbalance_Ah`,
  );
  expect(rows.at(-1).soc_max - rows.at(-1).soc_min).toBeGreaterThan(0.03);
  expect([rows.at(-1).weakest_cell, summary.weakest_cell]).toEqual([2, 2]);
  expect(rows.at(-1).imbalance_Ah).toBeGreaterThan(0.1);
  expect(summary.flags.badCell).toEqual({ count: 1, first_line: 202 });
  expect(summary.voltage_rms_V).toBeCloseTo((await play(pack)).summary.voltage_rms_V, 3);
});

test.each([1, 100])('the score against a truth out of %d is that of the rows written', async (full) => {
  const { rows, summary } = await play(
    LOG.map((row) => ({ ...row, true_soc: full * row.true_soc })),
    { truth: 'true_soc' },
  );
  const errors = rows.map((row, k) => 100 * Math.abs(row.soc - LOG[k].true_soc)).slice(300);
  expect(summary.truth.rms_points).toBeCloseTo(Math.hypot(...errors) / Math.sqrt(errors.length), 3);
  expect(summary.truth.max_points).toBeCloseTo(Math.max(...errors), 3);
});

test.each([
  ['speed', (row, k) => 50 + 40 * Math.sin(k), /leaps in/],
  ['distance', (row, k) => k / 50, /does not fall/],
  ['odometer', (row, k) => 81_000 + k, /runs from/],
  ['voltage_V', (row) => row.voltage_V, /is read as the log's voltage/],
])('%s is refused as a truth', async (truth, valueOf, message) => {
  await expect(
    play(
      DRIVE.map((row, k) => ({ ...row, [truth]: valueOf(row, k) })),
      { truth },
    ),
  ).rejects.toThrow(message);
});

test('a misspelt truth column is refused with the right name', async () => {
  await expect(play(LOG, { truth: 'tru_soc' })).rejects.toThrow('Did you mean "true_soc"?');
});

test('a fault far into a log leaves the earlier output, and no unfinished file', async () => {
  write('out.csv', 'earlier');
  await expect(play(`${csvOf(DRIVE.concat(DRIVE, DRIVE))}${'9'.repeat(2 ** 21)}`)).rejects.toThrow('characters');
  expect(readFileSync(path('out.csv'), 'utf8')).toBe('earlier');
  expect(readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toEqual([]);
});

test('a formula in a file name or a message stays text in the summary table', () => {
  const [, row] = outcomesCsv([{ file: '=1+1,"x".csv', error: '@SUM(A1)' }]).split('\n');
  expect(row).toBe(`"'=1+1,""x"".csv",,,,,,,,failed,"'@SUM(A1)"`);
});

test('no two logs share an output, nor take the name of the summary', () => {
  const names = outputPaths(['a/run.csv', 'b/RUN.csv.gz', 'summary.xlsx', '-'], 'o', '.csv');
  expect(names).toEqual(['o/run.csv', 'o/RUN-2.csv', 'o/summary-2.csv', 'o/stdin.csv']);
});
