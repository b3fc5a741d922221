import { abs, isBetween, max, min, square, zeros } from '../model/math.js';
import type { Settings } from './settings.js';
import { Flag } from './status.js';

/** What the guard remembers, as indices into its state. */
export const enum Held {
  current_A,
  voltage_V,
  interval_s,
  temperature_C,
  hasTemperature,
  /** A temperature that jumped, and how many samples in a row have agreed with it. */
  suspect_C,
  suspectCount,
  /** The extremes of the latest kelvin of temperature, so that a derated limit does not chatter. */
  hottest_C,
  coldest_C,
  /** How long the current has been unknown. */
  blind_s,
  /** How far the voltage should have moved since it last did. */
  unanswered_V,
  /** The share of recent samples at which the current changed. */
  restlessness,
  meanCurrent_A,
  meanSquare_A2,
  count,
}

/** A longer interval is a hole, unless the one before was like it. */
const LONGEST_INTERVAL_S = 400;
/** Through a hole up to this long, a load seen on both sides is taken to have gone on at its mean. */
const LONGEST_BRIDGE_S = 1800;
/** A missing current is replaced by the last one for this long, and then by zero. */
const LONGEST_HOLD_S = 10;
export const LOAD_MEMORY_S = 400;
/** A load is blurred when the interval, times the share of samples at which the current changes, is above this. */
const BLURRED_S = 8;
const STUCK_V = 0.025;
const JUMP_K = 8;
const JUMP_K_S = 0.2;
const JUMP_SAMPLES = 5;
const BACKLASH_K = 1;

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
  /** Outputs: the current to hold over the interval, its change, and the charge that may have passed unseen. */
  held_A = 0;
  change_A = 0;
  unseen_As = 0;
  /** Outputs: the current without this sample's noise, and whether it is sampled too seldom to show the resistance. */
  steady_A = 0;
  isBlurred = false;

  constructor(private readonly settings: Settings) {}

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
    flags |= this.screenTemperature();
    return flags;
  }

  private screenCurrent(): number {
    const { state, settings, dt_s } = this;
    const { oneC_A, wildest_A } = settings;
    const last_A = state[Held.current_A];
    const mean_A = state[Held.meanCurrent_A];
    const meanSquare_A2 = state[Held.meanSquare_A2];
    let { current_A } = this;
    let flags = 0;
    if (isBetween(current_A, -wildest_A, wildest_A)) {
      state[Held.blind_s] = 0;
    } else {
      flags = Flag.badCurrent;
      current_A = this.current_A = (state[Held.blind_s] += dt_s) > LONGEST_HOLD_S ? 0 : last_A;
    }
    this.change_A = current_A - last_A;
    const isChanged = abs(this.change_A) > settings.quiet_A;
    this.steady_A = isChanged ? current_A : last_A;
    this.isBlurred = dt_s * state[Held.restlessness] > BLURRED_S;
    let held_A = current_A;
    if (dt_s > LONGEST_HOLD_S && this.isHole()) {
      flags |= Flag.gap;
      const isActive = abs(current_A) > 0.02 * oneC_A || state[Held.restlessness] > 0.25;
      held_A = isActive && dt_s < LONGEST_BRIDGE_S ? mean_A : 0;
    }
    if (flags) {
      const likely_A = Math.sqrt(meanSquare_A2) + abs(current_A) / 2 + 0.01 * oneC_A;
      this.unseen_As = likely_A * dt_s;
    } else {
      const weight = dt_s / (dt_s + LOAD_MEMORY_S);
      this.unseen_As = 0;
      state[Held.meanCurrent_A] = mean_A + weight * (current_A - mean_A);
      state[Held.meanSquare_A2] = meanSquare_A2 + weight * (square(current_A) - meanSquare_A2);
      state[Held.restlessness] += ((isChanged ? 1 : 0) - state[Held.restlessness]) / 16;
    }
    if (dt_s > 0) state[Held.interval_s] = dt_s;
    state[Held.current_A] = current_A;
    this.held_A = held_A;
    return flags;
  }

  /** A cycler logs a steady current seldom; a changing load that falls silent has lost samples. */
  private isHole(): boolean {
    const { state, dt_s } = this;
    const ratio = dt_s / state[Held.interval_s];
    if (dt_s > LONGEST_INTERVAL_S) return ratio > 1.5 || abs(this.current_A) * dt_s > this.settings.capacity_As / 2;
    return ratio > 5 && state[Held.restlessness] > 0.25;
  }

  private screenVoltage(): number {
    const { state, settings, voltage_V, current_A, change_A } = this;
    if (!isBetween(voltage_V, settings.lowest_V, settings.highest_V)) return Flag.badVoltage;
    if (voltage_V !== state[Held.voltage_V]) {
      state[Held.voltage_V] = voltage_V;
      state[Held.unanswered_V] = 0;
      return 0;
    }
    // A charger that tapers its current holds the voltage still on purpose.
    const isTapering = current_A < 0 && change_A > 0 && change_A < -current_A / 4;
    if (abs(state[Held.unanswered_V]) <= STUCK_V && !isTapering) {
      const drawn = current_A < 0 ? 0 : (current_A * this.dt_s) / settings.capacity_As;
      state[Held.unanswered_V] += change_A * this.resistance_ohm + drawn * this.slope_V;
    }
    return abs(state[Held.unanswered_V]) > STUCK_V ? Flag.stuckVoltage : 0;
  }

  private screenTemperature(): number {
    const { state, settings } = this;
    const reading_C = this.temperature_C;
    const held_C = (this.temperature_C = state[Held.temperature_C]);
    if (!isBetween(reading_C, -60, 150)) return Flag.badTemperature;
    const allowed_K = JUMP_K + min(JUMP_K_S * this.dt_s, 2 * JUMP_K);
    const isFirst = state[Held.hasTemperature] === 0;
    const isPlausible = isFirst
      ? isBetween(reading_C, settings.ratings.minDischargeTemperature_C, settings.ratings.maxDischargeTemperature_C)
      : abs(reading_C - held_C) < allowed_K;
    if (!isPlausible) {
      const count = abs(reading_C - state[Held.suspect_C]) < allowed_K ? state[Held.suspectCount] + 1 : 1;
      state[Held.suspect_C] = reading_C;
      state[Held.suspectCount] = count;
      // With no better reading yet, the limits must heed even a doubtful one.
      if (isFirst) state[Held.hottest_C] = state[Held.coldest_C] = reading_C;
      if (count < JUMP_SAMPLES) return Flag.badTemperature;
    }
    this.temperature_C = state[Held.temperature_C] = reading_C;
    state[Held.hasTemperature] = 1;
    state[Held.suspectCount] = 0;
    const backlash_K = isFirst ? 0 : BACKLASH_K;
    state[Held.hottest_C] = max(reading_C, min(state[Held.hottest_C], reading_C + backlash_K));
    state[Held.coldest_C] = min(reading_C, max(state[Held.coldest_C], reading_C - backlash_K));
    return 0;
  }
}
