// Decides what each sample is to the filter: a start, a measurement, a glitch, or a sign that something has changed.
import { abs, max, min, square, zeros } from '../../model/math.js';
import { Reported, Start, type Belief } from '../filter/belief.js';
import { History, Since } from '../filter/conditions.js';
import type { Filter } from '../filter/filter.js';
import { CHARGE, GROWTH, OFFSET, UNSEEN } from '../filter/states.js';
import { Flag } from '../status.js';
import * as tuning from '../tuning.js';
import { DeadSensor, Fall } from './dead-sensor.js';
import { FullCharge } from './full.js';
import type { Guard } from './guard.js';
import { acquire, begin, followStart, questionGuess } from './start.js';
import { Suspects } from './suspects.js';
import { Trust } from './trust.js';

export const enum Mode {
  /** No usable sample yet. */
  starting,
  tracking,
  /** The voltage is far from the prediction, and is set aside until it comes back or has lasted. */
  doubting,
  /** The voltage is a full battery's, and the current small. */
  full,
  /** As `doubting`, when the voltage jumped there with no change of current. No bend of the curve excuses that. */
  jumped,
}

export const enum Watch {
  mode,
  /** The time in this mode. */
  mode_s,
  /** Minus the least deviation of SoC to publish: see `report`. Older snapshots have a time here, never negative. */
  minusLeastSigma,
  /** Whether the current reads nothing while the voltage says that it flows. It can be so in any mode. */
  isBlind,
  /** The last innovation, and half the mean square of its change from one plausible sample to the next. */
  innovation_V,
  scatter_V2,
  /** The innovation without its noise: what the next update will take in. */
  residual_V,
  /** The variance of the last measurement's innovation. */
  variance_V2,
  count,
}

const UNUSABLE = Flag.badCurrent | Flag.badVoltage | Flag.stuckVoltage;

export class Supervisor {
  readonly state = zeros(Watch.count);
  readonly deadSensor: DeadSensor;
  readonly trust: Trust;
  readonly fullCharge: FullCharge;
  private readonly suspects: Suspects;
  /** The sample's current is so near zero that the sensor may be showing none. */
  private isUnread = false;
  /** The covariance is up to date, so this sample ends the window. */
  isDue = false;

  constructor(
    private readonly guard: Guard,
    private readonly filter: Filter,
    private readonly belief: Belief,
  ) {
    this.deadSensor = new DeadSensor(guard, filter);
    this.trust = new Trust(filter);
    this.fullCharge = new FullCharge(filter);
    this.suspects = new Suspects(filter);
  }

  /** Takes the guard's sample, and returns its status bits. */
  take(): number {
    const { guard, filter, state, belief } = this;
    const { now } = filter;
    guard.resistance_ohm = filter.port.resistance_ohm;
    guard.slope_V = now.history[History.slope_V];
    guard.mean_A = now.history[History.slow_A];
    guard.load_A = Math.sqrt(now.history[History.meanSquare_A2]);
    let flags = guard.screen();
    if (flags & Flag.gap) filter.discard();
    this.followSensor((flags & Flag.gap) > 0);
    filter.count();
    followStart(filter, belief);
    state[Watch.mode_s] += guard.dt_s;
    // The first windows are short, as there is most to learn.
    const window_s = min(tuning.WINDOW_S, belief.start[Start.age_s] / 4);
    this.isDue = now.since[Since.elapsed_s] >= window_s || now.travel >= tuning.WINDOW_TRAVEL || (flags & Flag.gap) > 0;
    if (this.isDue) filter.propagate();
    filter.expect();
    if (!(flags & UNUSABLE)) flags |= this.useVoltage((flags & Flag.gap) > 0);
    if (this.isDue) this.report();
    if (state[Watch.isBlind] || this.trust.isMismatched()) flags |= Flag.mismatch;
    return state[Watch.mode] === Mode.starting ? flags | Flag.notReady : flags;
  }

