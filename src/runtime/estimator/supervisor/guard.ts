import { abs, clamp, isBetween, max, min, square, zeros } from '../../model/math.js';
import type { Settings } from '../settings.js';
import { Flag } from '../status.js';
import * as tuning from '../tuning.js';
import { RippleFilter } from './ripple.js';
import { StillVoltage } from './still.js';

/** What the guard remembers, as indices into its state. */
export const enum Held {
  current_A,
  voltage_V,
  interval_s,
  temperature_C,
  hasTemperature,
  /** A temperature that jumped, and for how long the readings have agreed with it. */
  suspect_C,
  suspect_s,
  /** The extremes of the latest kelvin of temperature, so that a derated limit does not chatter. */
  hottest_C,
  coldest_C,
  /** How long the current has been unknown. */
  blind_s,
  /** How far the voltage should have moved since it last did. */
  unanswered_V,
  /** The share of recent samples at which the current changed. */
  restlessness,
  /** The number of holes so far that had little load on either side. */
  holes,
  count,
}

/** Screens each sample, and turns it into finite numbers that the filter can always use. */
export class Guard {
  readonly state = zeros(Held.count);
  /** Inputs, overwritten by `screen`. What was no number arrives as NaN. */
  dt_s = 0.5;
  current_A = 0.5;
  voltage_V = 0.5;
  temperature_C = 0.5;
  /** Input: the cell's resistance and open-circuit slope, for telling a stuck voltage. */
  resistance_ohm = 0;
  slope_V = 0;
  /** Inputs: the mean and the RMS of the recent current, which stand in for a missing one. */
  mean_A = 0;
  load_A = 0;
  /** Outputs: the current to hold over the interval, and the variance of the charge that this counts. */
  held_A = 0;
  drawnVariance = 0;
  /** Outputs: the current without its noise, and the change of its reading. */
  steady_A = 0;
  change_A = 0;
  /** Output: from 0 to 1, how little the reading says of the rest of the interval. */
  blur = 0;
  readonly ripple = new RippleFilter();
  readonly still: StillVoltage;

  constructor(private readonly settings: Settings) {
    this.still = new StillVoltage(settings);
  }

  start(): void {
    const { state, settings } = this;
    state[Held.temperature_C] = state[Held.hottest_C] = state[Held.coldest_C] = settings.temperature_C;
  }

  /** Returns the status bits of the sample. */
  screen(): number {
    let flags = 0;
    if (!isBetween(this.dt_s, 0, 1e10)) {
      this.dt_s = 0;
      flags = Flag.badTime;
    }
    flags |= this.screenCurrent();
    flags |= this.screenVoltage();
    const { ripple } = this;
    ripple.current_A = this.current_A;
    ripple.voltage_V = this.voltage_V;
    ripple.resistance_ohm = this.resistance_ohm;
    ripple.smooth(flags === 0);
    this.steady_A = ripple.steady_A;
    return flags | this.screenTemperature();
  }

  private screenCurrent(): number {
    const { state, settings, dt_s } = this;
    const last_A = state[Held.current_A];
    let flags = 0;
    if (isBetween(this.current_A, -settings.wildest_A, settings.wildest_A)) {
      state[Held.blind_s] = 0;
    } else {
      flags = Flag.badCurrent;
      this.current_A = (state[Held.blind_s] += dt_s) > tuning.LONGEST_HOLD_S ? 0 : last_A;
    }
    const current_A = (this.held_A = this.current_A);
    const change_A = (this.change_A = current_A - last_A);
    if (dt_s > tuning.LONGEST_HOLD_S && this.isHole()) {
      flags |= Flag.gap;
      this.bridge();
    } else if (flags) {
      // The errors of missing samples add up as deviations: the variance grows with the square of the time.
      const blind_s = state[Held.blind_s];
      this.drawnVariance = square(max(abs(last_A), this.load_A) + settings.quiet_A) * dt_s * (2 * blind_s - dt_s);
    } else {
      this.drawnVariance = tuning.ALIASING * state[Held.restlessness] * square(change_A * dt_s);
      state[Held.restlessness] += ((abs(change_A) > settings.quiet_A ? 1 : 0) - state[Held.restlessness]) / 16;
    }
    this.drawnVariance = min(this.drawnVariance / square(settings.capacity_As), 1);
    const unseen_s2 = flags ? 0 : square(state[Held.restlessness] * dt_s);
    this.blur = unseen_s2 / (unseen_s2 + square(tuning.LONGEST_HOLD_S));
    if (dt_s > 0) state[Held.interval_s] = dt_s;
    state[Held.current_A] = current_A;
    return flags;
  }

