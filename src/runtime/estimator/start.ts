// Finding SoC from nothing: at the first sample, after a hole, and after a real change.
import { abs, clamp, max, min, square } from '../model/math.js';
import type { Filter } from './filter.js';
import { Held, LOAD_MEMORY_S } from './guard.js';
import { Cov, State } from './kalman.js';
import { Memory, OVERRUN } from './memory.js';
import { GATE, WIDEST_SOC_SIGMA } from './tuning.js';

/** For this long after the first sample, the load seen stands in for the load before it. */
export const STARTING_S = 400;
/** A change this soon after the first sample is a second try at the start. */
const YOUNG_S = 60;
/** Above this rate, the cell was probably in use before. */
const BUSY_C = 0.03;
/** A steeper line than this comes from the end of the curve, and says nothing of the slope to follow. */
const STEEPEST_V = 4;
const FIRST_BELIEF = 0.35;
/** The lag that an unseen load left has the deviation of these steady rates, within this share of the depth. */
const BUSY_LOAD_C = 0.6;
const IDLE_LOAD_C = 0.07;
const LAG_ROOM = 0.06;
/** That is added once the surface is known this well, or after this time. */
const KNOWN = 0.05;
const PATIENT_S = 60;
/** Across a hole the model has gone on with the load's mean, so the lag is less in doubt. */
const GAP_LOAD_C = 0.14;
const GAP_ROOM = 0.12;
/** A smaller rise is no evidence of an earlier load, and one of this share of the steady polarisation is proof. */
const NOISE_V = 0.0045;
const FULL_RISE = 0.5;
/** The lag then taken is this share of the steady one, and levels off toward this multiple of the room for it. */
const SETTLED = 0.9;
const ROOM = 1.2;
/** Drift beyond these multiples of the model's errors shows a lag. The band holds this share of it, up to a most. */
const DRIFT_REST = 0.75;
const DRIFT_ERROR = 4;
const DRIFT_SHARE = 0.3;
const MOST_DRIFT = 0.04;
/** After this long at rest, the filter is given this multiple of that share. */
const RESTED_S = 30;
const RESTING_DRIFT = 2;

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
  const reach_V = 2 * Math.sqrt(P[Cov.uu] + P[Cov.rr] * square(kalman.byGrowth) + kalman.noise_V2 + kalman.damping_V2);
  filter.sought_V = sample_V - reach_V;
  findSoc(filter);
  const { soc: low, voltage_V: low_V } = port;
  filter.sought_V = sample_V + reach_V;
  findSoc(filter);
  const width = port.soc - low;
  // Beyond either end of the curve the range closes up, and the sample says only "at that end".
  kalman.bySoc = max(port.voltage_V - low_V, reach_V) / max(width, 0.005);
  memory[Memory.slope_V] = min(kalman.bySoc, STEEPEST_V);
  filter.sought_V = sample_V;
  findSoc(filter);
  const surface = clamp(port.soc, low + 0.25 * width, low + 0.75 * width);
  const miss = surface - x[State.soc] - x[State.lag];
  kalman.innovation_V = kalman.bySoc * miss;
  kalman.excused_V = 1e300;

  const isBusy = abs(port.current_A) > BUSY_C * oneC_A;
  if (memory[Memory.isReady] && memory[Memory.age_s] + memory[Memory.unreviewed_s] >= YOUNG_S) {
    // An unseen load may have left the surface lagging, though not by much of the depth of discharge.
    let lagSigma = min(
      (isBusy ? GAP_LOAD_C : IDLE_LOAD_C) * oneC_A * port.lag_per_A,
      GAP_ROOM * clamp(1 - surface, 0, 1),
    );
    // After a real change, the lag that the model remembers is in doubt too.
    if (memory[Memory.doubts] > 0)
      lagSigma += port.lag_per_A * (abs(filter.guard.state[Held.meanCurrent_A]) + GAP_LOAD_C * oneC_A);
    P[Cov.pp] += square(min(lagSigma, 0.2));
    memory[Memory.age_s] = STARTING_S;
  } else {
    memory[Memory.unreviewed_s] = 0;
  }
  // A belief that the sample contradicts by more than any lag can explain is given up.
  const unseen = min(oneC_A * port.lag_per_A, 0.3);
  if (square(miss) > GATE * (P[Cov.zz] + P[Cov.pp]) + square(width + 0.05 + unseen))
    P[Cov.zz] += square(WIDEST_SOC_SIGMA);
  memory[Memory.heard] = P[Cov.zz] / (P[Cov.zz] + square(KNOWN));
  memory[Memory.belief] = isBusy ? FIRST_BELIEF : 0;
}

