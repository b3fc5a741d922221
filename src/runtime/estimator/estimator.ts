import { clamp, ZERO_CELSIUS_K } from '../model/math.js';
import type { Model } from '../model/model.js';
import { Filter, Memory } from './filter.js';
import { Guard, Held } from './guard.js';
import { Cov, State } from './kalman.js';
import { LimitSolver, type PowerLimits } from './limits.js';
import { settle, type CellFacts, type EstimatorOptions, type Settings } from './settings.js';
import { restoreStates, saveStates } from './snapshot.js';
import { Flag } from './status.js';

/** Health counts as learned once its standard deviation is below these. */
const LEARNED_CAPACITY = 0.01;
const LEARNED_RESISTANCE = 0.04;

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
  sohCapacitySigma = NaN;
  sohResistanceSigma = NaN;
  /** Until these are true, the two figures above are mostly the cell file's. */
  capacityLearned = false;
  resistanceLearned = false;
  /** The bits that the last `step` returned. */
  status: number = Flag.notReady;

  /** @internal */ readonly settings: Settings;
  /** @internal */ readonly guard: Guard;
  /** @internal */ readonly filter: Filter;
  /** @internal */ readonly states: number[][];
  private readonly solver: LimitSolver;

  constructor(
    /** @internal */ readonly cell: CellFacts,
    /** @internal */ readonly model: Model,
    options: EstimatorOptions = {},
  ) {
    const settings = (this.settings = settle(cell, options));
    const guard = (this.guard = new Guard(settings));
    const filter = (this.filter = new Filter(model, guard, settings));
    this.solver = new LimitSolver(model, filter, guard, settings);
    this.states = [filter.kalman.mean, filter.kalman.covariance, filter.memory, guard.state].concat(model.states);
    this.resume();
  }

  /** Takes one sample and returns its status bits. It never throws and never allocates. */
  step(dt_s: number, current_A: number, voltage_V: number, temperature_C?: number): number {
    const { guard } = this;
    guard.dt_s = typeof dt_s === 'number' ? dt_s : NaN;
    guard.current_A = typeof current_A === 'number' ? current_A : NaN;
    guard.voltage_V = typeof voltage_V === 'number' ? voltage_V : NaN;
    guard.temperature_C = typeof temperature_C === 'number' ? temperature_C : NaN;
    return this.takeSample();
  }

  /** What the cell can give and take for `horizon_s`. The one result object is refilled by every call. */
  powerLimits(horizon_s: number): PowerLimits {
    this.solver.horizon_s = typeof horizon_s === 'number' ? horizon_s : NaN;
    return this.solver.solve();
  }

  save(): string {
    return saveStates(this.cell, this.states);
  }

  /** Throws with the reason if the snapshot is refused, and then leaves the estimator as it was. */
  restore(snapshot: string): void {
    restoreStates(this.cell, this.states, snapshot);
    this.resume();
  }

  /** @internal */
  takeSample(): number {
    const { guard, filter } = this;
    guard.resistance_ohm = this.model.port.resistance_ohm;
    guard.slope_V = filter.memory[Memory.slope_V];
    this.status = filter.step(guard.screen());
    this.publish();
    return this.status;
  }

  /** Leaves the model evaluated at the present state. @internal */
  evaluatePresent(): void {
    const { model } = this;
    const { port } = model;
    const held = this.guard.state;
    port.dt_s = 0;
    port.soc = this.filter.kalman.mean[State.soc];
    port.current_A = held[Held.current_A];
    port.temperature_K = held[Held.temperature_C] + ZERO_CELSIUS_K;
    model.project();
    model.evaluate();
  }

  /** Derives the outputs from the state alone. @internal */
  resume(): void {
    const { filter } = this;
    this.evaluatePresent();
    filter.predicted_V = this.model.port.voltage_V;
    this.status = filter.memory[Memory.isReady] ? 0 : Flag.notReady;
    this.publish();
  }

  private publish(): void {
    const { filter } = this;
    const { mean: x, covariance: P } = filter.kalman;
    const { port } = this.model;
    const ready = (this.ready = (this.status & Flag.notReady) === 0);
    const known = ready ? 1 : NaN;
    this.soc = ready || this.settings.soc >= 0 ? clamp(x[State.soc], 0, 1) : NaN;
    this.socSigma = Math.sqrt(P[Cov.zz]);
    this.model_V = known * filter.predicted_V;
    this.anode_V = known * port.anode_V;
    this.temperature_C = port.temperature_K - ZERO_CELSIUS_K;
    this.offset_A = x[State.offset];
    const capacity = (this.sohCapacity = known / (1 + x[State.fade]));
    this.sohResistance = known * (1 + x[State.growth]);
    this.capacityLearned = (this.sohCapacitySigma = capacity * capacity * Math.sqrt(P[Cov.qq])) < LEARNED_CAPACITY;
    this.resistanceLearned = (this.sohResistanceSigma = known * Math.sqrt(P[Cov.rr])) < LEARNED_RESISTANCE;
  }
}
