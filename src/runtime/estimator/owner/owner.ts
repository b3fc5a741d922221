// What an owner reads: a SoC that behaves as a fuel gauge should, and the times to empty and to full.
import { abs, clamp, max, min, zeros } from '../../model/math.js';
import { History } from '../filter/conditions.js';
import type { Filter } from '../filter/filter.js';
import type { Forecast } from '../limits/forecast.js';
import { Heeded, type Side } from '../limits/side.js';
import type { Guard } from '../supervisor/guard.js';
import type { Charger } from './charger.js';
import { Reach } from './reach.js';

/** Charges are in nominal capacities. */
export const enum Shown {
  isStarted,
  soc,
  /** The discharge current, weighted by the charge that it drew, so a rest leaves it as it is. */
  load_A,
  /** The mean current since it last changed direction, and the time over which that is taken. */
  mean_A,
  mean_s,
  /** What that load can draw before the cut-off, and what the present charge can add before it must taper. */
  toCutOff,
  toTaper,
  /** What may still be drawn before a battery that was full is no longer shown so. */
  fullReserve,
  /** Whether the cut-off has been reached, with no charge since. */
  isEmpty,
  count,
}

/** The load is that of about this much of the latest charge. */
const LOAD_MEMORY = 0.01;
const MEAN_MEMORY_S = 120;
/** A spell is over when the current has fallen to this share of its mean. */
const SPELL_END = 0.1;
const LEAST_CAPACITY = 0.05;
const FULL_RESERVE = 0.003;
/** No voltage keeps a battery shown as full below this. */
const LEAST_FULL = 0.9;
/** The shown SoC runs at twice the count when it is this far behind, and stands when it is this far ahead. */
const SLACK = 0.05;
const MOST_PACE = 5;
/** Further out than this, and at the ends, it also creeps at this rate. */
const ASTRAY = 0.15;
const CREEP_PER_S = 0.001;
/** Beyond the count, one sample moves it by no more than this, or than this in each half minute. */
const LARGEST_STEP = 0.01;
const STEP_S = 30;
/** Rate in C at which a charge is complete. */
const END_C = 0.05;

export class Owner {
  readonly state = zeros(Shown.count);
  /** Inputs, in nominal capacities: what can be drawn at a low rate before a cell is empty, and added before one is full. */
  drawable = 0.5;
  room = 0.5;
  /** Input of `take`: the current, less the sensor's offset. */
  current_A = 0.5;
  /** Outputs of `publish`. */
  shownSoc = NaN;
  timeToEmpty_s = NaN;
  timeToFull_s = NaN;
  private readonly emptying: Reach;
  private readonly filling: Reach;
  private readonly discharge: Side;

  constructor(
    private readonly filter: Filter,
    private readonly guard: Guard,
    private readonly charger: Charger,
    discharge: Forecast,
    charge: Forecast,
  ) {
    this.discharge = discharge.side;
    this.emptying = new Reach(discharge, filter);
    this.filling = new Reach(charge, filter);
    this.emptying.limit_V = discharge.side.aim_V;
    this.filling.limit_V = charger.absorption_V;
  }

  /** Follows the load, and counts its charge. */
  count(): void {
    const { state, current_A } = this;
    const { settings, now } = this.filter;
    const { dt_s } = this.guard;
    const drawn = clamp((current_A * dt_s) / settings.capacity_As, -1, 1);
    if (current_A > settings.nothing_A)
      state[Shown.load_A] += ((current_A - state[Shown.load_A]) * drawn) / (drawn + LOAD_MEMORY);
    // A mean starts afresh with each spell of charge or discharge.
    const quick_A = now.history[History.quick_A];
    const isSameSpell = quick_A / state[Shown.mean_A] > SPELL_END && abs(quick_A) > settings.offsetSigma_A;
    const mean_s = (state[Shown.mean_s] = isSameSpell ? min(state[Shown.mean_s] + dt_s, MEAN_MEMORY_S) : 0);
    state[Shown.mean_A] += (current_A - state[Shown.mean_A]) * (mean_s > dt_s ? dt_s / mean_s : 1);
    state[Shown.toCutOff] = max(state[Shown.toCutOff] - drawn, 0);
    state[Shown.toTaper] = max(state[Shown.toTaper] + drawn, 0);
    if (this.charger.isFull) state[Shown.fullReserve] = FULL_RESERVE;
    else if (this.charger.usable < LEAST_FULL) state[Shown.fullReserve] = 0;
    else if (!(this.guard.voltage_V > this.charger.keeping_V) && state[Shown.fullReserve] > 0)
      state[Shown.fullReserve] = clamp(state[Shown.fullReserve] - drawn, 0, FULL_RESERVE);
    const reading_V = this.discharge.state[Heeded.reading_V];
    state[Shown.isEmpty] = reading_V > 0 && reading_V < this.discharge.aim_V ? 1 : 0;
  }

