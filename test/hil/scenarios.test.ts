import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadScenarios, parseScenario } from '../../dist/hil/scenarios/load.js';
import { scenarioSchema } from '../../dist/hil/scenarios/schema.js';
import { packagePath } from '../../dist/src/files/package.js';
import { workspace } from '../support/cli.js';
import { bench, builtIn, scenario, scenarioData } from './support.js';

const { write, path } = workspace();
const manual = readFileSync(packagePath('docs/scenarios.md'), 'utf8');
const rest = { do: 'rest', duration_s: 5 };
const fault = (one) => ({ sensors: { faults: [one] } });

test('a stored version 1 file still runs, with its profile found beside it', async () => {
  const { verdict, record } = await bench(await builtIn(packagePath('test/hil/fixtures/version-1.scenario.json')));
  expect(verdict).toMatchObject({ passed: true, duration_s: expect.closeTo(50, 6), samples: 22 });
  expect(record.truths.slice(-4).map((truth) => truth.current_A)).toEqual([4, 4, -2, -2]);
  expect([record.probes.length, record.compared.length]).toEqual([2, 6]);
});

test('a file as Windows saves it opens: UTF-16, comments and backslashes', async () => {
  const data = scenarioData({ steps: [{ do: 'profile', file: 'logs\\us06.csv', duration_s: 5 }] });
  const [loaded] = await loadScenarios([
    write('w.json', Buffer.from(`\uFEFF// mine\r\n${JSON.stringify(data)}`, 'utf16le')),
  ]);
  expect(loaded.steps[0].file).toBe(path('logs/us06.csv'));
});

test.each([
  [{ version: 2, novelty: 1 }, 'format version 2 is newer than 1. Upgrade'],
  [{ cell: undefined }, 'cell: missing'],
  [{ plant: { sooc: 0.5 } }, 'plant.sooc: unknown key. Did you mean "soc"?'],
  [{ plant: { soc: 60 } }, 'plant.soc: '],
  [{ steps: [rest, { do: 'sleep' }] }, 'steps[1].do: expected "do" to be one of rest, current'],
  [{ steps: [{ do: 'current', duration_s: 5 }] }, 'steps[0].current_A: missing'],
  [{ steps: [] }, 'steps: give either steps or plant.recording'],
  [{ steps: [{ do: 'repeat', times: 1e5, steps: [{ ...rest, duration_s: 1e6 }] }] }, 'steps: they could take more'],
  [{ steps: undefined, plant: { soc: 1, recording: 'r.csv' }, pack: {} }, 'plant.recording: a recording cannot have'],
  [{ plant: { soc: 1, socColumn: 'z' } }, 'plant: reading and socColumn describe a recording'],
  [{ plant: { soc: 1, cells: [{}, {}] } }, "plant.cells: it lists more than the pack's 1 cells"],
  [{ pass: { settle_s: 5 } }, 'pass: it sets no limit'],
  [{ pass: { mostPower: 1 } }, 'pass: power limits are judged at probes'],
  [{ pass: { mostPower: 102 } }, 'pass.mostPower: expected a share from 0 to 2, found 102. Write 0.95 for 95 %'],
  [{ pass: { leastMeanPower: 88 } }, 'pass.leastMeanPower: expected a share'],
  [{ pass: { limitReversal: 2 } }, 'pass.limitReversal: expected a share'],
  [{ sensors: { current_A: { gain: 1 } } }, 'sensors.current_A.gain: expected a share'],
  [{ plant: { soc: 1, cells: [{ size: 98 }] } }, 'plant.cells[0].size: expected a share'],
  [{ probes: { every_s: 31, horizons_s: [10] } }, 'probes.every_s: the steps end at 30 s'],
  [fault({ kind: 'dropout', from_s: 31 }), 'sensors.faults[0].from_s: 31 s is after the steps end, at 30 s'],
  [{ pass: { overshoot_mV: 5 } }, 'pass: leastAnode_mV, overshoot_mV and leastObeyed_Ah are judged in closed loop'],
  [{ compare: { name: 'x', steps: [{ do: 'power', power_W: 1, duration_s: 1, obey: true }] } }, 'compare.steps: they'],
  [{ sensors: { jitter_s: 0.5 } }, 'sensors: keep skew_s and jitter_s under half'],
  [fault({ kind: 'stuck' }), 'sensors.faults[0]: it has no channel'],
  [fault({ kind: 'spike', channel: 'current_A' }), 'sensors.faults[0]: a spike needs a value'],
  [fault({ kind: 'dropout', cell: 1 }), 'sensors.faults[0].cell: only a voltage belongs to one cell'],
  [fault({ kind: 'stuck', channel: 'voltage_V', cell: 2 }), 'sensors.faults[0].cell: the device reads 0 cell'],
])('%j is refused with its place and cause', (changes, message) => {
  expect(() => scenario(changes)).toThrow(`trial.json: ${message}`);
});

