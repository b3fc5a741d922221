import { expect, test } from 'vitest';
import { openCircuitCurve } from '../../dist/src/cells/balance.js';
import { linspace, mean } from '../../dist/src/cells/curve.js';
import { createEstimator, familyNames, loadCell, parseCell } from '../../dist/src/index.js';

const family = (name, voltages = {}) => loadCell(name, { capacity_Ah: 50, ...voltages });
const meanVoltage_V = (cell) => mean(linspace(0.005, 0.995, 100).map(openCircuitCurve(cell)));

test.each([4.1, 4.2, 4.35])('after a charge to %d V, a cell with that maximum is full', async (maxVoltage_V) => {
  const estimator = createEstimator(await family('nmc', { maxVoltage_V }));
  estimator.step(0, 0, maxVoltage_V - 0.015, 25);
  expect(estimator.soc).toBeGreaterThan(0.98);
});

test('a higher maximum leaves less charged a cell at the same voltage', async () => {
  const [usual, high] = [await family('lco'), await family('lco', { maxVoltage_V: 4.35 })].map(openCircuitCurve);
  expect(high(0.87)).toBeGreaterThan(usual(0.97));
});

test('a higher minimum is the voltage at empty', async () => {
  expect(openCircuitCurve(await family('nmc', { minVoltage_V: 3.3 }))(0)).toBeCloseTo(3.3, 3);
});

test('the nominal voltage raises the middle by half its difference, and leaves the ends', async () => {
  const [low, high] = [
    await family('nmc', { nominalVoltage_V: 3.63 }),
    await family('nmc', { nominalVoltage_V: 3.73 }),
  ];
  expect(meanVoltage_V(high) - meanVoltage_V(low)).toBeCloseTo(0.05, 2);
  expect([0, 1].map(openCircuitCurve(high))).toEqual([0, 1].map(openCircuitCurve(low)));
});

test("LFP's plateau is the same whatever its datasheet says", async () => {
  const [usual, other] = [await family('lfp'), await family('lfp', { maxVoltage_V: 3.6, nominalVoltage_V: 3.3 })];
  expect(other.ocv_V).toEqual(usual.ocv_V);
  expect(other.limits.maxVoltage_V).toBe(3.6);
});

test.each(familyNames())('%s is a sound cell with any voltages that it accepts', async (name) => {
  const usual = await family(name);
  const { maxVoltage_V, minVoltage_V } = usual.limits;
  for (const [top_V, bottom_V, middle_V] of [
    [0.15, -0.3, 0.2],
    [-0.1, 0.3, -0.2],
  ]) {
    const nominalVoltage_V = usual.family.nominalVoltage_V + middle_V;
    const cell = await family(name, {
      maxVoltage_V: maxVoltage_V + top_V,
      minVoltage_V: minVoltage_V + bottom_V,
      nominalVoltage_V,
    });
    expect(parseCell(JSON.parse(JSON.stringify(cell)))).toEqual(cell);
  }
});

test("another chemistry's voltages are refused", async () => {
  await expect(family('lfp', { maxVoltage_V: 4.2 })).rejects.toThrow(/4.2 V does not suit this family.*3.65 V/);
});