/**
 * If the cell was already under this load, its fast polarisation was there before the model's, and the voltage
 * rises against the model. Then the slow lag is there too: this moves that much from the lag to SoC.
 */
export function inherit(filter: Filter): void {
  const { port, memory, guard } = filter;
  const { mean: x, covariance: P } = filter.kalman;
  const { oneC_A, capacity_As } = filter.settings;
  const slope_V = memory[Memory.slope_V];
  const heard = memory[Memory.heard];
  const age_s = (memory[Memory.age_s] += memory[Memory.unreviewed_s]);
  // Correcting an estimate that claimed nothing is no rise.
  if (P[Cov.zz] + memory[Memory.narrowed] < 0.01) memory[Memory.rise] += memory[Memory.corrected];
  // The guard's mean started from zero.
  const mean_A = guard.state[Held.meanCurrent_A] * (LOAD_MEMORY_S / (age_s + 8) + 0.5);
  const depth = clamp(1 - x[State.soc] - x[State.lag] - (mean_A * age_s) / capacity_As, 0, 1);
  // Under a steady load, the filter puts part of the rise down to a lower resistance.
  const steadiness = max(1 - 4 * guard.state[Held.restlessness], 0);
  const rise_V =
    x[State.error] + memory[Memory.rise] * slope_V - steadiness * x[State.growth] * mean_A * port.resistance_ohm;
  const fullRise_V = FULL_RISE * (slope_V * port.lag_per_A + port.resistance_ohm / 2) * mean_A;
  const belief = clamp(memory[Memory.belief] + (rise_V - (mean_A < 0 ? -NOISE_V : NOISE_V)) / fullRise_V, 0, 1);
  const settled = SETTLED * port.lag_per_A * mean_A;
  const room = ROOM * (settled > 0 ? depth : 1 - depth) + 1e-9;
  const wanted = (heard * belief * settled) / (1 + abs(settled) / room) - memory[Memory.inherited];
  const change = clamp(x[State.soc] + wanted, -OVERRUN, 1 + OVERRUN) - x[State.soc];
  memory[Memory.inherited] += change;
  x[State.soc] += change;
  x[State.lag] -= change;

  // Whatever the earlier load was, its lag fades with the root of time at first.
  const drift_V = abs(rise_V) - DRIFT_REST * port.restError_V - DRIFT_ERROR * port.slowError_ohm * abs(mean_A);
  const drift = (DRIFT_SHARE * drift_V * Math.sqrt(port.lagTime_s / (age_s + 5))) / max(slope_V, 0.3);
  memory[Memory.unrest] = max(memory[Memory.unrest], heard * min(drift, MOST_DRIFT));

  if (age_s < PATIENT_S && P[Cov.zz] + 2 * P[Cov.zp] + P[Cov.pp] > square(KNOWN)) return;
  const usual = min(
    (memory[Memory.belief] > 0 ? BUSY_LOAD_C : IDLE_LOAD_C) * oneC_A * port.lag_per_A,
    LAG_ROOM * depth,
  );
  // At rest the model is at its best, so there the drift is evidence for the filter too.
  const isResting = age_s > RESTED_S && abs(mean_A) < BUSY_C * oneC_A;
  const added =
    square(max(usual, isResting ? min(RESTING_DRIFT * drift, MOST_DRIFT) : 0)) - memory[Memory.inheritedVariance];
  if (added > 0) {
    // The voltage says where the surface is, so a doubt of the lag is one of SoC.
    memory[Memory.inheritedVariance] += added;
    P[Cov.zz] += heard * added;
    P[Cov.zp] -= heard * added;
    P[Cov.pp] += added;
  }
}
