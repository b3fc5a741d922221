import { clamp, clear, max, square, ZERO_CELSIUS_K, zeros } from '../model/math.js';
import type { Model } from '../model/model.js';
import { Belief, Reported } from './filter/belief.js';
import { Signal } from './filter/conditions.js';
import { Filter, WIDEST_SIGMA } from './filter/filter.js';
import { CHARGE, GROWTH, STATES } from './filter/states.js';
import { describeHealth, type Health } from './health.js';
import { Limits, USUAL_HORIZON_S, type PowerLimits } from './limits/limits.js';
import { Lookout } from './limits/lookout.js';
import { migrate, Old } from './migrate.js';
import { Owner } from './owner/owner.js';
import { Settings, type CellFacts, type EstimatorOptions } from './settings.js';
import { givePieces, joinPieces, startRestoring, startSaving } from './snapshot.js';
import type { NextPiece, TakePiece, Upgrade } from './snapshot.js';
import { Flag } from './status.js';
import { Guard } from './supervisor/guard.js';
import { evaluatePresent, projectPresent } from './supervisor/present.js';
import { Supervisor } from './supervisor/supervisor.js';
import { Mode, Watch } from './supervisor/watch.js';

/** State of charge, power and health of one cell. A value that is not known is NaN. */
export class Estimator {
  /** False until the first good sample. Until then `soc` is only the guess, or NaN without one. */
  ready = false;
  soc = NaN;
  socSigma = NaN;
  /** The voltage that the model expected for the last sample. */
  model_V = NaN;
  /** The anode's potential against lithium at the separator. Plating begins at 0. */
  anode_V = NaN;
  /** The temperature in use, which bridges bad readings. */
  temperature_C = NaN;
  /** The estimated offset of the current sensor. */
  offset_A = 0;
  /** Capacity and resistance over those of the cell file. */
  sohCapacity = NaN;
  sohResistance = NaN;
  /** SoC for a display: it never jumps or moves against the current, and is 0 at the cut-off under the present load. */
  shownSoc = NaN;
  /** The voltage that a charger should hold. */
  chargeVoltage_V = NaN;
  /** At the recent mean current. Each is NaN unless the current flows that way. */
  timeToEmpty_s = NaN;
  timeToFull_s = NaN;
  /** The bits that the last `step` returned. */
  status: number = Flag.notReady;

  /** @internal */ changes = 0;
  /** @internal */ readonly guard: Guard;
  /** @internal */ readonly filter: Filter;
  /** @internal */ readonly belief: Belief;
  /** @internal */ readonly supervisor: Supervisor;
  /** @internal */ readonly states: number[][];
  /** @internal */ readonly lookout: Lookout;
  /** @internal */ readonly limits: Limits;
  /** @internal */ readonly owner: Owner;
  /** The states of the filter and its supervisor, and those of the limits and the owner's figures. */
  private readonly ofFilter: number[][];
  private readonly ofAdvice: number[][];
  private readonly healthResult: Health = {
    capacitySigma: NaN,
    capacityLearned: false,
    resistanceSigma: NaN,
    resistanceLearned: false,
  };

  constructor(
    /** @internal */ readonly cell: CellFacts,
    /** @internal */ readonly model: Model,
    options: EstimatorOptions = {},
  ) {
    const settings = new Settings(cell);
    settings.configure(options);
    const guard = (this.guard = new Guard(settings));
    const filter = (this.filter = new Filter(model, guard, settings));
    const { kalman, now } = filter;
    const belief = (this.belief = new Belief(kalman, now));
    const supervisor = (this.supervisor = new Supervisor(guard, filter, belief));
    const lookout = (this.lookout = new Lookout(filter, guard));
    const { discharge, charge } = lookout;
    this.limits = new Limits(filter, guard, belief, lookout);
    const owner = (this.owner = new Owner(filter, belief, supervisor, lookout));
    this.ofFilter = [
      kalman.mean,
      kalman.covariance,
      filter.window,
      filter.measurement.kept,
      now.since,
      now.history,
      now.signals,
      belief.state,
      belief.start,
      supervisor.state,
      supervisor.deadSensor.state,
      supervisor.trust.state,
      guard.state,
      guard.ripple.state,
    ];
    this.ofAdvice = [
      guard.still.state,
      lookout.state,
      discharge.state,
      charge.state,
      owner.state,
      owner.charger.state,
      owner.dial.state,
    ];
    this.states = this.ofFilter.concat(model.states, this.ofAdvice);
    this.forget();
    this.resume();
  }

  /** Puts all but the model's own state back to what is known before any sample. @internal */
  forget(): void {
    const { filter } = this;
    const { settings, kalman, now } = filter;
    clear(this.ofFilter);
    clear(this.ofAdvice);
    this.guard.start();
    now.signals[Signal.one] = now.growth = 1;
    now.summarise();
    kalman.mean[CHARGE] = 0.5;
    evaluatePresent(this.filter, this.guard);
    for (let i = 0; i < STATES.length; i++) filter.reset(i);
    filter.knots.widening = 1;
    filter.knots.widen();
    const hasGuess = settings.soc >= 0;
    kalman.mean[CHARGE] = hasGuess ? settings.soc : 0.5;
    kalman.covariance[0] = square(hasGuess ? settings.socSigma : WIDEST_SIGMA);
    filter.socToCharge();
    this.belief.form();
  }

  /** How well `sohCapacity` and `sohResistance` are known. The one result object is refilled by every call. */
  health(): Health {
    describeHealth(this.filter.kalman, this.belief, this.healthResult);
    return this.healthResult;
  }

