// Logs of a made-up cell of 30 mOhm, short enough to fit at once.
import { expect, test } from 'vitest';
import { capacityDoubts } from '../../dist/src/fit/capacity.js';
import { readRecord } from '../../dist/src/fit/read.js';
import { referenceSweep } from '../../dist/src/fit/recognise.js';
import { fitLogs } from '../../dist/validation/fits.js';
import { workspace } from '../support/cli.js';

const { write, call } = workspace();
const ocv_V = (soc) => 3.4 + 0.8 * soc - 0.7 * Math.exp(-25 * soc);

/** Each step is [rows, seconds between them, amperes of discharge]. */
function log(name, steps, { capacity_Ah = 2, soc = 1, temperature_C = 25 } = {}) {
  const lines = ['time_s,current_A,voltage_V,temperature_C'];
  let time_s = 0;
  for (const [rows, dt_s, current_A] of [[2, 10, 0], ...steps]) {
    for (let k = 0; k < rows; k++) {
      time_s += dt_s;
      soc -= (current_A * dt_s) / 3600 / capacity_Ah;
      lines.push([time_s, current_A, (ocv_V(soc) - 0.03 * current_A).toFixed(4), temperature_C].join());
    }
  }
  return write(name, `${lines.join('\n')}\n`);
}

const REST = [20, 30, 0];
const slow = (cell) => log('slow.csv', [[100, 360, 0.2]], cell);
/** Draws so many tenths of an ampere-hour at 2 A, and rests. */
const fast = (tenths, cell) => log('fast.csv', [[6 * tenths, 30, 2], REST], cell);
const fit = (...logs) => fitLogs(logs, { name: 'made-up' });
const capacityLine = ({ cell }) => cell.undetermined.find((line) => line.startsWith('The capacity'));

test('a log of a smaller cell is refused by its voltage at rest', async () => {
  await expect(fit(slow(), fast(8, { capacity_Ah: 0.8 }))).rejects.toThrow(/fast\.csv.*rests at 2\.\d\d V with 60 %/);
});

test('a log of a larger cell is refused by where it would have to start', async () => {
  const larger = log(
    'larger.csv',
    [
      [45, 30, 4],
      [4, 30, 0],
    ],
    { capacity_Ah: 4, soc: 0.94 },
  );
  await expect(fit(slow(), larger)).rejects.toThrow(/larger\.csv.*start at 1\d\d %/);
});

test('a slow discharge that draws less than a fast one is refused', async () => {
  await expect(fit(slow({ temperature_C: 0 }), fast(22, { capacity_Ah: 2.25 }))).rejects.toThrow(
    /draws 2.20 Ah.*at 0 C, draws only 2.00 Ah.*Add a C\/20/,
  );
});

test('a capacity from the cold, or from hard pulses, is said to be doubtful', async () => {
  const cold = { temperature_C: 0 };
  const { record } = await readRecord(slow(cold), {});
  expect(capacityDoubts([record], referenceSweep([record])).join()).toMatch(/measured at 0 C.*Add a C\/20/);
  const pulses = Array.from({ length: 20 }, () => [
    [3, 300, 0],
    [3, 30, 4],
  ]).flat();
  expect(capacityLine(await fit(log('pulses.csv', pulses)))).toContain('ends under 2.0C');
});

test('logs of one cell fit with no doubt of the capacity, and a table among them is left out', async () => {
  const table = write('ocv.csv', 'soc,ocv\n0,3\n0.5,3.7\n1,4.2\n');
  const { status, stdout, stderr } = await call(['fit', table, slow(), fast(18), '--out', 'cell.json']);
  expect(status, stderr).toBe(0);
  expect(stdout).toContain('ocv.csv: left out');
  expect(stdout).toMatch(/Capacity +2 Ah/);
  expect(stdout).not.toContain('too low');
});
