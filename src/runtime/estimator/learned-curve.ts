// What the filter has learned of the battery's own curve, for a host to draw. A device's bundle leaves it out.
import { max, square } from '../model/math.js';
import type { Estimator } from './estimator.js';
import { BIAS, CAPACITY, STATES } from './filter/states.js';
import { packed } from './kalman/kalman.js';
import type { Pack } from './pack/pack.js';
import { KNOTS } from './tuning.js';

export interface LearnedCurve {
  /** Places on the cell file's curve, the battery's own SoC at each, and the deviation of that SoC. */
  places: number[];
  socs: number[];
  socSigmas: number[];
  /** How far the battery's voltage lies above the curve. */
  bias_V: number;
  biasSigma_V: number;
}

export function learnedCurve(gauge: Estimator | Pack): LearnedCurve {
  const { mean: x, covariance: P } = ((gauge as Pack).mean || gauge).filter.kalman;
  const capacity = 1 + x[CAPACITY];
  const curve: LearnedCurve = {
    places: KNOTS,
    socs: [],
    socSigmas: [],
    bias_V: x[BIAS],
    biasSigma_V: Math.sqrt(max(P[packed(BIAS, BIAS)], 0)),
  };
  for (let k = 0; k < KNOTS.length; k++) {
    // soc = place - warp / capacity
    const warp = STATES.length + k;
    curve.socs[k] = KNOTS[k] - x[warp] / capacity;
    curve.socSigmas[k] = Math.sqrt(max(P[packed(warp, warp)], 0) / square(capacity));
  }
  return curve;
}