  /** Looks ahead to the cut-off. The model must be evaluated at the present. */
  foreseeEmpty(): void {
    const { state, emptying } = this;
    const load_A = max(state[Shown.load_A], state[Shown.mean_A]);
    emptying.current_A = max(load_A, this.filter.settings.quiet_A);
    emptying.charge = state[Shown.isStarted] ? state[Shown.toCutOff] : this.drawable;
    emptying.find();
    state[Shown.toCutOff] = emptying.charge;
  }

  isStarted(): boolean {
    return this.state[Shown.isStarted] > 0;
  }

  isCharging(): boolean {
    return this.state[Shown.mean_A] < -this.filter.settings.offsetSigma_A;
  }

  /** The same, to the start of the taper. */
  foreseeTaper(): void {
    const { state, filling } = this;
    filling.current_A = -state[Shown.mean_A];
    filling.charge = min(state[Shown.toTaper], this.room);
    filling.find();
    state[Shown.toTaper] = filling.charge;
  }

  /** The shown SoC follows the count, faster or slower, until it meets the share of the charge that the load can have. */
  show(isAfterHole: boolean): void {
    const { state, guard, current_A } = this;
    const left = state[Shown.isEmpty] ? 0 : state[Shown.toCutOff];
    const whole = max(left + this.room, LEAST_CAPACITY);
    const target = state[Shown.fullReserve] > 0 && left > 0 ? 1 : left / whole;
    const shown = state[Shown.isStarted] ? state[Shown.soc] : target;
    state[Shown.isStarted] = 1;
    const sign = current_A < 0 ? -1 : 1;
    const usable = max(this.drawable + this.room, LEAST_CAPACITY);
    const counted = (-current_A * guard.dt_s) / (this.filter.settings.capacity_As * usable);
    const slack = min(SLACK, (sign > 0 ? target : 1 - target) / 2) + 1e-9;
    const pace = target === 1 && sign > 0 ? 0 : ((1 + (sign * (shown - target)) / slack) * usable) / whole;
    let moved = counted * clamp(pace, 0, MOST_PACE);
    const gap = target - shown - moved;
    const allowed = isAfterHole ? 0 : min(ASTRAY, gap > 0 ? 1 - target : target);
    const creep = CREEP_PER_S * guard.dt_s;
    moved += clamp(gap - clamp(gap, -allowed, allowed), -creep, creep);
    // It passes the target by no more than the count.
    const largest = LARGEST_STEP * max(guard.dt_s / STEP_S, 1);
    moved = clamp(
      moved,
      clamp(target - shown, -largest, 0) - abs(counted),
      clamp(target - shown, 0, largest) + abs(counted),
    );
    const read = abs(guard.current_A * guard.dt_s) / (this.filter.settings.capacity_As * max(usable, 1));
    const most = MOST_PACE * read + min(creep, largest);
    moved = clamp(moved, -most, most);
    // The reading that ends a hole says nothing of the current in it.
    const isAgainst = moved * guard.current_A > 0 && !isAfterHole;
    state[Shown.soc] = isAgainst ? shown : clamp(shown + moved, 0, 1);
  }

  publish(): void {
    const { state, room } = this;
    const { capacity_As, oneC_A, offsetSigma_A } = this.filter.settings;
    const mean_A = state[Shown.mean_A];
    const isSteady = state[Shown.mean_s] > 0;
    this.shownSoc = state[Shown.isStarted] ? state[Shown.soc] : this.drawable / (this.drawable + room);
    const left = state[Shown.isEmpty] ? 0 : state[Shown.toCutOff];
    this.timeToEmpty_s = isSteady && mean_A > offsetSigma_A ? (left * capacity_As) / mean_A : NaN;
    // At constant voltage I = I0 exp(-t / tau), which brings I0 tau - I_end tau of charge.
    const steady = min(state[Shown.toTaper], room);
    const fall = max(-mean_A / (END_C * oneC_A), 1.001);
    const filling_s = ((steady + ((room - steady) * Math.log(fall)) / (1 - 1 / fall)) * capacity_As) / -mean_A;
    this.timeToFull_s = isSteady && this.isCharging() ? (state[Shown.fullReserve] > 0 ? 0 : filling_s) : NaN;
  }
}
