// The filter is linear, and the open-circuit curve is not.
import { abs, clamp, max, min, square } from '../model/math.js';
import type { Filter } from './filter.js';
import { Cov } from './kalman.js';
import { Memory } from './memory.js';
import { FAR_V, GATE, SLOPE_MEMORY_S, SLOPE_SPAN, STEEP_V, UNSURE } from './tuning.js';

/** A wider secant would reach across a plateau to its knees. */
const WIDEST_SPAN = 0.25;
const MOST_TRIALS = 8;
/** A slope, in volts for each unit of SoC, that only the very end of a curve has. */
const CLIFF_V = 8;

/** Follows dV/dSoC. On a plateau's edge the steep side would claim knowledge that the flat side denies. */
export function linearise(filter: Filter): void {
  const { port, memory, model, socSigma } = filter;
  const elapsed_s = memory[Memory.unreviewed_s];
  const span = (port.socSpan = (port.soc > 0.5 ? -1 : 1) * clamp(3 * socSigma, SLOPE_SPAN, WIDEST_SPAN));
  model.differentiate();
  let { slope_V } = port;
  if (socSigma > UNSURE) {
    port.socSpan = -span;
    model.differentiate();
    slope_V = min(slope_V, port.slope_V);
  }
  const weight = elapsed_s / (elapsed_s + SLOPE_MEMORY_S);
  memory[Memory.slope_V] += weight * (max(slope_V, 0) - memory[Memory.slope_V]);
}

/** Halves its way to about the SoC that explains the innovation, and leaves the slope of the line to there. */
function climb(filter: Filter): void {
  const { port, kalman } = filter;
  const { innovation_V } = kalman;
  let span = (innovation_V < 0 ? -1 : 1) * clamp(abs(innovation_V) / (kalman.bySoc + 1e-9), 1e-6, SLOPE_SPAN);
  let stride = span;
  for (let trial = 0, isNear = false; !isNear; trial += 1) {
    port.socSpan = span;
    filter.model.differentiate();
    const explained = (span * port.slope_V) / innovation_V;
    isNear = trial === MOST_TRIALS || !(explained > 1.25 || (trial > 0 && explained < 0.8));
    stride /= 2;
    span += explained > 1 ? -stride : stride;
  }
}

/** Toward a knee, a correction by the gentler slope would overshoot. */
export function heedKnee(filter: Filter): void {
  const { kalman } = filter;
  const far_V2 = square(FAR_V) + GATE * (kalman.noise_V2 + kalman.damping_V2);
  const isTelling = kalman.bySoc > STEEP_V || square(kalman.innovation_V) > far_V2;
  if (!isTelling && filter.socSigma <= UNSURE) return;
  climb(filter);
  const { slope_V } = filter.port;
  if (isTelling && slope_V > STEEP_V) {
    kalman.bySoc = max(kalman.bySoc, slope_V);
    // The next samples are on the cliff too, however small their innovations.
    if (slope_V > CLIFF_V) filter.memory[Memory.slope_V] = max(filter.memory[Memory.slope_V], 1.5 * STEEP_V);
  } else if (slope_V > 2 * kalman.bySoc) {
    // With this much noise, the gain times the true slope is under 1.
    const P = kalman.covariance;
    kalman.damping_V2 += max(P[Cov.zz] + 2 * P[Cov.zp] + P[Cov.pp], 0) * kalman.bySoc * slope_V;
  }
}