  /** Takes one sample and returns its status bits. It never throws and never allocates. */
  step(dt_s: number, current_A: number, voltage_V: number, temperature_C?: number, cells_V?: unknown): number;
  step(dt_s: number, current_A: number, voltage_V: number, temperature_C?: number): number {
    const { guard } = this;
    guard.dt_s = typeof dt_s === 'number' ? dt_s : NaN;
    guard.current_A = typeof current_A === 'number' ? current_A : NaN;
    guard.voltage_V = typeof voltage_V === 'number' ? voltage_V : NaN;
    guard.temperature_C = typeof temperature_C === 'number' ? temperature_C : NaN;
    this.follow();
    this.advise();
    return this.status;
  }

  /** What the cell can give and take for `horizon_s`. The one result object is refilled by every call. */
  powerLimits(horizon_s?: number): PowerLimits {
    this.limits.horizon_s = typeof horizon_s === 'number' ? horizon_s : horizon_s === undefined ? USUAL_HORIZON_S : NaN;
    return this.solveLimits();
  }

  save(): string {
    return joinPieces(this.startSave());
  }

  /** Throws with the reason if the snapshot is refused, and then leaves the estimator as it was. */
  restore(snapshot: string): void {
    givePieces(this.startRestore(), snapshot);
  }

  /** `save` in pieces of a few hundred characters. The function throws if there is a step between two of them. */
  startSave(): NextPiece {
    return startSaving(this.cell, this.states, this);
  }

  /** `restore` from pieces, which are given twice. The first reading changes nothing, and the second must be finished. */
  startRestore(): TakePiece {
    return startRestoring(this.cell, this.states, this, this);
  }

  /** SG1 had another filter, and SG2 had no state for the limits or the owner's figures. @internal */
  upgrade(version: number): Upgrade {
    const old = zeros(Old.count);
    return {
      targets: (version === 1 ? [old] : this.ofFilter).concat(this.model.states),
      apply: () => (version === 1 ? migrate(this, old) : clear(this.ofAdvice)),
    };
  }

  /** Gives the guard's sample to the filter, and then to the limits. @internal @opaque */
  follow(): void {
    const { filter, supervisor, lookout } = this;
    const wasReady = this.ready;
    this.changes++;
    const status = (this.status = supervisor.take() | (filter.port.isOutside ? Flag.outsideFit : 0));
    this.publish();
    if (!this.ready) return;
    const before_V = filter.predicted_V;
    if (supervisor.isDue || supervisor.agenda.isSpent) {
      projectPresent(filter, this.guard);
      filter.expect();
    }
    lookout.moved_V = wasReady ? filter.predicted_V - before_V : 0;
    if (status & Flag.searching) {
      // The limits heed the latest sample, even while the filter stays at an earlier one.
      filter.sample = this.guard;
      filter.expect();
    }
    lookout.take(status);
  }

  /** Brings the owner's figures up to date. A pack first says what its cells have left. @internal @opaque */
  advise(): void {
    if (this.ready) this.owner.take(this.status);
    this.publishAdvice();
  }

  /** @internal @opaque */
  solveLimits(): PowerLimits {
    evaluatePresent(this.filter, this.guard);
    return this.limits.solve(this.ready);
  }

  /** Derives the outputs from the state alone. @internal */
  resume(): void {
    const { filter } = this;
    this.supervisor.agenda.pending = 0;
    this.supervisor.backlog.clear();
    // The model reads its tables at the published SoC.
    this.publish();
    evaluatePresent(this.filter, this.guard);
    filter.predicted_V = this.model.port.voltage_V + filter.added_V;
    this.status = this.supervisor.state[Watch.mode] === Mode.starting ? Flag.notReady : 0;
    this.publish();
    this.publishAdvice();
  }

  /** @internal */
  publishAdvice(): void {
    const { owner } = this;
    const known = this.ready ? 1 : NaN;
    owner.publish();
    this.shownSoc = known * owner.shownSoc;
    this.timeToEmpty_s = known * owner.timeToEmpty_s;
    this.timeToFull_s = known * owner.timeToFull_s;
    this.chargeVoltage_V = known * owner.charger.voltage_V;
  }

  /** @internal */
  publish(): void {
    const { filter, owner } = this;
    const { port } = filter;
    const x = filter.kalman.mean;
    const reported = this.belief.state;
    const ready = (this.ready = this.supervisor.state[Watch.mode] !== Mode.starting);
    const known = ready ? 1 : NaN;
    const { backlog } = this.supervisor;
    const charge = backlog.dt_s > 0 ? x[CHARGE] - (backlog.held_A * backlog.dt_s) / this.cell.capacity_As : x[CHARGE];
    const soc = reported[Reported.soc] + (charge - reported[Reported.charge]) / reported[Reported.capacity];
    filter.soc = clamp(soc, 0, 1);
    this.soc = ready || filter.settings.soc >= 0 ? filter.soc : NaN;
    owner.drawable = filter.soc * reported[Reported.capacity];
    owner.room = reported[Reported.capacity] - owner.drawable;
    this.socSigma = max(reported[Reported.socSigma], -this.supervisor.state[Watch.minusLeastSigma]);
    this.model_V = known * filter.predicted_V;
    this.anode_V = known * port.anode_V;
    this.temperature_C = port.temperature_K - ZERO_CELSIUS_K;
    this.offset_A = reported[Reported.offset_A];
    this.sohCapacity = known * reported[Reported.capacity];
    this.sohResistance = known * (1 + x[GROWTH]);
  }
}