  /**
   * A load seen on both sides of a short hole is taken to have gone on, at its mean if it is restless. The more holes
   * there have been with little load around them, the surer it is that the logger only sleeps when the battery does.
   */
  private bridge(): void {
    const { state, current_A, dt_s } = this;
    const last_A = state[Held.current_A];
    const edges_A = (last_A + current_A) / 2;
    const edges_A2 = abs(last_A * current_A);
    const going = min(edges_A2 / square(2 * this.settings.quiet_A), 1);
    const restless = going * min(4 * state[Held.restlessness], 1);
    if (dt_s > tuning.LONGEST_INTERVAL_S) state[Held.holes] += 1 - going;
    const awake = 1 / max(square(state[Held.holes]), 1);
    const share = max(going, awake);
    const short_s = min(dt_s, tuning.LONGEST_BRIDGE_S);
    const long_As = awake * max(abs(last_A), abs(current_A)) * (dt_s - short_s);
    this.held_A = dt_s > short_s ? 0 : share * (edges_A + restless * (this.mean_A - edges_A));
    this.drawnVariance = max(edges_A2, restless * square(this.load_A)) * square(share * short_s) + square(long_As);
  }

  /** A cycler logs a steady current seldom; a changing load that falls silent has lost samples. */
  private isHole(): boolean {
    const { state, dt_s } = this;
    const ratio = dt_s / state[Held.interval_s];
    if (dt_s > tuning.LONGEST_INTERVAL_S)
      return ratio > 1.5 || abs(this.current_A) * dt_s > this.settings.capacity_As / 2;
    return ratio > 5 && state[Held.restlessness] > 0.25;
  }

  private screenVoltage(): number {
    const { state, settings, voltage_V, still } = this;
    if (!isBetween(voltage_V, settings.lowest_V, settings.highest_V)) return Flag.badVoltage;
    still.dt_s = this.dt_s;
    still.current_A = this.current_A;
    still.held_A = this.held_A;
    still.change_A = this.change_A;
    still.reading_V = voltage_V;
    still.change_V = voltage_V - state[Held.voltage_V];
    still.resistance_ohm = this.resistance_ohm;
    still.slope_V = this.slope_V;
    still.unanswered_V = state[Held.unanswered_V];
    const isStuck = still.isStuck();
    state[Held.unanswered_V] = still.unanswered_V;
    state[Held.voltage_V] = voltage_V;
    return isStuck ? Flag.stuckVoltage : 0;
  }

  /** A temperature cannot jump. Until one that did has lasted, the limits heed it only as far as it could have moved. */
  private screenTemperature(): number {
    const { state, settings, dt_s } = this;
    const reading_C = this.temperature_C;
    const held_C = (this.temperature_C = state[Held.temperature_C]);
    if (!isBetween(reading_C, -60, 150)) return Flag.badTemperature;
    const allowed_K = tuning.JUMP_K * min(1 + dt_s / tuning.QUICK_S, 3);
    const isFirst = state[Held.hasTemperature] === 0;
    const isPlausible = isFirst
      ? isBetween(reading_C, settings.discharge.coldest_C, settings.discharge.hottest_C)
      : abs(reading_C - held_C) < allowed_K;
    if (!isPlausible) {
      // The timer is above zero for as long as there is a suspect.
      const agrees = state[Held.suspect_s] > 0 && abs(reading_C - state[Held.suspect_C]) < allowed_K;
      state[Held.suspect_s] = agrees ? state[Held.suspect_s] + dt_s : 1e-6;
      state[Held.suspect_C] = reading_C;
      // With no better reading yet, the limits must heed all of a doubtful one.
      const heeded_C = isFirst ? reading_C : clamp(reading_C, held_C - allowed_K, held_C + allowed_K);
      state[Held.hottest_C] = isFirst ? heeded_C : max(state[Held.hottest_C], heeded_C);
      state[Held.coldest_C] = isFirst ? heeded_C : min(state[Held.coldest_C], heeded_C);
      if (state[Held.suspect_s] < tuning.LASTING_S) return Flag.badTemperature;
    }
    this.temperature_C = state[Held.temperature_C] = reading_C;
    state[Held.hasTemperature] = 1;
    state[Held.suspect_s] = 0;
    const backlash_K = isFirst ? 0 : tuning.BACKLASH_K;
    state[Held.hottest_C] = max(reading_C, min(state[Held.hottest_C], reading_C + backlash_K));
    state[Held.coldest_C] = min(reading_C, max(state[Held.coldest_C], reading_C - backlash_K));
    return 0;
  }
}
