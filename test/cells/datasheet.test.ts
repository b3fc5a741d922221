import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { capacity_As, openCircuitCurve } from '../../dist/src/cells/balance.js';
import { applyDatasheet } from '../../dist/src/cells/datasheet.js';
import { loadCellOf } from '../../dist/src/cells/load.js';
import { packagePath } from '../../dist/src/files/package.js';
import {
  builtInCellNames,
  createEstimator,
  familyNames,
  InputError,
  loadCell,
  parseCell,
  reduceCell,
} from '../../dist/src/index.js';
import { bpxOfM50 } from '../support/bpx.js';
import { driving, M50, simulator, steps } from '../support/cells.js';
import { workspace } from '../support/cli.js';

const { write } = workspace();

test('the families are the six chemistries, and none is among the cells that load alone', () => {
  expect(familyNames()).toEqual(['lco', 'lfp', 'lmo', 'nca', 'nmc', 'sodium']);
  expect(builtInCellNames()).toEqual(['a123-lfp', 'eve-280', 'lfp-26650', 'lg-m50', 'lg-m50t', 'panasonic-18650pf']);
});

test.each(builtInCellNames())('%s with no datasheet is its file, whole', async (name) => {
  const file = JSON.parse(readFileSync(packagePath('cells', `${name}.json`), 'utf8'));
  expect(await loadCell(name, { capacity_Ah: undefined })).toEqual(file);
});

test.each([...familyNames(), ...builtInCellNames()])(
  '%s holds the capacity given, and is a valid file',
  async (name) => {
    const cell = await loadCell(name, { capacity_Ah: 280 });
    expect(capacity_As(cell) / 3600).toBeCloseTo(280, 6);
    expect(cell.nominalCapacity_Ah).toBe(280);
    expect(parseCell(JSON.parse(JSON.stringify(cell)))).toEqual(cell);
  },
);

test.each([
  ['lg-m50', {}, 'ambient'],
  ['panasonic-18650pf', {}, 'ambient'],
  ['a123-lfp', {}, 'core'],
  ['nmc', { capacity_Ah: 5 }, 'core'],
])('%s at 50 times the size and current gives the same estimates', async (name, datasheet, sensor) => {
  const small = await loadCell(name, datasheet);
  const small_Ah = capacity_As(small) / 3600;
  const large = await loadCell(name, { capacity_Ah: 50 * small_Ah });
  const [one, many] = [small, large].map((cell) => createEstimator(cell, { sensor, soc: 0.8, socSigma: 0.02 }));
  const [smallPlant, largePlant] = [small, large].map((cell) => simulator(cell, { sensor }, 0.8, 10));
  const next_A = driving(2 * small_Ah);
  for (let i = 0; i < 600; i++) {
    const current_A = next_A();
    smallPlant.step(1, current_A);
    largePlant.step(1, 50 * current_A);
    expect(largePlant.voltage_V).toBeCloseTo(smallPlant.voltage_V, 3);
    one.step(1, current_A, smallPlant.voltage_V, 10);
    many.step(1, 50 * current_A, smallPlant.voltage_V, 10);
  }
  for (const key of ['soc', 'socSigma', 'sohCapacity']) expect(many[key], key).toBeCloseTo(one[key], 3);
  expect(many.temperature_C).toBeCloseTo(one.temperature_C, 2);
  for (const key of ['discharge_A', 'charge_A'])
    expect(many.powerLimits(10)[key] / one.powerLimits(10)[key] / 50, key).toBeCloseTo(1, 2);
});

test('a scaled physical cell is the same cell to the P2D', async () => {
  const large = await loadCell('lg-m50', { capacity_Ah: (20 * capacity_As(M50)) / 3600 });
  const [one, many] = [steps(M50, { soc: 0.8 }, [60, 5]), steps(large, { soc: 0.8 }, [60, 100])];
  expect(many.at(-1).voltage_V).toBeCloseTo(one.at(-1).voltage_V, 5);
  expect(many.at(-1).soc).toBeCloseTo(one.at(-1).soc, 6);
});

