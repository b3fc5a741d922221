import { clear, zeros } from '../../model/math.js';
import { innermost } from '../../model/model.js';
import type { ParallelModel } from '../../model/parallel.js';
import { lookUp, type Table } from '../../model/table.js';
import type { Estimator } from '../estimator.js';
import type { Health } from '../health.js';
import { USUAL_HORIZON_S, type PowerLimits } from '../limits/limits.js';
import { refuseUnknown, type EstimatorOptions } from '../settings.js';
import { givePieces, joinPieces, startRestoring, startSaving } from '../snapshot.js';
import type { NextPiece, TakePiece, Upgrade } from '../snapshot.js';
import { Flag } from '../status.js';
import { Deviation, Deviations } from './deviations.js';
import { migrateCells, moveToMiddle, oldLength } from './migrate.js';
import { CellReadings } from './readings.js';
import { Spread } from './spread.js';
import { Turns } from './turns.js';

export interface PackSpec {
  series: number;
  /** Equal cells in each series position, which share the current evenly. */
  parallel: number;
  /** Which voltages `step` is given besides the pack's: every cell's, the lowest and highest, or none. */
  readings: 'cells' | 'extremes' | 'pack';
  /** The integral of the open-circuit voltage from SoC 0. */
  energy_V: Table;
}

/** Options in the pack's amperes, for one of its `parallel` cells. */
export function perCell(options: EstimatorOptions = {}, parallel: number): EstimatorOptions {
  refuseUnknown(options);
  const share = (total_A: number | undefined) => (typeof total_A === 'number' ? total_A / parallel : total_A);
  return {
    soc: options.soc,
    socSigma: options.socSigma,
    temperature_C: options.temperature_C,
    voltageSigma_V: options.voltageSigma_V,
    minDischargeTemperature_C: options.minDischargeTemperature_C,
    maxDischargeTemperature_C: options.maxDischargeTemperature_C,
    minChargeTemperature_C: options.minChargeTemperature_C,
    maxChargeTemperature_C: options.maxChargeTemperature_C,
    delay_s: options.delay_s,
    absorption_V: options.absorption_V,
    float_V: options.float_V,
    boundedStep: options.boundedStep,
    maxDischarge_A: share(options.maxDischarge_A),
    maxCharge_A: share(options.maxCharge_A),
    offsetSigma_A: share(options.offsetSigma_A),
  };
}

/** A series string: one full filter for the typical cell, and a small one for each cell's difference from it. */
export class Pack {
  /** As for one cell. `soc` is the mean of the cells', and `model_V` the whole pack's. */
  ready = false;
  soc = NaN;
  socSigma = NaN;
  model_V = NaN;
  anode_V = NaN;
  temperature_C = NaN;
  sohCapacity = NaN;
  sohResistance = NaN;
  status: number = Flag.notReady;
  shownSoc = NaN;
  chargeVoltage_V = NaN;
  timeToEmpty_s = NaN;
  timeToFull_s = NaN;
  /** The cell that will be empty first, counted from 0. NaN unless every cell is read. */
  weakestCell = NaN;
  /** How much more charge the emptiest cell needs than the fullest, to be full. NaN unless cells are read. */
  imbalance_Ah = NaN;
  socMin = NaN;
  socMax = NaN;
  /** The share of the pack's usable charge that is left: it is empty when its first cell is, and likewise full. */
  usableSoc = NaN;
  /** What can be drawn at a low rate before the first cell is empty. */
  energy_Wh = NaN;
  /** Each cell's SoC, or the lowest and highest cell's; empty if only the pack's voltage is read. */
  readonly cellSoc: number[];
  private readonly deviations: Deviations;
  private readonly readings: CellReadings;
  private readonly spread: Spread;
  private readonly turns: Turns;
  private readonly states: number[][];
  private readonly group: { currents_A?: number[]; leads?: number[] };
  /** @internal */ readonly identity: { id: string; layout: string };

  /** `mean` is an estimator for one series position, made with `perCell` options. */
  constructor(
    private readonly spec: PackSpec,
    /** @internal */ readonly mean: Estimator,
  ) {
    const count = spec.readings === 'cells' ? spec.series : spec.readings === 'extremes' ? 2 : 0;
    this.deviations = new Deviations(
      count,
      spec.readings === 'extremes',
      mean.filter,
      mean.supervisor.fullCharge.isLfp,
    );
    this.readings = new CellReadings(mean, this.deviations);
    this.turns = new Turns(mean, this.deviations, this.readings);
    const model = innermost(mean.model) as Partial<ParallelModel>;
    this.group = model.spec && model.spec.isRated ? model : {};
    this.spread = new Spread(mean, this.deviations);
    this.cellSoc = this.spread.cellSoc;
    const { frozen } = this.readings;
    const ofReadings = [this.readings.state, frozen.state, frozen.still_V];
    this.states = mean.states.concat([this.deviations.state], ofReadings, [this.spread.state, this.turns.state]);
    mean.owner.charger.series = spec.series;
    this.identity = {
      id: mean.cell.id,
      layout: mean.cell.layout + '-' + spec.series + 's' + spec.parallel + 'p-' + spec.readings,
    };
    this.resume();
  }

