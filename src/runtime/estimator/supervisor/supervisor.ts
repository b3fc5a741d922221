// Decides what each sample is to the filter: a start, a measurement, a glitch, or a sign that something has changed.
import { min, square, zeros } from '../../model/math.js';
import { Start, type Belief } from '../filter/belief.js';
import { History, Since } from '../filter/conditions.js';
import { WIDEST_SIGMA, type Filter, type Sample } from '../filter/filter.js';
import { CHARGE, GROWTH, OFFSET, UNSEEN } from '../filter/states.js';
import { Flag } from '../status.js';
import * as tuning from '../tuning.js';
import { Agenda, Chore } from './agenda.js';
import { Backlog } from './backlog.js';
import { report } from './band.js';
import { DeadSensor, Fall } from './dead-sensor.js';
import { FullCharge } from './full.js';
import { hasComeBack, judgeMiss, Miss, weighNoise } from './gate.js';
import type { Guard } from './guard.js';
import { projectPresent } from './present.js';
import { ChargeSearch } from './start.js';
import { Suspects } from './suspects.js';
import { Trust } from './trust.js';
import { isDoubting, isFindingCharge, Mode, Watch } from './watch.js';

const UNUSABLE = Flag.badCurrent | Flag.badVoltage | Flag.stuckVoltage;

export class Supervisor {
  readonly state = zeros(Watch.count);
  readonly deadSensor: DeadSensor;
  readonly trust: Trust;
  readonly fullCharge: FullCharge;
  readonly agenda: Agenda;
  readonly backlog = new Backlog();
  /** The filter has moved on in this sample, so what is reported and expected is out of date. */
  isDue = false;
  private readonly suspects: Suspects;
  private readonly search: ChargeSearch;
  /** The sample's status bits. */
  private flags = 0;
  /** The sample's voltage is a full battery's. */
  private isFull = false;
  /** The change of the innovation since the sample before. */
  private change_V = 0.5;
  /** Whether much was counted blind in the last hole. */
  private wasHoleBlind = false;

  constructor(
    private readonly guard: Guard,
    private readonly filter: Filter,
    private readonly belief: Belief,
  ) {
    this.deadSensor = new DeadSensor(guard, filter, this.state);
    this.trust = new Trust(filter);
    this.fullCharge = new FullCharge(filter);
    this.agenda = new Agenda(filter.settings.isStepBounded);
    this.suspects = new Suspects(filter);
    this.search = new ChargeSearch(filter, belief);
  }

  /** Takes the guard's sample, and returns its status bits. */
  take(): number {
    const { guard, filter, state, agenda } = this;
    const { now } = filter;
    guard.resistance_ohm = filter.port.resistance_ohm;
    guard.slope_V = now.history[History.slope_V];
    guard.mean_A = now.history[History.slow_A];
    guard.load_A = Math.sqrt(now.history[History.meanSquare_A2]);
    this.flags = guard.screen();
    this.isDue = agenda.isSpent = false;
    state[Watch.mode_s] += guard.dt_s;
    if (this.flags & Flag.gap) {
      filter.discard();
      agenda.pending = 0;
    }
    // A glitch must not be taken to have lasted for as long as its test does.
    if (agenda.pending & Chore.judge && !(this.flags & UNUSABLE) && hasComeBack(filter, guard, this.backlog, state)) {
      agenda.pending &= Chore.ofOwner;
      this.setAside();
    }
    if (agenda.pending & Chore.onOneSample) this.stay();
    else this.advance();
    if (agenda.pending) this.work();
    if (this.isDue) report(filter, this.belief, state, this.fullCharge.isLfp);
    if (state[Watch.isBlind] || this.trust.isMismatched()) this.flags |= Flag.mismatch;
    return state[Watch.mode] === Mode.starting ? this.flags | Flag.notReady : this.flags;
  }