  /**
   * Another maker's LFP cell, or a sensor that is 1 % out, moves the curve by far more than a cell file states. The
   * filter pays for that with SoC and sees no misfit. So until the battery's own curve is learned, the voltage alone
   * may not close a band that is wide: it narrows at the lower knee, and is let go at either end.
   */
  private report(): void {
    const { state, belief } = this;
    const { sample, settings, now } = this.filter;
    const reported = belief.state;
    const lastSigma = max(reported[Reported.socSigma], -state[Watch.minusLeastSigma]);
    belief.form();
    state[Watch.minusLeastSigma] = 0;
    const isLearned = reported[Reported.capacitySigma] < tuning.LEARNED_CAPACITY;
    if (!this.fullCharge.isLfp || isLearned || lastSigma < tuning.KNEE_SIGMA) return;
    // Under a charge, the plateau of a cell that reads high passes for the upper knee.
    const isHigh = sample.voltage_V > tuning.PLATEAU_TOP_V && -sample.steady_A < tuning.TAIL_C * settings.oneC_A;
    if (isHigh && reported[Reported.soc] > 1 - tuning.KNEE_SIGMA) return;
    const isLow = sample.voltage_V < tuning.KNEE_FOOT_V && sample.steady_A < tuning.TAIL_C * settings.oneC_A;
    if (isLow && reported[Reported.soc] < tuning.KNEE_SIGMA) return;
    const isAtKnee = reported[Reported.soc] < 0.5 && now.history[History.slope_V] > tuning.STEEP_V;
    const isKneeSeen = isAtKnee || lastSigma < tuning.PLATEAU_SIGMA;
    state[Watch.minusLeastSigma] = isKneeSeen ? -tuning.KNEE_SIGMA : -tuning.PLATEAU_SIGMA;
  }

  /** A reading of exactly zero has no offset, but may hide a current of that size. A hole has neither. */
  private followSensor(isHole: boolean): void {
    const { guard, filter, state } = this;
    const { history } = filter.now;
    const { offsetSigma_A, nothing_A } = filter.settings;
    this.isUnread = abs(guard.held_A) <= nothing_A;
    if (!this.isUnread) state[Watch.isBlind] = 0;
    if (state[Watch.isBlind]) return;
    const unseen_A = guard.held_A !== 0 ? 0 : isHole ? 1e-9 : offsetSigma_A + 1e-9;
    if (unseen_A === history[History.unseen_A]) return;
    history[History.unseen_A] = unseen_A;
    filter.reset(UNSEEN);
  }

  /** Returns the status bits that this adds to the guard's. */
  private useVoltage(isAfterHole: boolean): number {
    const { filter, state, guard } = this;
    if (this.deadSensor.watch(this.isUnread) && !isAfterHole) this.goBlind();
    this.weighNoise();
    if (state[Watch.mode] === Mode.starting) {
      questionGuess(filter, this.suspects);
      return this.restart();
    }
    const isFull = this.fullCharge.isSeen();
    if (isFull && state[Watch.mode] !== Mode.full) this.enter(Mode.full);
    if (isFull && state[Watch.mode_s] >= tuning.LASTING_S && this.fullCharge.anchor()) {
      this.isDue = true;
      filter.discard();
      filter.expect();
    }
    if (isAfterHole) return this.crossHole();

    const innovation_V = guard.voltage_V - filter.predicted_V;
    const change_V = innovation_V - state[Watch.innovation_V];
    state[Watch.innovation_V] = innovation_V;
    if (this.isPlausible()) {
      if (!this.isDoubting()) state[Watch.scatter_V2] += (square(change_V) / 2 - state[Watch.scatter_V2]) / 64;
      state[Watch.residual_V] +=
        ((innovation_V - state[Watch.residual_V]) * guard.dt_s) / (guard.dt_s + tuning.LASTING_S);
      if (!isFull) this.enter(Mode.tracking);
      filter.gather();
      if (this.isDue) this.measure();
      return 0;
    }
    if (!isFull && !this.isDoubting()) this.enter(Mode.doubting);
    if (state[Watch.mode_s] < tuning.LASTING_S) return Flag.outlier;
    return this.explain(this.belief.start[Start.age_s] < tuning.QUICK_S);
  }

  /** R = the sensor's noise + the model's fast error + a step's skew + the scatter that has been seen */
  private weighNoise(): void {
    const { filter, guard } = this;
    const { port, now, settings } = filter;
    const step_A = this.state[Watch.mode] === Mode.starting ? guard.current_A : guard.change_A;
    const clear_A2 = square(tuning.CLEAR * now.load_A) + 1e-12;
    now.ripple_A2 = guard.ripple.ignored_A2;
    filter.clarity = now.history[History.unseen_A] > 0 ? 0 : clear_A2 / (clear_A2 + guard.ripple.ignored_A2);
    filter.noise_V2 =
      square(settings.voltageSigma_V) +
      (square(port.fastError_ohm) * (square(now.current_A) + square(now.load_A))) / 2 +
      (square(tuning.STEP_ERROR) + guard.blur) * square(port.resistance_ohm * now.scale * step_A) +
      square(port.resistance_ohm * now.scale) * guard.ripple.ignored_A2 +
      this.state[Watch.scatter_V2];
  }

