// What the limits allow for that is not known, from the filter's uncertainty.
import { clamp, max, min, square } from '../../model/math.js';
import { Reported, type Belief } from '../filter/belief.js';
import { History, Signal } from '../filter/conditions.js';
import type { Filter } from '../filter/filter.js';
import { BIAS, DETAIL, ERROR, FIRST_BRANCH, GROWTH, HYSTERESIS, LOCAL_GROWTH, QUICK, SLOW } from '../filter/states.js';
import { entry, packed } from '../kalman/kalman.js';
import * as tuning from './tuning.js';

const BAND_DEVIATIONS = 2;

export class Margins {
  /** Outputs of `ofPlace`: how much worse the place may be, and how far the model there may be from a reading. */
  shift = 0.5;
  tolerance_V = 0.5;
  /** Inputs of `ofPulse`: the shares of the two polarisations that build up in the horizon, and the resistance added. */
  quickly = 0.5;
  slowly = 0.5;
  growth = 0.5;
  /** Outputs of `ofPulse`: resistance for a rise of current, more for each C above one, and the surfaces' further share. */
  rising_ohm = 0.5;
  crowding_ohm = 0.5;
  further = 0.5;
  private looseness = 0.5;
  private deviations = 0.5;
  private leastRising_ohm = 0.5;
  private worn = 0.5;

  /** With a caution of 1 the margins are whole. With 0 only the tolerance is left, for a best guess. */
  constructor(
    readonly caution: number,
    private readonly filter: Filter,
    private readonly belief: Belief,
  ) {}

  /** All that no horizon changes. With no voltage to check it, the count is given its whole band. */
  ofPlace(isUnchecked: boolean): void {
    const { knots, now, settings, port, kalman } = this.filter;
    const P = kalman.covariance;
    const { signals } = now;
    // From the saved state: `now.doubt` is only brought up to date by a sample.
    const doubt = 1 + now.history[History.doubt];
    this.looseness = settings.uncertainty.polarisation * doubt;
    this.deviations = min(
      tuning.RESISTANCE_CAUTION + tuning.LOOSE_CAUTION * this.looseness,
      tuning.MOST_RESISTANCE_CAUTION,
    );
    knots.assess();
    const socVariance = square(this.belief.state[Reported.socSigma]);
    const sigma = Math.sqrt(socVariance + knots.variance + max(P[packed(DETAIL, DETAIL)], 0));
    const deviations = min(tuning.PLACE_CAUTION + tuning.PLATEAU_CAUTION * sigma, tuning.MOST_PLACE_CAUTION);
    this.shift = this.caution * (isUnchecked ? BAND_DEVIATIONS * Math.sqrt(socVariance) : deviations * sigma);
    const variance_V2 =
      square(settings.voltageSigma_V) +
      P[packed(BIAS, BIAS)] +
      P[packed(ERROR, ERROR)] +
      P[packed(HYSTERESIS, HYSTERESIS)] * square(signals[Signal.branch]) +
      P[packed(FIRST_BRANCH, FIRST_BRANCH)] * square(signals[Signal.unknownBranch_V]) +
      P[packed(QUICK, QUICK)] * square(signals[Signal.quickDrop_V]) +
      P[packed(SLOW, SLOW)] * square(signals[Signal.slowDrop_V]);
    this.tolerance_V = (this.deviations + tuning.READING_CAUTION) * Math.sqrt(max(variance_V2, 0));
    // A fitted model has no anode, and its errors are measured ones. They widen as the filter comes to doubt it.
    const { slowError_ohm, fastError_ohm, anode_V } = port;
    const error_ohm = anode_V === anode_V ? 0 : Math.sqrt(square(slowError_ohm) + square(fastError_ohm));
    this.leastRising_ohm = this.caution * tuning.ERROR_CAUTION * doubt * error_ohm;
    this.worn = clamp(tuning.WEAR_SHARE * kalman.mean[GROWTH], 0, 2 * this.belief.state[Reported.capacitySigma]);
  }

  /** After `ofPlace`. */
  ofPulse(isLate: boolean): void {
    const { caution, looseness, quickly, slowly, filter } = this;
    const P = filter.kalman.covariance;
    const variance =
      P[packed(GROWTH, GROWTH)] +
      P[packed(LOCAL_GROWTH, LOCAL_GROWTH)] +
      2 * P[entry(GROWTH, LOCAL_GROWTH)] +
      square(quickly) * P[packed(QUICK, QUICK)] +
      square(slowly) * P[packed(SLOW, SLOW)];
    // Resistance is uncertain by a ratio: it can be several times the estimate, and never below zero.
    const ratio = max(1 + this.growth, 1);
    const resistance_ohm = caution * ratio * filter.port.resistance_ohm;
    const deviations = this.deviations + (isLate ? tuning.LATE_CAUTION : 0);
    const rising = Math.exp(min((deviations * Math.sqrt(max(variance, 0))) / ratio, 3)) - 1;
    this.rising_ohm = max(resistance_ohm * rising, this.leastRising_ohm);
    this.crowding_ohm = resistance_ohm * max(looseness - tuning.SALTED_LOOSENESS, 0) * quickly;
    this.further = caution * ((isLate ? tuning.LATE_SURFACE_CAUTION : tuning.SURFACE_CAUTION) * looseness + this.worn);
  }
}