  private advance(): void {
    const { guard, filter, state, agenda, backlog } = this;
    const { now } = filter;
    const isHole = (this.flags & Flag.gap) > 0;
    if (backlog.dt_s > 0) {
      this.count(backlog);
      backlog.clear();
    }
    this.deadSensor.follow(isHole);
    this.count(guard);
    // The first windows are short, as there is most to learn.
    const window_s = min(tuning.WINDOW_S, this.belief.start[Start.age_s] / 4);
    const isOver = now.since[Since.elapsed_s] >= window_s || now.travel >= tuning.WINDOW_TRAVEL || isHole;
    if (isOver && !agenda.pending) {
      this.isDue = true;
      agenda.isSpent = agenda.isBounded;
      filter.propagate();
    }
    filter.expect();
    if (this.flags & UNUSABLE) {
      if (isHole && !isFindingCharge(state)) this.enter(Mode.holed);
      return;
    }
    backlog.steady_A = guard.steady_A;
    backlog.voltage_V = guard.voltage_V;
    this.useVoltage(isHole || (state[Watch.mode] === Mode.holed && !(agenda.pending & Chore.ofFilter)));
  }

  private count(sample: Sample): void {
    this.filter.sample = sample;
    this.filter.count();
    this.search.followLoad();
  }

  /** Puts the sample in the backlog, and the filter back at the one that it is searching on. */
  private stay(): void {
    const { guard, filter, backlog } = this;
    if (!(this.flags & UNUSABLE)) this.deadSensor.watch();
    this.flags |= Flag.searching;
    backlog.add(guard);
    filter.sample = backlog;
    projectPresent(filter, guard);
    filter.expect();
  }

  /** Does at once what every sample needs, and puts the rest on the agenda. Chores that are under way come first. */
  private useVoltage(isAfterHole: boolean): void {
    const { filter, state, guard, agenda } = this;
    const isFree = !(agenda.pending & Chore.ofFilter);
    if (this.deadSensor.watch() && !isAfterHole && isFree) this.deadSensor.goBlind();
    weighNoise(filter, guard, state);
    if (state[Watch.mode] === Mode.starting) {
      if (isFree) agenda.pending |= Chore.questionGuess | Chore.judgeGuess | Chore.restart;
      return;
    }
    if (state[Watch.mode] === Mode.seeking) {
      if (!isFree) return;
      // A hole or a restore has cut the search short.
      filter.kalman.covariance[0] += 2 * square(WIDEST_SIGMA);
      agenda.pending |= Chore.restart;
      return;
    }
    const isFull = (this.isFull = this.fullCharge.isSeen());
    if (isFull && state[Watch.mode] !== Mode.full) this.enter(Mode.full);
    if (isFull && isFree && state[Watch.mode_s] >= tuning.LASTING_S && this.fullCharge.anchor()) {
      this.isDue = true;
      agenda.isSpent = agenda.isBounded;
      filter.discard();
      filter.expect();
    }
    if (isAfterHole) {
      this.enter(Mode.holed);
      this.wasHoleBlind = guard.drawnVariance > square(tuning.OVERRUN);
      agenda.pending |= Chore.suspectCharge | Chore.crossHole;
      return;
    }

    const innovation_V = guard.voltage_V - filter.predicted_V;
    this.change_V = innovation_V - state[Watch.innovation_V];
    state[Watch.innovation_V] = innovation_V;
    const miss = judgeMiss(filter, guard, state);
    if (miss === Miss.near) {
      this.accept();
      if (isFree) filter.gather();
      if (this.isDue) agenda.pending |= Chore.measure;
      return;
    }
    this.flags |= Flag.outlier;
    // However little is known of the charge, it cannot jump. A voltage that does must last.
    if (miss === Miss.jump && !isDoubting(state)) this.enter(Mode.jumped);
    if (agenda.pending) this.setAside();
    else if (state[Watch.mode] === Mode.jumped) this.doubt();
    // The curve may bend here, or the covariance have grown since the last measurement.
    else agenda.pending = Chore.propagate | Chore.test | Chore.judge;
  }

  private work(): void {
    const { agenda } = this;
    for (let chore; (chore = agenda.take(Chore.ofFilter));) {
      const added = this.do(chore);
      agenda.pending |= added;
    }
  }

