import { expect, test } from 'vitest';
import { trueLimit } from '../../../dist/hil/p2d/control.js';
import { Rig } from '../../../dist/hil/p2d/rig.js';
import { ageCell, createEstimator, loadCell } from '../../../dist/src/index.js';
import { withNoise } from '../../../dist/validation/tracks.js';
import { driving, feed, M50, steps } from '../../support/cells.js';

/** The true limit is that of a load that stops on time. */
function atRest(soc, temperature_C, rated_A) {
  const rig = new Rig(M50, { soc, temperature_C });
  const estimator = createEstimator(M50, { maxDischarge_A: rated_A, maxCharge_A: rated_A, delay_s: 0 });
  for (let time_s = 0; time_s < 120; time_s++) estimator.step(1, 0, rig.voltage_V, temperature_C);
  return { rig, estimator };
}

test.each([
  ['discharge', 'rating', 0.8, 25, 10, 15],
  ['discharge', 'voltage', 0.1, 0, 10, 50],
  ['discharge', 'salt', 0.8, 25, 30, 50],
  ['charge', 'voltage', 0.97, 45, 10, 50],
  ['charge', 'plating', 0.5, 0, 10, 50],
])('%s is bound by %s, close under what the P2D can hold', (direction, bound, soc, at_C, horizon_s, rated_A) => {
  const { rig, estimator } = atRest(soc, at_C, rated_A);
  const limits = estimator.powerLimits(horizon_s);
  const truth = trueLimit(rig, horizon_s, direction === 'charge' ? -1 : 1, rated_A);
  expect(limits[`${direction}Bound`]).toBe(bound);
  for (const share of [limits[`${direction}_A`] / truth.current_A, limits[`${direction}_W`] / truth.power_W]) {
    expect(share).toBeLessThanOrEqual(1.02);
    expect(share).toBeGreaterThan(0.75);
  }
});

test('the limit falls to zero over the last 5 K before a temperature limit', () => {
  expect(atRest(0.5, 57.5, 10).estimator.powerLimits(10)).toMatchObject({
    discharge_A: 5,
    dischargeBound: 'temperature',
    charge_A: 0,
    chargeBound: 'temperature',
  });
});

test('one result object is reused, and asking changes no state', () => {
  const { estimator } = atRest(0.5, 25, 10);
  const before = estimator.save();
  expect(estimator.powerLimits(2)).toBe(estimator.powerLimits(30));
  expect(estimator.save()).toBe(before);
});

test('added resistance is learned, kept in the snapshot, and lowers the limits', () => {
  const [fresh, aged] = [M50, ageCell(M50, { addedResistance_ohm: 0.02 })].map((cell) => {
    const [first, restored] = [0, 1].map(() => createEstimator(M50, { maxDischarge_A: 100 }));
    expect(first.health()).toMatchObject({ capacityLearned: false, resistanceLearned: false });
    feed(first, withNoise(steps(cell, { soc: 0.6 }, [2400, driving(15)]), 1));
    restored.restore(first.save());
    return restored;
  });
  expect(aged.health().resistanceLearned).toBe(true);
  expect(fresh.sohResistance).toBeCloseTo(1, 1);
  expect(aged.sohResistance).toBeGreaterThan(1.5);
  expect(aged.powerLimits(2).discharge_A).toBeLessThan(0.8 * fresh.powerLimits(2).discharge_A);
});

test('asking a cold fitted cell for limits changes none of its later results', async () => {
  const cell = await loadCell('panasonic-18650pf');
  const [asked, left] = [0, 1].map(() => createEstimator(cell));
  for (let time_s = 0; time_s < 600; time_s++) {
    // A short charge after a long discharge leaves a lag whose sign changes as it fades.
    const current_A = time_s % 200 < 150 ? 1 : -2;
    for (const one of [asked, left]) one.step(1, current_A, 3.7 - 0.1 * current_A - 1e-4 * time_s, -5);
    asked.powerLimits(60);
  }
  expect(asked.save()).toBe(left.save());
});