test.each([
  [{ cell: 'a123-lfp' }, /a fitted cell has no P2D parameters.*plant\.cell/],
  [{ device: { zones: 99 } }, /zones must be/],
  [
    { compare: { name: 'x', steps: [{ do: 'profile', file: 'absent.csv', duration_s: 1 }] } },
    /absent\.csv: cannot read/,
  ],
])('%j is refused before the device starts', async (changes, message) => {
  const run = bench(scenario(changes), { connect: () => expect.unreachable() });
  await expect(run).rejects.toThrow(message);
  await expect(run).rejects.toThrow(/^scenario "trial": /);
});

describe('the manual', () => {
  test('has examples that are valid', () => {
    const examples = [...manual.matchAll(/```json\n(.*?)```/gs)].map(([, text]) => JSON.parse(text));
    expect(examples.map((data) => parseScenario(data, 'example.json').name)).toEqual(['commute', 'pybamm-us06']);
  });

  test('names every key and every built-in scenario', async () => {
    const keys = new Set((await loadScenarios(['all'])).map(({ name }) => name));
    JSON.stringify(scenarioSchema.toJSONSchema(), (key, value) => {
      if (key === 'properties') Object.keys(value).forEach((name) => keys.add(name));
      return value;
    });
    expect([...keys].filter((key) => !manual.includes(`\`${key}\``))).toEqual([]);
  });
});

describe('the built-in scenarios', () => {
  test('come in sets, each including the one before', async () => {
    const names = async (...sets) => (await loadScenarios(sets)).map(({ name }) => name);
    const [short, usual, all] = [await names('short'), await names(), await names('all')];
    expect([short.length, usual.length, all.length]).toEqual([3, 13, 25]);
    expect(all.slice(0, 13)).toEqual(usual);
    expect(usual.slice(0, 3)).toEqual(short);
    await expect(names('drve')).rejects.toThrow('Did you mean "drive"?');
  });

  test('hold every closed loop to -2 mV at the anode and 5 mV past a voltage limit', async () => {
    const closed = (await loadScenarios(['all'])).filter(({ steps }) => JSON.stringify(steps).includes('"obey":true'));
    expect(closed.map(({ name }) => name)).toEqual(expect.arrayContaining(['series-pack', 'parallel-group']));
    for (const { pass } of closed) expect(pass).toMatchObject({ leastAnode_mV: -2, overshoot_mV: 5 });
  });

  test('have 16 unequal cells in series, each to be known within 1 point', async () => {
    const { pack, plant, pass } = await builtIn('series-pack');
    const sound = plant.cells.filter((cell) => !cell.addedResistance_ohm);
    const spread = (values) => Math.max(...values) - Math.min(...values);
    expect([pack.series, sound.length, pass.cellRms_points]).toEqual([16, 15, 1]);
    expect(spread(plant.cells.map((cell) => cell.soc))).toBeCloseTo(0.05, 6);
    expect(spread(sound.map((cell) => cell.size))).toBeCloseTo(0.05, 6);
  });
});
