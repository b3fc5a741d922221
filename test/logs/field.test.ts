// Each file has the form of a real log, with invented values.
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../dist/src/files/package.js';
import { csvRows, workspace } from '../support/cli.js';

const { call, path } = workspace();
const NMC = ['--cell', 'lg-m50'];
const LFP = ['--cell', 'a123-lfp'];
const pack = (series, parallel) => [...(series ? ['--series', `${series}`] : []), '--parallel', `${parallel}`];
const near = (value, digits = 1) => expect.closeTo(value, digits);
const fileOf = (name) => packagePath('test/logs/field', name);

async function replay(name, flags) {
  const { stdout } = await call(['replay', fileOf(name), ...flags, '--json', '--out', 'rows.csv']);
  const summary = JSON.parse(stdout);
  const said = [...summary.notes, ...summary.warnings].join('\n');
  return { summary, said, rows: csvRows(readFileSync(path('rows.csv'), 'utf8')) };
}

/** The flags, what the summary holds, the fifth row, and what must be said. */
const CASES = {
  'packed-time.csv': [
    [...NMC, ...pack(90, 29)],
    { duration_s: 1200, discharged_Ah: near(10.8), soc_min: expect.any(Number) },
    { time_s: 40, current_A: 45, temperature_C: 11 },
    /packed as MMDDhhmmss/,
  ],
  'cells-twice.csv': [[...LFP, ...pack(0, 44)], { series: 4 }, { current_A: 27, voltage_V: 13.138 }, /more than once/],
  'two-strings.csv': [[...NMC, ...pack(0, 117)], { series: 14 }, { current_A: 60, voltage_V: 54.4 }, /2 strings of 14/],
  'daly-partial.csv': [
    [...LFP, ...pack(0, 136)],
    { series: 16, current_sign: 'mode' },
    { current_A: -120, voltage_V: 53.6, temperature_C: undefined },
    /4 that are unread[^]*unplugged/,
  ],
  'temperature-zero.csv': [NMC, {}, { current_A: 1.5, temperature_C: undefined }, /unplugged/],
  'temperature-sparse.csv': [NMC, { rows: 60, flags: {} }, { temperature_C: 24.5, status: 0 }, /not in every row/],
  'leafspy.csv': [
    [...NMC, ...pack(96, 14)],
    { duration_s: 885, flags: {}, weakest_cell: expect.any(Number) },
    { current_A: 21, voltage_V: 370.5, temperature_C: 12 },
    /96 cell voltages/,
  ],
  'sentinel-65535.csv': [[...LFP, ...pack(160, 243)], { rows: 60 }, { current_A: 150, voltage_V: 525.3 }, /80 numbers/],
  'modules.csv': [[...LFP, ...pack(15, 24), '--battery', '2'], { series: 15 }, { current_A: 7.5 }, /"Voltage_2"/],
  'modules-discharge-only.csv': [
    [...LFP, ...pack(15, 24), '--column', 'current=4', '--column', 'voltage=3'],
    { discharged_Ah: near(3.7), charged_Ah: 0 },
    { current_A: 1.648, temperature_C: 24 },
    /"B_Status_1" has the direction/,
  ],
  'json-lines.txt': [
    [...NMC, '--series', '3'],
    { rows: 40 },
    { time_s: 2, current_A: 1.5, voltage_V: 11.58, temperature_C: undefined },
    /"mosfet_temp" is not taken/,
  ],
  'home-assistant.csv': [[...LFP, ...pack(4, 49)], { rows: 40, duration_s: 390 }, { current_A: 30 }, /long table/],
  'influx-power.csv': [[...NMC, ...pack(14, 117)], { rows: 40 }, { current_A: near(900 / 54.52, 4) }, /power over/],
  'victron-vrm.csv': [
    [...LFP, ...pack(16, 49)],
    { flags: {} },
    { time_s: 240, current_A: 30, voltage_V: 52.53, temperature_C: 21 },
    /current "Battery Monitor/,
  ],
  'neware-nested.csv': [NMC, { rows: 40 }, { current_A: 1.5, temperature_C: 24.5 }, /C is assumed/],
  'gamry.dta': [NMC, { rows: 40, duration_s: 390 }, { time_s: 40, current_A: 1.5 }, /current "Im" in A/],
  'maccor-minutes.txt': [NMC, { duration_s: 39 * 60 }, { time_s: 240 }, /is read in min/],
};

test.each(Object.keys(CASES))('%s', async (name) => {
  const [flags, figures, fifth, words] = CASES[name];
  const { summary, rows, said } = await replay(name, flags);
  expect(Object.fromEntries(Object.keys(figures).map((key) => [key, summary[key]]))).toEqual(figures);
  expect(rows[4]).toMatchObject(fifth);
  expect(said).toMatch(words);
  expect(summary.soc).toBeGreaterThan(0.3);
  expect(said).not.toContain('do not trust');
});

test.each([
  ['two-strings.csv', [...NMC, ...pack(14, 117)], 14],
  ['daly-partial.csv', [...LFP, ...pack(16, 136)], 16],
])('%s takes its true --series', async (name, flags, series) => {
  expect((await replay(name, flags)).summary.series).toBe(series);
});

test('a --series that the lowest and highest cell contradict draws a warning', async () => {
  expect((await replay('packed-time.csv', [...NMC, ...pack(96, 29)])).said).toContain('Pass --series 90');
});

test('the batteries of one log are each replayed, where there is room for several results', async () => {
  const command = ['replay', fileOf('modules.csv'), ...LFP, ...pack(15, 24)];
  const summaries = JSON.parse((await call([...command, '--json', '--out', 'all/'])).stdout);
  expect(summaries.map(({ notes }) => /current "(\w+)"/.exec(notes.join())[1])).toEqual(
    [1, 2, 3].map((number) => `Current_${number}`),
  );
  expect(existsSync(path('all/modules-battery-3.csv'))).toBe(true);
  await expect(call(command)).rejects.toThrow(/3 batteries.*--battery 1 or --battery 2 or --battery 3/);
});
