// A battery known by its datasheet, in every command that takes a cell.
import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { builtInCellNames, familyNames, loadCell, reduceCell } from '../../dist/src/index.js';
import { csvRows, workspace } from '../support/cli.js';

const { run, call, write, path } = workspace();
const NMC = ['--cell', 'nmc', '--capacity', '100'];
const printed = async (args) => (await call(args)).stdout;
const idOf = async (...args) => reduceCell(await loadCell(...args)).id;

/** Half an hour of pulses with a mean of 50 A. */
const rows = Array.from({ length: 181 }, (_, i) => `${10 * i},${i === 0 ? 0 : i % 6 < 3 ? 80 : 20}`);
const PROFILE = write('profile.csv', ['time_s,current_A', ...rows].join('\n'));
const simulated = (...flags) => printed(['simulate', PROFILE, '--soc', '0.9', ...flags]);

test.each([
  ['a family', NMC],
  ['a family with cells in parallel', [...NMC, '--parallel', '4', '--series', '2']],
  ['a physical cell on the P2D', ['--cell', 'lg-m50', '--capacity', '100', '--model', 'p2d']],
])('simulate takes 25 Ah of 100 from %s', async (_, flags) => {
  expect(csvRows(await simulated(...flags)).at(-1).soc).toBeCloseTo(0.65, 3);
});

test('replay follows a log of another model with no warning, and --parallel changes nothing', async () => {
  const log = write('log.csv', await simulated('--cell', 'lg-m50', '--capacity', '100'));
  const replayed = (...flags) => call(['replay', log, ...NMC, '--soc', '0.9', '--soc-sigma', '0.01', ...flags]);
  const [whole, divided] = [await replayed(), await replayed('--parallel', '4')];
  expect(whole.stderr).not.toContain('warning');
  const [last, lastDivided] = [whole, divided].map(({ stdout }) => csvRows(stdout).at(-1));
  expect(Math.abs(last.soc - 0.65)).toBeLessThan(0.03);
  expect(lastDivided.soc).toBeCloseTo(last.soc, 4);
  expect(lastDivided.discharge_limit_A / last.discharge_limit_A).toBeCloseTo(1, 2);
});

test.each([
  [['--cell', 'nmc', '--capacity', '10'], /warning: .*1.5 times the capacity.*--capacity/],
  [['--cell', 'nmc', '--capacity', '0.5'], /over 30 times.*more than 0.5 Ah, pass its --capacity/],
])('replay with %j points to --capacity', async (flags, message) => {
  const log = write('large.csv', await simulated(...NMC));
  expect(run(['replay', log, ...flags, '--json']).stderr).toMatch(message);
});

test('bundle builds the datasheet in', async () => {
  await call(['bundle', ...NMC, '--parallel', '2', '--max-voltage', '4.15', '--out', 'gauge.js']);
  const bundle = runInNewContext(`${readFileSync(path('gauge.js'), 'utf8')}; shellgauge`);
  expect(bundle.cellId).toBe(await idOf('nmc', { capacity_Ah: 50, maxVoltage_V: 4.15 }));
});

test.each([
  ['lfp', [], {}],
  [
    'nmc',
    ['--max-voltage', '4.3', '--min-voltage', '3', '--nominal-voltage', '3.75'],
    { maxVoltage_V: 4.3, minVoltage_V: 3, nominalVoltage_V: 3.75 },
  ],
  ['lg-m50', [], {}],
])('%s, printed with its datasheet, loads alone with the same digest', async (name, flags, voltages) => {
  const file = write('my.json', await printed(['cells', name, '--capacity', '280', ...flags]));
  const datasheet = { capacity_Ah: 280, ...voltages };
  expect(await loadCell(file)).toEqual(await loadCell(name, datasheet));
  expect(await idOf(file)).toBe(await idOf(name, datasheet));
});

test('cells lists the families after the cells, and says which rest on a single cell', async () => {
  const entries = JSON.parse(await printed(['cells', '--json']));
  expect(entries.map(({ name }) => name)).toEqual([...builtInCellNames(), ...familyNames()]);
  const families = entries.filter(({ kind }) => kind === 'family');
  expect(families.map(({ name }) => name)).toEqual(familyNames());
  const lines = (await printed(['cells'])).split('\n');
  for (const { name, cells } of families) {
    const line = lines.find((one) => one.startsWith(`${name} `));
    expect(line).toContain(cells.length === 1 ? 'a single cell' : `${cells.length} cells`);
  }
});

test.each([
  [['replay', PROFILE, '--cell', 'lfp'], /needs the battery's rated capacity.*--capacity/],
  [['cells', '--capacity', '280'], /Name it, as in: cells lfp --capacity 280/],
  [['cells', 'lfp', '--capacity', '280Ah'], /--capacity.*in Ah, with no unit after it/],
  [['bundle', '--cell', 'nca', '--capacity', '11600', '--parallel', '4', '--out', 'x.js'], /mAh. If so, write 11.6/],
  [['simulate', PROFILE, ...NMC, '--max-voltage', '58.8'], /looks like a pack's/],
])('%j exits with 2 and says why', (args, message) => {
  expect(run(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});
