// A stored battery gives the same reading for weeks. That is no evidence of anything new.
import { describe, expect, test } from 'vitest';
import { Random } from '../../../dist/hil/scenarios/random.js';
import { createEstimator, loadCell } from '../../../dist/src/index.js';

const STEP_S = 30;
const DAY_S = 86_400;

describe.each([0, 0.001])('with a current sensor whose offset and noise are %d C', (error_C) => {
  test.each([
    ['lg-m50', 5, 3.9],
    ['panasonic-18650pf', 2.9, 3.7],
    ['nmc', 5, 4.08],
    ['lfp', 280, 3.22],
  ])('two weeks of rest change little for %s', async (name, capacity_Ah, rest_V) => {
    const estimator = createEstimator(await loadCell(name, { capacity_Ah }));
    const random = new Random(1);
    const rest = (length_s) => {
      for (let time_s = 0; time_s < length_s; time_s += STEP_S) {
        const current_A = error_C * capacity_Ah * (1 + random.normal());
        estimator.step(STEP_S, current_A, rest_V + 0.001 * random.normal(), 25);
      }
    };
    rest(DAY_S);
    const { soc, socSigma } = estimator;
    rest(14 * DAY_S);
    expect(Math.abs(estimator.soc - soc)).toBeLessThan(0.02);
    expect(estimator.socSigma).toBeGreaterThan(0.9 * socSigma);
    expect(estimator.sohCapacity).toBeCloseTo(1, 1);
    expect(estimator.health().capacityLearned).toBe(false);
  });
});
