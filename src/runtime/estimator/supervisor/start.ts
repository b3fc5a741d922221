// Finding the charge from the voltage alone: at the first sample, and after it has changed unseen.
import { abs, clamp, max, min, square } from '../../model/math.js';
import { Start, type Belief } from '../filter/belief.js';
import { History } from '../filter/conditions.js';
import { type Filter } from '../filter/filter.js';
import { CHARGE, ERROR, FIRST_BRANCH, INHERITED } from '../filter/states.js';
import { packed } from '../kalman/kalman.js';
import * as tuning from '../tuning.js';
import type { Suspects } from './suspects.js';

const LOOKS = 2;

/** Uses this sample with no linear guess at where it is. */
export function acquire(filter: Filter): void {
  const { measurement, kalman, knots } = filter;
  filter.weighAlone();
  // The knots that matter are those at the place found.
  const found = knots.place + measurement.shift;
  filter.shift = measurement.shift;
  filter.rebase();
  knots.place = found;
  knots.invert();
  knots.locate();
  filter.weigh();
  if (measurement.surprise > tuning.GATE) {
    // What no place explains must not be learned as the battery's.
    kalman.covariance[packed(ERROR, ERROR)] += measurement.surprise * measurement.variance;
    filter.weigh();
  }
  measurement.updateExactly();
  // Over a long way the warp is no line, so the charge is set from the place.
  filter.place();
  const { charge } = knots;
  knots.place = found;
  knots.invert();
  kalman.mean[CHARGE] += knots.charge - charge;
  filter.settle();
}

/** A guess is dropped if the voltage rules it out, or says so much more that the guess could only bias it. */
export function questionGuess(filter: Filter, suspects: Suspects): void {
  const { measurement, settings, port } = filter;
  const P = filter.kalman.covariance;
  const lagVariance = square(min(settings.oneC_A * port.lag_per_A, tuning.GUESS_SIGMA));
  P[packed(INHERITED, INHERITED)] = lagVariance;
  filter.weighAlone();
  const voltageVariance = measurement.priorVariance - P[0] - lagVariance + measurement.shiftVariance;
  if (P[0] > tuning.GATE * max(voltageVariance, square(tuning.OVERRUN))) P[0] += 1;
  else suspects.hasChargeMoved();
}

/** Acquires the charge, allowing for whatever load came before. */
export function begin(filter: Filter, { start }: Belief): void {
  const { kalman, port, settings, measurement, now, knots } = filter;
  const P = kalman.covariance;
  const isBusy = abs(filter.sample.steady_A) > settings.quiet_A;
  const isRetry = start[Start.odds] > 0 && start[Start.age_s] < tuning.QUICK_S;
  now.history[History.age] = 0;
  filter.reset(INHERITED);
  filter.reset(FIRST_BRANCH);
  filter.reset(ERROR);
  const unknown_A = isBusy ? tuning.START_C * settings.oneC_A : settings.quiet_A;
  P[packed(ERROR, ERROR)] += square(unknown_A * port.resistance_ohm);

  // The model's tables are read at the SoC found, which moves what is found: so it looks again.
  for (let look = 0; look < LOOKS; look++) {
    filter.weighAlone();
    filter.soc = clamp(knots.place + measurement.shift, 0, 1);
    filter.place();
    port.dt_s = 0;
    filter.model.project();
  }
  // No lag is larger than the charge that has been drawn.
  const depth = min(1 - filter.soc + Math.sqrt(measurement.shiftVariance), 1);
  const lag = min(settings.oneC_A * port.lag_per_A, depth);
  P[packed(INHERITED, INHERITED)] = square(lag);
  acquire(filter);
  start[Start.age_s] = start[Start.load_A] = 0;
  // A second try at a start follows whatever the first one followed.
  if (!isRetry) start[Start.odds] = isBusy ? tuning.BUSY_ODDS : tuning.IDLE_ODDS;
  start[Start.idleLag] = tuning.IDLE_LAG * lag;
  start[Start.depth] = depth;
  start[Start.lag_per_A] = port.lag_per_A;
}

/** The load of the first minutes stands in for the load before them. */
export function followStart(filter: Filter, { start }: Belief): void {
  const { dt_s, held_A } = filter.sample;
  const age_s = (start[Start.age_s] = min(start[Start.age_s] + dt_s, tuning.SLOW_S));
  if (age_s >= tuning.SLOW_S) return;
  start[Start.lag_per_A] = filter.port.lag_per_A;
  start[Start.load_A] += ((held_A - start[Start.load_A]) * dt_s) / (age_s + tuning.LASTING_S);
}
