// Voltages that the filter did not expect: what they are put down to.
import { abs, isBetween, min, square } from '../model/math.js';
import type { Filter } from './filter.js';
import { Held } from './guard.js';
import { Cov, State } from './kalman.js';
import { Memory } from './memory.js';
import * as tuning from './tuning.js';

/** Counts a miss beyond the gate. One that was used all the same, at a step, is no outlier. */
export function addDoubt(filter: Filter, isUsed: boolean): void {
  const { memory } = filter;
  const { innovation_V } = filter.kalman;
  if (memory[Memory.doubts] === 0) memory[Memory.doubtedStep_A] += filter.guard.change_A;
  const isWild = memory[Memory.age_s] < tuning.UNCONFIRMED_S && abs(innovation_V) > tuning.WILD_V;
  if (!isUsed) memory[Memory.doubts] += isWild ? tuning.DOUBTS_TO_REOPEN : 1;
  memory[Memory.doubted_V] = memory[Memory.doubts] > 1 ? innovation_V : 0;
}

/** Opens the variance of whatever best explains a lasting miss. Returns true if that is SoC. */
export function reopen(filter: Filter): boolean {
  const { kalman, port } = filter;
  const { mean: x, covariance: P, innovation_V } = kalman;
  const { resistance_ohm } = port;
  const { oneC_A } = filter.settings;
  // A fall of the current to nothing, which the voltage did not answer, was the sensor's.
  const unanswered = (filter.memory[Memory.doubtedStep_A] * resistance_ohm) / innovation_V;
  const isDead = abs(filter.guard.steady_A) < filter.settings.quiet_A && kalman.bySoc < tuning.STEEP_V;
  const isSensor =
    (isDead && isBetween(unanswered, 0.6, 1.5)) || abs(x[State.offset]) > tuning.FAULTY_OFFSET_C * oneC_A;
  if (isSensor && abs(x[State.offset] + innovation_V / resistance_ohm) < tuning.MOST_OFFSET_C * oneC_A) {
    P[Cov.bb] += square(innovation_V / resistance_ohm);
    return false;
  }
  // The model may be out by a third of the cell's polarisation, half the present drop, or the error it already has.
  const polarised_V2 = square(resistance_ohm + kalman.bySoc * port.lag_per_A) * filter.guard.state[Held.meanSquare_A2];
  const modelled_V2 = 0.1 * polarised_V2 + square((resistance_ohm * port.current_A) / 2) + square(x[State.error]);
  const isSoc = square(innovation_V) >= modelled_V2;
  if (isSoc) P[Cov.zz] += square(tuning.WIDEST_SOC_SIGMA);
  else P[Cov.uu] += square(innovation_V);
  return isSoc;
}

/** Each miss counts only up to a cap, so a glitch or one real change adds little, and a faulty sensor adds up. */
export function addScatter(filter: Filter): void {
  const { miss_V2, variance_V2 } = filter.kalman;
  const excess_V2 = miss_V2 - tuning.SCATTER_FROM * variance_V2;
  if (excess_V2 > 0) {
    const weight = min(filter.guard.dt_s / tuning.SCATTER_MEMORY_S, 0.05);
    filter.memory[Memory.scatter_V2] += weight * min(excess_V2, tuning.SCATTER_MOST * variance_V2);
  }
}
