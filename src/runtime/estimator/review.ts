// What changes slowly, and so need not be worked out at every sample.
import { abs, max, min, square } from '../model/math.js';
import { widenBand } from './band.js';
import { linearise } from './curve.js';
import type { Filter } from './filter.js';
import { Held } from './guard.js';
import { learnHealth, loosenResistance } from './health.js';
import { Cov, State } from './kalman.js';
import { Memory } from './memory.js';
import { inherit, STARTING_S } from './start.js';
import * as tuning from './tuning.js';

/** Before the update: the slope, the model's error, and the process noise of the slow states. */
export function beginReview(filter: Filter): void {
  const { port, memory, settings } = filter;
  const P = filter.kalman.covariance;
  const elapsed_s = memory[Memory.unreviewed_s];
  const throughput = memory[Memory.throughput];
  const pull = memory[Memory.pull];
  linearise(filter);
  memory[Memory.error_V2] =
    square(tuning.REST_WEIGHT * port.restError_V) +
    square(tuning.SLOW_WEIGHT * port.slowError_ohm) * filter.guard.state[Held.meanSquare_A2] +
    square(tuning.CURVE_SHIFT * min(memory[Memory.slope_V], tuning.STEEP_V));

  const scatter_V2 = (memory[Memory.scatter_V2] /= 1 + min(elapsed_s / tuning.SCATTER_MEMORY_S, 0.05));
  const unseen = (tuning.UNSEEN_LOAD_S * scatter_V2) / square(port.resistance_ohm * settings.capacity_As);
  P[Cov.zz] += (tuning.SOC_NOISE_PER_S + unseen) * elapsed_s + tuning.SOC_NOISE_PER_SOC * throughput;
  if (scatter_V2 > tuning.SUDDEN_V2) {
    const strain_V2 = square(filter.kalman.mean[State.error]) - tuning.STRAIN_FROM * memory[Memory.error_V2];
    P[Cov.zz] += (min(elapsed_s / tuning.STRAIN_S, 1) * max(strain_V2, 0)) / (square(memory[Memory.slope_V]) + 0.1);
  }
  const drift_s = abs(pull) > tuning.STRONG_PULL ? tuning.PULLED_OFFSET_DRIFT_S : tuning.OFFSET_DRIFT_S;
  P[Cov.bb] += square(settings.offsetSigma_A) * min(elapsed_s / drift_s, 1);
  P[Cov.qq] += (tuning.FADE_NOISE_PER_SOC + tuning.FADE_NOISE_PER_PULL * pull * pull) * throughput;
  loosenResistance(filter);
}

/** After the update: the start's lag, the band and the health. */
export function endReview(filter: Filter): void {
  const { memory } = filter;
  if (memory[Memory.age_s] < STARTING_S) inherit(filter);
  widenBand(filter);
  learnHealth(filter);
  memory[Memory.unreviewed_s] = memory[Memory.throughput] = memory[Memory.corrected] = memory[Memory.narrowed] = 0;
}
