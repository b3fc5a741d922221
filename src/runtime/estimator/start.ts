// Finding SoC from nothing: at the first sample, after a hole, and after a real change.
import { abs, clamp, max, min, square } from '../model/math.js';
import type { Filter } from './filter.js';
import { Held, LOAD_MEMORY_S } from './guard.js';
import { Cov, State } from './kalman.js';
import { Memory, OVERRUN } from './memory.js';
import { GATE, WIDEST_SOC_SIGMA } from './tuning.js';

/** Above this rate, the cell was probably in use before. The unseen load's deviation is then the second rate. */
const BUSY_C = 0.03;
const BUSY_LOAD_C = 0.14;
const IDLE_LOAD_C = 0.05;
/** A smaller rise is no evidence of an earlier load. */
const NOISE_V = 0.003;
/** For this long after the first sample, the load seen stands in for the load before it. */
export const INHERITING_S = 400;

/** Leaves the model evaluated at the SoC that gives the filter's sought voltage. */
function findSoc(filter: Filter): void {
  const { port } = filter;
  port.soc = 0.5;
  for (let stride = (0.5 + OVERRUN) / 2; ; stride /= 2) {
    filter.model.evaluate();
    if (stride < 1e-4) return;
    port.soc += port.voltage_V < filter.sought_V ? stride : -stride;
  }
}

/**
 * Far from the truth a tangent misleads. This finds the range of SoC whose voltage fits the sample, and has the
 * update use the line through its ends, which is as wide on a plateau as the plateau is.
 */
export function acquire(filter: Filter): void {
  const { kalman, port, memory } = filter;
  const { mean: x, covariance: P } = kalman;
  const { oneC_A } = filter.settings;
  const sample_V = port.voltage_V + kalman.innovation_V;
  P[Cov.uu] += memory[Memory.error_V2];
  const reach_V = 2 * Math.sqrt(P[Cov.uu] + P[Cov.rr] * square(kalman.byGrowth) + kalman.noise_V2);
  filter.sought_V = sample_V - reach_V;
  findSoc(filter);
  const { soc: low, voltage_V: low_V } = port;
  filter.sought_V = sample_V + reach_V;
  findSoc(filter);
  const width = port.soc - low;
  // Beyond either end of the curve the range closes up, and the sample says only "at that end".
  kalman.bySoc = memory[Memory.slope_V] = max(port.voltage_V - low_V, reach_V) / max(width, 0.005);
  filter.sought_V = sample_V;
  findSoc(filter);
  const surface = clamp(port.soc, low + 0.25 * width, low + 0.75 * width);
  const miss = surface - x[State.soc] - x[State.lag];
  kalman.innovation_V = kalman.bySoc * miss;
  kalman.gate = 1e300;

  // An unseen load may have left the surface lagging, though not by much of the depth of discharge.
  const isBusy = abs(port.current_A) > BUSY_C * oneC_A;
  const depth = (memory[Memory.depth] = clamp(1 - surface, 0, 1));
  let lagSigma = min((isBusy ? BUSY_LOAD_C : IDLE_LOAD_C) * oneC_A * port.lag_per_A, 0.12 * depth);
  // After a real change, the lag that the model remembers is in doubt too.
  if (memory[Memory.doubts] > 0)
    lagSigma += port.lag_per_A * (abs(filter.guard.state[Held.meanCurrent_A]) + BUSY_LOAD_C * oneC_A);
  P[Cov.pp] += square(min(lagSigma, 0.2));
  // A belief that the sample plainly contradicts is given up.
  if (square(miss) > GATE * (P[Cov.zz] + P[Cov.pp]) + square(width + 0.05)) P[Cov.zz] += square(WIDEST_SOC_SIGMA);
  memory[Memory.belief] = isBusy ? 0.3 : 0;
  if (memory[Memory.isReady]) memory[Memory.age_s] = INHERITING_S;
}

/**
 * If the cell was already under this load, its fast polarisation was there before the model's, and the voltage
 * rises against the model. Then the slow lag is there too: this moves that much from the lag to SoC.
 */
export function inherit(filter: Filter): void {
  const { port, memory, guard } = filter;
  const x = filter.kalman.mean;
  const slope_V = memory[Memory.slope_V];
  const age_s = (memory[Memory.age_s] += guard.dt_s);
  // The guard's mean started from zero.
  const mean_A = guard.state[Held.meanCurrent_A] * (LOAD_MEMORY_S / (age_s + 8) + 0.5);
  const rise_V = x[State.error] + memory[Memory.pull] * slope_V;
  const fullRise_V = 0.1 * (slope_V * port.lag_per_A + port.resistance_ohm / 2) * mean_A;
  const belief = clamp(memory[Memory.belief] + (rise_V - (mean_A < 0 ? -NOISE_V : NOISE_V)) / fullRise_V, 0, 1);
  const settled = 0.38 * port.lag_per_A * mean_A;
  const room = 0.74 * (settled > 0 ? memory[Memory.depth] : 1 - memory[Memory.depth]) + 1e-9;
  const wanted = (belief * settled) / (1 + abs(settled) / room) - memory[Memory.inherited];
  const change = clamp(x[State.soc] + wanted, -OVERRUN, 1 + OVERRUN) - x[State.soc];
  memory[Memory.inherited] += change;
  x[State.soc] += change;
  x[State.lag] -= change;
}
