import { expect, test } from 'vitest';
import { prepare } from '../../dist/hil/run/prepare.js';
import { capacity_As } from '../../dist/src/cells/balance.js';
import { bench, scenario } from './support.js';

const FAMILY = { cell: 'nmc', capacity_Ah: 100, plant: { cell: 'lg-m50', soc: 0.6 } };

test.each([
  ['the plant has the rated capacity', {}, 100, 100],
  ['the plant has its own capacity', { plant: { ...FAMILY.plant, capacity_Ah: 90 } }, 100, 90],
  ['parallel cells share both', { pack: { parallel: 4 }, plant: { ...FAMILY.plant, capacity_Ah: 80 } }, 25, 20],
  ["the plant is the device's cell, scaled", { cell: 'lg-m50', plant: { soc: 0.6 } }, 100, 100],
])('%s', async (_, changes, device_Ah, plant_Ah) => {
  const { battery, plantCell } = await prepare(scenario({ ...FAMILY, ...changes }));
  expect(battery.cell.capacity_As / 3600).toBeCloseTo(device_Ah, 6);
  expect(capacity_As(plantCell) / 3600).toBeCloseTo(plant_Ah, 6);
});

test("the datasheet's limits are the device's and the plant's", async () => {
  const { battery, plantCell } = await prepare(scenario({ ...FAMILY, maxVoltage_V: 4.15, nominalVoltage_V: 3.65 }));
  expect([battery.cell.ratings.maxVoltage_V, plantCell.limits.maxVoltage_V]).toEqual([4.15, 4.15]);
});

test("the steps' current is the whole battery's", async () => {
  const steps = [{ do: 'current', current_A: 100, duration_s: 36 }];
  const { record } = await bench(scenario({ ...FAMILY, pack: { parallel: 4 }, steps }));
  expect(record.truths.at(-1).soc).toBeCloseTo(0.59, 4);
});

test.each([
  [{ capacity_Ah: undefined }, /scenario "trial": nmc: .*capacity_Ah/],
  [{ plant: { soc: 0.6 } }, /a family or a fitted cell has no P2D parameters.*plant\.cell/],
])('a family with %j is refused', async (changes, message) => {
  await expect(prepare(scenario({ ...FAMILY, ...changes }))).rejects.toThrow(message);
});
