import { clamp, min, ZERO_CELSIUS_K } from '../model/math.js';
import type { Model } from '../model/model.js';
import { Filter } from './filter.js';
import { Guard, Held } from './guard.js';
import { describeHealth, type Health } from './health.js';
import { Cov, State } from './kalman.js';
import { LimitSolver, USUAL_HORIZON_S, type PowerLimits } from './limits.js';
import { Memory } from './memory.js';
import { Settings, type CellFacts, type EstimatorOptions } from './settings.js';
import { restoreStates, saveStates } from './snapshot.js';
import { Flag } from './status.js';

const UNUSABLE = Flag.badCurrent | Flag.badVoltage | Flag.stuckVoltage;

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
  /** The bits that the last `step` returned. */
  status: number = Flag.notReady;

  /** @internal */ readonly guard: Guard;
  /** @internal */ readonly filter: Filter;
  /** @internal */ readonly states: number[][];
  /** @internal */ readonly solver: LimitSolver;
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
    const guard = (this.guard = new Guard(settings));
    const filter = (this.filter = new Filter(model, guard, settings));
    this.solver = new LimitSolver(filter);
    this.states = [filter.kalman.mean, filter.kalman.covariance, filter.memory, guard.state].concat(model.states);
    this.start(options);
  }

  /** @internal */
  start(options: EstimatorOptions): void {
    this.filter.settings.configure(options);
    this.guard.start();
    this.filter.start();
    this.resume();
  }

  /** How well `sohCapacity` and `sohResistance` are known. The one result object is refilled by every call. */
  health(): Health {
    describeHealth(this.filter, this.healthResult);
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
    return this.takeSample();
  }

  /** What the cell can give and take for `horizon_s`. The one result object is refilled by every call. */
  powerLimits(horizon_s?: number): PowerLimits {
    this.solver.horizon_s = typeof horizon_s === 'number' ? horizon_s : horizon_s === undefined ? USUAL_HORIZON_S : NaN;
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
    let status = guard.screen();
    filter.predict();
    if (status & UNUSABLE) {
      filter.memory[Memory.unchecked_s] += guard.dt_s;
    } else {
      filter.memory[Memory.unchecked_s] = 0;
      status |= filter.correct(status);
    }
    if (filter.memory[Memory.isAstray]) status |= Flag.mismatch;
    if (filter.port.isOutside) status |= Flag.outsideFit;
    if (!filter.memory[Memory.isReady]) status |= Flag.notReady;
    this.publish();
    return (this.status = status);
  }

  /** Leaves the model evaluated at the present state. @internal */
  evaluatePresent(): void {
    const { model } = this;
    const { port } = model;
    const held = this.guard.state;
    port.dt_s = 0;
    port.soc = this.filter.kalman.mean[State.soc] + (port.shift = this.filter.kalman.mean[State.lag]);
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
    const { port, memory } = filter;
    const { mean: x, covariance: P } = filter.kalman;
    const ready = (this.ready = memory[Memory.isReady] > 0);
    const known = ready ? 1 : NaN;
    this.soc = ready || filter.settings.soc >= 0 ? clamp(x[State.soc], 0, 1) : NaN;
    this.socSigma = filter.socSigma = min(Math.sqrt(P[Cov.zz] + memory[Memory.considered]), 0.5);
    this.model_V = known * filter.predicted_V;
    this.anode_V = known * port.anode_V;
    this.temperature_C = port.temperature_K - ZERO_CELSIUS_K;
    this.offset_A = x[State.offset];
    this.sohCapacity = known / (1 + x[State.fade]);
    this.sohResistance = known * (1 + memory[Memory.meanGrowth]);
  }
}
