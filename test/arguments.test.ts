import { expect, test } from 'vitest';
import { ageCell, createEstimator, createPack, loadCell, reduceBattery, reduceCell } from '../dist/src/index.js';

const cell = await loadCell('lg-m50');

test.each([
  ['lg-m50', 'Pass await loadCell("lg-m50")'],
  [Promise.resolve(cell), 'Put await before loadCell'],
  [undefined, 'found undefined'],
  [{ Header: {} }, 'parseCell(object)'],
  [reduceCell(cell), 'shellgauge/runtime'],
])('what is no cell is refused by every entry point: %#', (given, remedy) => {
  for (const entry of [createEstimator, createPack, reduceCell, reduceBattery, ageCell])
    expect(() => entry(given, {})).toThrow(remedy);
});

test.each([
  [createEstimator, { maxCharge: 1 }, 'createEstimator: unknown option "maxCharge". Did you mean "maxCharge_A"?'],
  [createEstimator, { initialSoc: 0.7 }, 'Did you mean "soc"?'],
  [createEstimator, { colour: 1 }, 'The options are soc, '],
  [createEstimator, 0.7, 'expected options as an object'],
  [createEstimator, { series: 4 }, 'Use createPack'],
  [createEstimator, { contact_ohm: 0.01 }, 'Use createPack'],
  [createPack, { series: 4, maxDischargeCurrent: 1 }, 'Did you mean "maxDischarge_A"?'],
  [reduceCell, { parallel: 2 }, 'Use reduceBattery'],
  [reduceBattery, { maxCharge_A: 1 }, 'Give it when the estimator is created'],
  [ageCell, { lostLitium: 0.1 }, 'Did you mean "lostLithium"?'],
])('no option is ignored: %#', (entry, options, message) => {
  expect(() => entry(cell, options)).toThrow(message);
});

test("a rating still arrives beside the model's and the pack's options", () => {
  const pack = createPack(cell, { model: 'pade', series: 2, readings: 'pack', maxCharge_A: 1 });
  pack.step(0, 0, 7.4, 25);
  expect(pack.powerLimits(10).charge_A).toBe(1);
});