  /** Returns the chores that this one adds. */
  private do(chore: Chore): number {
    const { filter } = this;
    const { measurement } = filter;
    switch (chore) {
      case Chore.fit:
        return measurement.proceed() ? 0 : Chore.fit;
      case Chore.weigh:
        filter.weigh();
        measurement.begin();
        return Chore.fit;
      case Chore.changeSlope:
        filter.changeSlope();
        return 0;
      case Chore.update:
        this.update();
        return 0;
      case Chore.propagate:
        this.isDue = true;
        filter.propagate();
        return 0;
      case Chore.test:
        filter.weighAlone();
        measurement.begin();
        return Chore.fit;
      case Chore.judge:
        return this.judge();
      case Chore.suspectCharge:
        this.suspects.suspectCharge();
        return Chore.trySuspect;
      case Chore.trySuspect:
        return this.suspects.tryNext() ? Chore.fit | Chore.trySuspect : 0;
      case Chore.crossHole:
        return this.crossHole();
      case Chore.explain:
        return this.explain();
      case Chore.restart:
        return this.restart();
      case Chore.presume:
        this.fullCharge.presume();
        return 0;
      case Chore.resume:
        this.resume();
        return 0;
      default:
        return this.search.do(chore);
    }
  }

  private accept(): void {
    const { state } = this;
    const { dt_s } = this.guard;
    if (!isDoubting(state)) state[Watch.scatter_V2] += (square(this.change_V) / 2 - state[Watch.scatter_V2]) / 64;
    state[Watch.residual_V] +=
      ((state[Watch.innovation_V] - state[Watch.residual_V]) * dt_s) / (dt_s + tuning.LASTING_S);
    if (!this.isFull) this.enter(Mode.tracking);
  }

  /** A far voltage that its own fit excuses is a measurement alone. */
  private judge(): number {
    this.filter.discard();
    if (!(this.filter.measurement.surprise < tuning.GATE)) {
      this.doubt();
      return 0;
    }
    this.flags &= ~Flag.outlier;
    this.accept();
    return Chore.changeSlope | Chore.update;
  }

  private setAside(): void {
    if (!this.isFull && !isDoubting(this.state)) this.enter(Mode.doubting);
  }

  private doubt(): void {
    const { state } = this;
    this.setAside();
    if (state[Watch.mode_s] - this.backlog.dt_s < tuning.LASTING_S) return;
    const isFresh = this.belief.start[Start.age_s] < tuning.QUICK_S;
    const silent_s = this.deadSensor.state[Fall.elapsed_s] - state[Watch.mode_s] - this.guard.dt_s;
    this.suspects.suspectAll(isFresh, !isFresh && silent_s > 0);
    this.agenda.pending |= Chore.trySuspect | Chore.explain;
  }

  private update(): void {
    const { filter, state } = this;
    const { measurement } = filter;
    this.isDue = true;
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
    if (this.suspects.culprit === CHARGE) return Chore.restart;
    return this.wasHoleBlind ? Chore.search | Chore.doubtLag : Chore.measure | Chore.resume;
  }

  private explain(): number {
    const { culprit } = this.suspects;
    if (culprit === CHARGE) return Chore.restart;
    if (culprit === UNSEEN) this.deadSensor.goBlind();
    // A drop that the model lacked will have been taken for an offset of the current.
    if (culprit === GROWTH) this.filter.reset(OFFSET);
    return Chore.acquire;
  }

  /** What the model remembers of the load is as stale as the charge was. */
  private restart(): number {
    if (this.state[Watch.mode] !== Mode.starting) {
      this.enter(Mode.seeking);
      this.flags |= Flag.reopened;
    }
    this.filter.forgetLoad();
    // The band before the voltage is read, which a plateau may hold open.
    this.belief.form();
    return Chore.search | Chore.presume;
  }

  private resume(): void {
    this.isDue = true;
    this.flags &= ~Flag.outlier;
    this.state[Watch.innovation_V] = this.state[Watch.residual_V] = this.state[Watch.variance_V2] = 0;
    this.enter(Mode.tracking);
  }

  private enter(mode: Mode): void {
    this.state[Watch.mode] = mode;
    this.state[Watch.mode_s] = 0;
  }
}
