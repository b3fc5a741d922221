import { expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { bench, scenario } from './support.js';

const { write } = workspace();
const { truths } = (await bench(scenario({ steps: [{ do: 'drive', peak_A: 10, duration_s: 200 }] }))).record;

/** The built-in P2D's run, laid out as another program would write it. */
function recorded(header, fields, plant = {}) {
  const rows = truths.map((truth) => fields({ ...truth, voltage_V: truth.cells_V[0] }).join(','));
  const recording = write('recording.csv', `${header}\n${rows.join('\n')}\n`);
  return scenario({
    steps: undefined,
    device: { soc: 0.3 },
    plant: { soc: 0.6, recording, ...plant },
    pass: { socRms_points: 1, voltageRms_mV: 10 },
  });
}

const plain = (row) => [row.time_s, row.current_A, row.voltage_V];
const COMSOL = '% Model,cell.mph\n% Version,COMSOL 6.1\n% Table,Table 1\n% Time (s),Current (A),Voltage (V),SOC (1)';

test.each([
  ['PyBaMM, with no SoC', 'Time [s],Current [A],Voltage [V]', plain, {}, 'counted from plant.soc'],
  [
    'PyBaMM, in hours and percent',
    'Time [h],Current [A],Voltage [V],State of Charge [%]',
    (row) => [row.time_s / 3600, row.current_A, row.voltage_V, 100 * row.soc],
    { soc: 1 },
    'from its column "State of Charge [%]"',
  ],
  [
    'COMSOL, positive on charge',
    COMSOL,
    (row) => [row.time_s, -row.current_A, row.voltage_V, row.soc],
    { soc: 1 },
    'from its column "SOC (1)"',
  ],
  [
    'a program with its own titles',
    'a,b,c,z',
    (row) => [row.time_s, row.current_A, 1000 * row.voltage_V, row.soc],
    {
      soc: 1,
      socColumn: 'z',
      reading: { columns: { time: 'a', current: 'b', voltage: 'c' }, units: { voltage: 'mV' } },
    },
    'from its column "z"',
  ],
])('a recording from %s is the reference', async (_, header, fields, plant, source) => {
  const { verdict, record } = await bench(recorded(header, fields, plant));
  expect(verdict).toMatchObject({ passed: true, samples: 201, reference: `recording.csv, with SoC ${source}` });
  expect(record.truths.at(-1).soc).toBeCloseTo(truths.at(-1).soc, 4);
  expect(record.truths[50].current_A).toBeCloseTo(truths[50].current_A, 6);
});

test('a wrong start for the count fails the verdict, without accusing the device of only counting', async () => {
  const { failed, cause } = await bench(recorded('time_s,current_A,voltage_V', plain, { soc: 0.8 }));
  expect(failed).toEqual(['socRms_points']);
  expect(cause).toMatch(/^SoC error, RMS: /);
});

test.each([
  ['time_s,voltage_V', (row) => [row.time_s, row.voltage_V], {}, /no current column.*"columns".* in plant\.reading/],
  ['time_s,current_A,voltage_V', plain, { socColumn: 'z' }, /recording\.csv line 1: no column "z"/],
  [
    'time_s,current_A,voltage_V,soc',
    (row) => [...plain(row), row.time_s === 10 ? '' : row.soc],
    {},
    /recording\.csv line 12: a reference needs/,
  ],
])('an incomplete recording is refused: %s', async (header, fields, plant, message) => {
  await expect(bench(recorded(header, fields, plant))).rejects.toThrow(message);
});