  private isPlausible(): boolean {
    const { filter, state, guard } = this;
    const skew_V = tuning.SKEW * filter.port.resistance_ohm * filter.now.scale * abs(guard.change_A);
    const miss_V = max(abs(state[Watch.innovation_V]) - skew_V, 0);
    const gate_V2 = tuning.GATE * (state[Watch.variance_V2] + filter.noise_V2);
    if (square(miss_V) < gate_V2) return true;
    // However little is known of the charge, it cannot jump. A voltage that does, at a steady current, must last.
    // A reading that is late, or a cell that is still settling, answers the recent changes of current too.
    const unsettled_A = abs(guard.current_A - filter.now.history[History.quick_A]);
    const mostScale = tuning.SKEW * filter.now.scale + Math.sqrt(tuning.GATE) * filter.settings.uncertainty.resistance;
    const jump_V = max(abs(guard.still.change_V) - mostScale * filter.port.resistance_ohm * unsettled_A, 0);
    const isSteady = guard.dt_s < tuning.LASTING_S && abs(guard.change_A) < filter.settings.quiet_A;
    if (isSteady && square(jump_V) > gate_V2 && !this.isDoubting()) this.enter(Mode.jumped);
    if (state[Watch.mode] === Mode.jumped) return false;
    // The curve may bend here, or the covariance have grown since the last measurement.
    this.isDue = true;
    filter.propagate();
    filter.weighAlone();
    filter.discard();
    return filter.measurement.surprise < tuning.GATE;
  }

  private measure(): void {
    const { filter, state } = this;
    const { measurement } = filter;
    filter.weigh();
    filter.update();
    state[Watch.variance_V2] = measurement.variance;
    // The misses of a start, or of a dead sensor, are no fault of the model.
    if (this.belief.start[Start.age_s] < tuning.SLOW_S) filter.rebase();
    else if (!state[Watch.isBlind]) this.trust.review();
    state[Watch.innovation_V] -= measurement.innovation;
    state[Watch.residual_V] -= measurement.innovation;
  }

  /** Either nothing more happened than the count allows for, or the charge is to be found afresh. */
  private crossHole(): number {
    const { filter } = this;
    if (this.suspects.hasChargeMoved()) return this.restart() | Flag.reopened;
    if (this.guard.drawnVariance > square(tuning.OVERRUN)) {
      // Much was counted blind. The model has the lag of the load that was counted, which may be well out.
      begin(filter, this.belief);
      this.belief.start[Start.odds] = tuning.IDLE_ODDS;
      this.belief.start[Start.idleLag] *= tuning.ERROR_TAIL / tuning.IDLE_LAG;
    } else {
      filter.discard();
      filter.gather();
      this.measure();
    }
    this.resume();
    return 0;
  }

  private explain(isFresh: boolean): number {
    const { filter } = this;
    const silent_s = this.deadSensor.state[Fall.elapsed_s] - this.state[Watch.mode_s] - this.guard.dt_s;
    const culprit = this.suspects.blame(isFresh, !isFresh && silent_s > 0);
    if (culprit === CHARGE) return this.restart() | Flag.reopened;
    if (culprit === UNSEEN) this.goBlind();
    // A drop that the model lacked will have been taken for an offset of the current.
    if (culprit === GROWTH) filter.reset(OFFSET);
    acquire(filter);
    this.resume();
    return 0;
  }

  /** What the model remembers of the load is as stale as the charge was. */
  private restart(): number {
    this.filter.forgetLoad();
    // The band before the voltage is read, which a plateau may hold open.
    this.belief.form();
    begin(this.filter, this.belief);
    this.fullCharge.presume();
    this.resume();
    return 0;
  }

  private resume(): void {
    this.isDue = true;
    this.state[Watch.innovation_V] = this.state[Watch.residual_V] = this.state[Watch.variance_V2] = 0;
    this.enter(Mode.tracking);
  }

  /** The current goes on as it was, in a state as uncertain as it is large. */
  private goBlind(): void {
    const { filter } = this;
    const { now, kalman } = filter;
    const fall = this.deadSensor.state;
    const last_A = fall[Fall.current_A] === 0 ? kalman.mean[UNSEEN] : fall[Fall.current_A];
    now.history[History.unseen_A] = max(abs(last_A), now.load_A) + filter.settings.quiet_A;
    filter.reset(UNSEEN);
    kalman.mean[UNSEEN] = last_A;
    fall[Fall.current_A] = 0;
    this.state[Watch.isBlind] = 1;
    filter.discard();
    filter.expect();
  }

  private isDoubting(): boolean {
    return this.state[Watch.mode] === Mode.doubting || this.state[Watch.mode] === Mode.jumped;
  }

  private enter(mode: Mode): void {
    this.state[Watch.mode] = mode;
    this.state[Watch.mode_s] = 0;
  }
}