test("voltages shape a family's curve", async () => {
  const usual = await loadCell('nmc', { capacity_Ah: 50 });
  const high = await loadCell('nmc', { capacity_Ah: 50, maxVoltage_V: 4.35, minVoltage_V: 3, nominalVoltage_V: 3.8 });
  expect(high).toMatchObject({ limits: { maxVoltage_V: 4.35, minVoltage_V: 3 }, family: { nominalVoltage_V: 3.8 } });
  expect(openCircuitCurve(high)(1)).toBeGreaterThan(openCircuitCurve(usual)(1) + 0.1);
  expect(high.uncertainty).toEqual((await loadCell('nmc', { capacity_Ah: 1 })).uncertainty);
});

test('voltages replace only the limits of any other cell, so its snapshots still fit', () => {
  const before = structuredClone(M50);
  const cell = applyDatasheet(M50, { maxVoltage_V: 4.1 });
  expect(cell).toEqual({ ...before, limits: { ...before.limits, maxVoltage_V: 4.1 } });
  expect(reduceCell(cell).id).toBe(reduceCell(before).id);
  expect(M50).toEqual(before);
});

test("a battery's capacity is shared among its parallel cells, however large the bank", async () => {
  const cell = await loadCellOf({ cell: 'lfp', capacity_Ah: 2800, parallel: 10 });
  expect(cell).toEqual(await loadCell('lfp', { capacity_Ah: 280 }));
});

test('the note is the second argument or the third', async () => {
  const path = write('bpx.json', JSON.stringify(bpxOfM50(1)));
  const [second, third] = [vi.fn(), vi.fn()];
  await loadCell(path, second);
  await loadCell(path, { capacity_Ah: 10 }, third);
  expect(second).toHaveBeenCalled();
  expect(third.mock.calls).toEqual(second.mock.calls);
});

test.each([
  ['lfp', undefined, /^lfp: it is a family.*--capacity.*capacity_Ah/],
  ['lfp', { maxVoltage_V: 3.6 }, /needs the battery's rated capacity/],
  ['lpf', { capacity_Ah: 280 }, /Did you mean "lfp"/],
  ['LiFePO4', { capacity_Ah: 280 }, /Did you mean "lfp"/],
  ['lto', { capacity_Ah: 40 }, /or family \(lco, .*sodium\)\.$/],
  ['lfp', 280, /expected a datasheet such as \{ capacity_Ah: 280 \}, found 280/],
  ['lfp', null, /expected a datasheet/],
  ['lfp', { capacity: 280 }, /unknown key "capacity".*Write "capacity_Ah"/],
  ['lfp', { capacity_Ah: 280, series: 16 }, /unknown key "series".*Its keys are capacity_Ah, /],
  ['lfp', { capacity_Ah: '280' }, /capacity_Ah must be a number above 0, not "280"/],
  ['lfp', { capacity_Ah: NaN }, /not NaN/],
  ['lfp', { capacity_Ah: 0 }, /not 0/],
  ['lfp', { capacity_Ah: 1e-9 }, /less than 0.001 Ah/],
  ['nca', { capacity_Ah: 2900 }, /looks like mAh. If so, write 2.9\./],
  ['lfp', { capacity_Ah: 280, maxVoltage_V: 58.4 }, /maximum voltage of 58.4 V looks like a pack's.*series/],
  ['lfp', { capacity_Ah: 280, nominalVoltage_V: 12.8 }, /nominal voltage of 12.8 V looks like a pack's/],
  ['lfp', { capacity_Ah: 280, minVoltage_V: 2500 }, /looks like mV. If so, write 2.5\./],
  ['lfp', { capacity_Ah: 280, maxVoltage_V: 4.2 }, /does not suit this family/],
  ['lg-m50', { nominalVoltage_V: 3.6 }, /has a curve of its own. Leave it out/],
  ['lg-m50', { minVoltage_V: 4.2, maxVoltage_V: 2.5 }, /do not enclose its 3.7\d V/],
])('%s with %j is refused', async (name, datasheet, message) => {
  const error = await loadCell(name, datasheet).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
