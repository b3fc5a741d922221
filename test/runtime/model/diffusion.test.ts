import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { diffusionModes, shellModes } from '../../../dist/src/cells/reduce/modes.js';
import { rootOfRising, sum } from '../../../dist/src/cells/curve.js';
import { createEstimator, layerStoichiometries } from '../../../dist/src/index.js';
import { ModeBank, shellLayers } from '../../../dist/src/runtime/index.js';
import { PYBAMM_START_SOC } from '../../../dist/validation/reference-cells.js';
import { feed, M50, simulator, steps } from '../../support/cells.js';

function stepped(modes, elapsed) {
  const bank = Object.assign(new ModeBank(modes), { elapsed, target: 1 });
  bank.advance();
  return bank;
}

describe('against the exact series for a sphere', () => {
  // The roots of tan l = l.
  const roots = Array.from({ length: 400 }, (_, n) =>
    rootOfRising((l) => Math.tan(l) - l, (n + 1) * Math.PI, (n + 1.5) * Math.PI - 1e-9),
  );
  const exact = (t) => 1 - sum(roots.map((l) => (10 / l ** 2) * Math.exp(-l * l * t)));
  const times = Array.from({ length: 81 }, (_, i) => 10 ** (-4 + i / 20));

  test.each([
    ['3rc', 3, 0.0095],
    ['3rc', 4, 0.003],
    ['shell', 10, 0.125],
    ['shell', 20, 0.06],
    ['shell', 200, 0.003],
    ['pade', 5, 0.04],
  ])('%s of order %d is within %d of the steady offset', (model, order, bound) => {
    const modes = diffusionModes(model, order);
    expect(Math.max(...times.map((t) => Math.abs(stepped(modes, t).free - exact(t))))).toBeLessThan(bound);
  });
});

test.each([
  [5, 0.9664],
  [10, 0.9916],
  [20, 0.9979],
])('the weights of %d layers sum to %d', (layers, total) => {
  expect(Math.abs(sum(shellModes(layers).weights) - total)).toBeLessThan(1e-4);
});

test.each([2, 5, 12])('the modes of %d layers equal a layer-by-layer solution of the network', (layers) => {
  // A unit sphere with unit diffusivity, fed so that its steady surface offset is 1.
  const [elapsed, parts, feedRate] = [0.03, 100_000, 15];
  const concentration = new Array(layers).fill(0);
  for (let part = 0; part < parts; part++) {
    const inflow = concentration.map((inner, n) =>
      n < layers - 1 ? 3 * ((n + 1) / layers) ** 2 * layers * (concentration[n + 1] - inner) : feedRate,
    );
    for (let n = 0; n < layers; n++) {
      const volume = ((n + 1) ** 3 - n ** 3) / layers ** 3;
      concentration[n] += ((elapsed / parts) * (inflow[n] - (inflow[n - 1] ?? 0))) / volume;
    }
  }
  const modes = shellModes(layers);
  const bank = stepped(modes, elapsed);
  const mean = feedRate * elapsed;
  expect(mean + bank.free).toBeCloseTo(1.5 * concentration.at(-1) - 0.5 * concentration.at(-2), 4);
  shellLayers(modes.shapes, mean, bank.lags, []).forEach((value, n) => expect(value).toBeCloseTo(concentration[n], 4));
});

test("an estimator's layers hold the lithium that its SoC says, and drain from the outside", () => {
  const estimator = createEstimator(M50, { model: 'shell', order: 8 });
  feed(estimator, steps(M50, { soc: 0.8 }, [300, 5]));
  const layers = layerStoichiometries(estimator, 'negative');
  const { emptyStoichiometry: empty, fullStoichiometry: full } = M50.negative.particles[0];
  const mean = sum(layers.map((x, n) => (x * ((n + 1) ** 3 - n ** 3)) / 8 ** 3));
  expect(mean).toBeCloseTo(empty + estimator.soc * (full - empty), 2);
  expect(layers).toEqual(layers.toSorted((a, b) => b - a));
  expect(() => layerStoichiometries(createEstimator(M50), 'negative')).toThrow(/only with model: 'shell'/);
});

test.each([
  [2.5, 7231],
  [5, 3568],
  [10, 1736],
])("20 layers without electrolyte last as long at %d A as PyBaMM's SPM", (current_A, expected_s) => {
  const model = simulator({ ...M50, transport: null }, { model: 'shell', order: 20 }, PYBAMM_START_SOC);
  let time_s = 0;
  while (model.voltage_V > 2.5) time_s += model.step(0.25, current_A);
  expect(Math.abs(time_s - expected_s)).toBeLessThanOrEqual(3);
});

test('two half steps equal one', () => {
  const within = (min, max) => fc.double({ min, max, noNaN: true });
  const model = fc.constantFrom('3rc', 'shell', 'pade');
  fc.assert(
    fc.property(model, within(0, 600), within(-5, 5), within(-20, 50), (name, dt_s, current_A, temperature_C) => {
      const [whole, halves] = [0, 1].map(() => simulator(M50, { model: name }, 0.5, temperature_C));
      whole.step(dt_s, current_A);
      halves.step(dt_s / 2, current_A);
      halves.step(dt_s / 2, current_A);
      expect(halves.voltage_V).toBeCloseTo(whole.voltage_V, 10);
      expect(halves.anode_V).toBeCloseTo(whole.anode_V, 10);
    }),
  );
});
