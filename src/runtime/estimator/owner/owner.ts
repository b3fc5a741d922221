// What an owner reads: how much of the charge the present load can have, and the times to empty and to full.
import { abs, clamp, isBetween, max, min, zeros } from '../../model/math.js';
import { Reported, type Belief } from '../filter/belief.js';
import { History } from '../filter/conditions.js';
import type { Filter } from '../filter/filter.js';
import { UNSEEN } from '../filter/states.js';
import { Forecast } from '../limits/forecast.js';
import type { Lookout } from '../limits/lookout.js';
import { Margins } from '../limits/margins.js';
import { Heeded } from '../limits/side.js';
import { Flag } from '../status.js';
import { Chore } from '../supervisor/agenda.js';
import { evaluatePresent } from '../supervisor/present.js';
import type { Supervisor } from '../supervisor/supervisor.js';
import { Mode, Watch } from '../supervisor/watch.js';
import { LONGEST_INTERVAL_S } from '../tuning.js';
import { Charger } from './charger.js';
import { Dial, Needle } from './dial.js';
import { Reach } from './reach.js';

/** Charges are in nominal capacities. */
const enum Usage {
  /** The discharge current, weighted by the charge that it drew, so a rest leaves it as it is. */
  load_A,
  /** The mean current of this spell of charge or discharge, and the time over which that is taken. */
  mean_A,
  mean_s,
  /** What that load can draw before the cut-off, and what the present charge can add before it must taper. */
  toCutOff,
  toTaper,
  /** What may still be drawn before a battery that was full is no longer shown so. */
  fullReserve,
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
/** Rate in C at which a charge is complete. */
const END_C = 0.05;

export class Owner {
  readonly state = zeros(Usage.count);
  readonly charger: Charger;
  readonly dial = new Dial();
  /** Inputs, in nominal capacities: what can be drawn at a low rate before a cell is empty, and added before one is full. */
  drawable = 0.5;
  room = 0.5;
  /** Outputs of `publish`. */
  shownSoc = NaN;
  timeToEmpty_s = NaN;
  timeToFull_s = NaN;
  /** The charge that the sample drew. */
  private drawn = 0.5;
  /** The length of a hole for which the dial has yet to catch up. */
  private hole_s = 0;
  private readonly emptying: Reach;
  private readonly filling: Reach;

  constructor(
    private readonly filter: Filter,
    private readonly belief: Belief,
    private readonly supervisor: Supervisor,
    private readonly lookout: Lookout,
  ) {
    const bestGuess = new Margins(0, filter, belief);
    this.charger = new Charger(filter, lookout.guard, lookout.charge, supervisor.fullCharge);
    this.emptying = new Reach(new Forecast(lookout.discharge, bestGuess, filter, lookout), filter);
    this.filling = new Reach(new Forecast(lookout.charge, bestGuess, filter, lookout), filter);
    this.emptying.limit_V = lookout.discharge.aim_V;
    this.filling.limit_V = this.charger.absorption_V;
  }

  /** Takes the sample that the filter and the lookout have had. */
  take(flags: number): void {
    const { state, dial, lookout } = this;
    const { guard, discharge } = lookout;
    this.followLoad();
    this.followFull(!(flags & (Flag.badVoltage | Flag.stuckVoltage)));
    // The model looks ahead once for each of the filter's windows.
    const { agenda, isDue } = this.supervisor;
    if (isDue) agenda.pending |= Chore.foreseeEmpty;
    if (agenda.pending || !dial.state[Needle.isStarted]) this.foresee();
    if (isBetween(discharge.state[Heeded.reading_V], 1e-9, discharge.aim_V) && discharge.isRead)
      state[Usage.toCutOff] = 0;

    const left = state[Usage.toCutOff];
    const whole = max(this.drawable + this.room, LEAST_CAPACITY);
    const usable = max(left + max(this.room, this.belief.state[Reported.socSigma] * whole), LEAST_CAPACITY);
    dial.target = state[Usage.fullReserve] > 0 && left > 0 ? 1 : left / usable;
    dial.gearing = whole / usable;
    // A long hole lets the dial catch up, once the chores that follow it have given the target.
    if (flags & Flag.gap && guard.dt_s > LONGEST_INTERVAL_S) this.hole_s = guard.dt_s;
    const isCatchingUp = this.hole_s > 0 && !agenda.pending;
    dial.dt_s = isCatchingUp ? this.hole_s : guard.dt_s;
    if (isCatchingUp) this.hole_s = 0;
    dial.counted = -this.drawn / whole;
    dial.read = (-guard.current_A * guard.dt_s) / (this.filter.settings.capacity_As * max(whole, 1));
    dial.turn(isCatchingUp);
  }

  publish(): void {
    const { state, room, drawable } = this;
    const { capacity_As, oneC_A, offsetSigma_A } = this.filter.settings;
    const needle = this.dial.state;
    const mean_A = state[Usage.mean_s] > 0 ? state[Usage.mean_A] : 0;
    this.shownSoc = needle[Needle.isStarted] ? needle[Needle.soc] : drawable / (drawable + room);
    this.timeToEmpty_s = this.timeToFull_s = NaN;
    if (mean_A > offsetSigma_A) this.timeToEmpty_s = (state[Usage.toCutOff] * capacity_As) / mean_A;
    if (-mean_A > offsetSigma_A) {
      // At constant voltage I = I0 exp(-t / tau), which brings (I0 - I_end) tau of charge.
      const steady = min(state[Usage.toTaper], room);
      const fall = max(-mean_A / (END_C * oneC_A), 1.001);
      const lacking = state[Usage.fullReserve] > 0 ? 0 : steady + ((room - steady) * Math.log(fall)) / (1 - 1 / fall);
      this.timeToFull_s = (lacking * capacity_As) / -mean_A;
    }
    this.charger.publish();
  }

  private followLoad(): void {
    const { state } = this;
    const { settings, now, kalman } = this.filter;
    const { dt_s, held_A } = this.lookout.guard;
    // A reading of zero has no offset, but may hide a current.
    const hidden_A = abs(kalman.mean[UNSEEN]) > settings.offsetSigma_A ? kalman.mean[UNSEEN] : 0;
    const current_A = held_A + (held_A === 0 ? hidden_A : -this.belief.state[Reported.offset_A]);
    const drawn = (this.drawn = clamp((current_A * dt_s) / settings.capacity_As, -1, 1));
    if (current_A > settings.nothing_A)
      state[Usage.load_A] += ((current_A - state[Usage.load_A]) * drawn) / (drawn + LOAD_MEMORY);
    const quick_A = now.history[History.quick_A];
    const isSameSpell = quick_A / state[Usage.mean_A] > SPELL_END && abs(quick_A) > settings.offsetSigma_A;
    const mean_s = (state[Usage.mean_s] = isSameSpell ? min(state[Usage.mean_s] + dt_s, MEAN_MEMORY_S) : 0);
    state[Usage.mean_A] += (current_A - state[Usage.mean_A]) * (mean_s > dt_s ? dt_s / mean_s : 1);
    state[Usage.toCutOff] = max(state[Usage.toCutOff] - drawn, 0);
    state[Usage.toTaper] = max(state[Usage.toTaper] + drawn, 0);
  }

  /** A full battery stays so while a charger holds its voltage up, whatever the current's sensor says. */
  private followFull(hasVoltage: boolean): void {
    const { state, charger } = this;
    charger.usable = this.drawable / (this.drawable + this.room + 1e-12);
    charger.isFull = hasVoltage && this.supervisor.state[Watch.mode] === Mode.full;
    if (hasVoltage) charger.take();
    const isKept = hasVoltage && this.lookout.guard.voltage_V > charger.keeping_V;
    if (charger.isFull) state[Usage.fullReserve] = FULL_RESERVE;
    else if (charger.usable < LEAST_FULL) state[Usage.fullReserve] = 0;
    else if (!isKept && state[Usage.fullReserve] > 0)
      state[Usage.fullReserve] = clamp(state[Usage.fullReserve] - this.drawn, 0, FULL_RESERVE);
  }

  private foresee(): void {
    const { state, emptying, filling, filter } = this;
    const { guard } = this.lookout;
    const { agenda } = this.supervisor;
    const isStarted = this.dial.state[Needle.isStarted];
    const isCharging = -state[Usage.mean_A] > filter.settings.offsetSigma_A;
    // The dial cannot start without the first result.
    if (agenda.take(Chore.foreseeEmpty) || !isStarted) {
      evaluatePresent(filter, guard);
      emptying.current_A = max(max(state[Usage.load_A], state[Usage.mean_A]), filter.settings.quiet_A);
      emptying.charge = isStarted ? state[Usage.toCutOff] : this.drawable;
      emptying.find();
      state[Usage.toCutOff] = emptying.charge;
      if (isCharging) agenda.pending |= Chore.foreseeFull;
    }
    if (!agenda.take(Chore.foreseeFull) || !isCharging) return;
    evaluatePresent(filter, guard);
    filling.current_A = -state[Usage.mean_A];
    filling.charge = min(state[Usage.toTaper], this.room);
    filling.find();
    state[Usage.toTaper] = filling.charge;
  }
}