  /** As for one cell, with the pack's current and voltage. The pack's voltage may be NaN if every cell's is given. */
  step(
    dt_s: number,
    current_A: number,
    voltage_V: number,
    temperature_C?: number,
    cells_V?: ArrayLike<number>,
  ): number {
    const { guard } = this.mean;
    guard.dt_s = typeof dt_s === 'number' ? dt_s : NaN;
    guard.current_A = typeof current_A === 'number' ? current_A : NaN;
    guard.voltage_V = typeof voltage_V === 'number' ? voltage_V : NaN;
    guard.temperature_C = typeof temperature_C === 'number' ? temperature_C : NaN;
    return this.takeSample(cells_V);
  }

  /** The pack's limits, set in each direction by its weakest cell. */
  powerLimits(horizon_s?: number): PowerLimits {
    this.mean.limits.horizon_s =
      typeof horizon_s === 'number' ? horizon_s : horizon_s === undefined ? USUAL_HORIZON_S : NaN;
    return this.solveLimits();
  }

  health(): Health {
    return this.mean.health();
  }

  /** One cell's capacity and resistance over the cell file's. */
  cellCapacity(cell: number): number {
    return 1 / (1 / this.sohCapacity + this.deviations.state[cell * Deviation.count + Deviation.fade]);
  }

  cellResistance(cell: number): number {
    return this.sohResistance + this.deviations.state[cell * Deviation.count + Deviation.growth];
  }

  /** For parallel cells on a ladder: the current and the SoC of one of them, counted from the terminals. */
  branchCurrent_A(branch: number): number {
    return this.group.currents_A ? this.group.currents_A[branch] : this.mean.guard.current_A;
  }

  branchSoc(branch: number): number {
    return this.soc + (this.group.leads ? this.group.leads[branch] : 0);
  }

  save(): string {
    return joinPieces(this.startSave());
  }

  restore(snapshot: string): void {
    givePieces(this.startRestore(), snapshot);
  }

  startSave(): NextPiece {
    return startSaving(this.identity, this.states, this.mean);
  }

  startRestore(): TakePiece {
    return startRestoring(this.identity, this.states, this.mean, this);
  }

  /** @internal */
  upgrade(version: number): Upgrade {
    const ofMean = this.mean.upgrade(version);
    const old = zeros(oldLength(this.deviations));
    const apply = (): void => {
      ofMean.apply();
      clear(this.states.slice(this.mean.states.length));
      migrateCells(this.deviations, old);
      this.spread.state[0] = -moveToMiddle(this.mean, this.deviations);
    };
    return { targets: ofMean.targets.concat([old]), apply };
  }

  /** @internal */
  resume(): void {
    const { mean } = this;
    mean.resume();
    this.readings.mayBeAside = true;
    this.spread.summarise();
    this.spread.place();
    mean.publishAdvice();
    this.status = mean.status;
    this.publish();
  }

  /** @opaque */
  private takeSample(cells_V: ArrayLike<number> | undefined): number {
    const { mean, spec } = this;
    const { guard } = mean;
    const hasCells = this.deviations.count > 0;
    guard.current_A /= spec.parallel;
    guard.voltage_V /= spec.series;
    const ofCells = hasCells ? this.readings.take(cells_V) : 0;
    mean.follow();
    if (hasCells && mean.ready && this.turns.take()) {
      this.spread.summarise();
      this.spread.recentre();
    }
    this.spread.place();
    mean.advise();
    if (hasCells && mean.owner.charger.isFull && !mean.supervisor.agenda.pending) this.spread.takeFullCell();
    this.publish();
    return (this.status = mean.status | ofCells);
  }

  /** @opaque */
  private solveLimits(): PowerLimits {
    const { spec } = this;
    const limits = this.mean.solveLimits();
    // A smaller cell takes the same current at a higher rate.
    const scale = spec.parallel / (1 + this.spread.worstFade);
    limits.discharge_A *= scale;
    limits.charge_A *= scale;
    limits.discharge_W *= scale * spec.series;
    limits.charge_W *= scale * spec.series;
    return limits;
  }

  private publish(): void {
    const { mean, spec, spread, deviations } = this;
    const { drawable, room } = mean.owner;
    const { oneC_A } = mean.filter.settings;
    const known = mean.ready ? 1 : NaN;
    const { soc } = spread;
    this.socMin = spread.socMin;
    this.socMax = spread.socMax;
    this.usableSoc = (known * drawable) / (drawable + room + 1e-12);
    const stored_V = lookUp(spec.energy_V, soc) - lookUp(spec.energy_V, soc - drawable / mean.sohCapacity);
    this.energy_Wh = spec.series * spec.parallel * stored_V * oneC_A * mean.sohCapacity;
    this.weakestCell = (spec.readings === 'cells' ? known : NaN) * spread.weakest;
    this.imbalance_Ah = (deviations.count > 0 ? known : NaN) * spec.parallel * oneC_A * (spread.mostRoom - room);
    this.ready = mean.ready;
    this.soc = soc;
    this.socSigma = mean.socSigma;
    this.model_V = spec.series * mean.model_V + spread.total_V;
    this.anode_V = mean.anode_V;
    this.temperature_C = mean.temperature_C;
    this.sohCapacity = mean.sohCapacity;
    this.sohResistance = mean.sohResistance;
    this.shownSoc = mean.shownSoc;
    this.chargeVoltage_V = mean.chargeVoltage_V;
    this.timeToEmpty_s = mean.timeToEmpty_s;
    this.timeToFull_s = mean.timeToFull_s;
  }
}
