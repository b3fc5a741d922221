import { clamp, max, min, zeros } from '../model/math.js';
import { innermost } from '../model/model.js';
import type { ParallelModel } from '../model/parallel.js';
import { lookUp, type Table } from '../model/table.js';
import { Deviation, Deviations } from './deviations.js';
import type { Estimator } from './estimator.js';
import type { Health } from './health.js';
import { USUAL_HORIZON_S, type PowerLimits } from './limits.js';
import { CellReadings } from './readings.js';
import { refuseUnknown, type EstimatorOptions } from './settings.js';
import { restoreStates, saveStates } from './snapshot.js';
import { Flag } from './status.js';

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
    maxDischarge_A: share(options.maxDischarge_A),
    maxCharge_A: share(options.maxCharge_A),
    offsetSigma_A: share(options.offsetSigma_A),
  };
}

/** A series string: one full filter for the mean cell, and a small one for each cell's difference from it. */
export class Pack {
  /** As for one cell. `soc` is the mean cell's, and `model_V` the whole pack's. */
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
  weakestCell = NaN;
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
  private readonly states: number[][];
  private readonly group: { currents_A?: number[]; leads?: number[] };
  /** @internal */ readonly identity: { id: string; layout: string };
  /** The greatest fade among the cells, beyond the mean cell's. */
  private worstFade = 0;

  /** `mean` is an estimator for one series position, made with `perCell` options. */
  constructor(
    private readonly spec: PackSpec,
    /** @internal */ readonly mean: Estimator,
  ) {
    const count = spec.readings === 'cells' ? spec.series : spec.readings === 'extremes' ? 2 : 0;
    this.deviations = new Deviations(count, spec.readings === 'extremes');
    this.readings = new CellReadings(mean, this.deviations);
    const model = innermost(mean.model) as Partial<ParallelModel>;
    this.group = model.spec && model.spec.isRated ? model : {};
    this.cellSoc = zeros(count);
    this.states = mean.states.concat([this.deviations.state, this.readings.extremes_V]);
    this.identity = {
      id: mean.cell.id,
      layout: mean.cell.layout + '-' + spec.series + 's' + spec.parallel + 'p-' + spec.readings,
    };
    this.publish();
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
    this.mean.solver.horizon_s =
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
    return saveStates(this.identity, this.states);
  }

  restore(snapshot: string): void {
    restoreStates(this.identity, this.states, snapshot, this.mean.upgrade);
    this.mean.resume();
    this.status = this.mean.status;
    this.publish();
  }

  private takeSample(cells_V: ArrayLike<number> | undefined): number {
    const { mean, deviations, spec } = this;
    const { guard } = mean;
    guard.current_A /= spec.parallel;
    guard.voltage_V /= spec.series;
    if (deviations.count > 0) this.readings.findMeanVoltage(cells_V);
    let status = mean.takeSample();
    if (deviations.count > 0 && mean.ready && !(status & Flag.badCurrent) && deviations.correct() > 0)
      status |= Flag.badCell;
    this.publish();
    return (this.status = status);
  }

  private solveLimits(): PowerLimits {
    const { mean, spec } = this;
    const { solver } = mean;
    if (this.deviations.count > 0) this.readings.findMisses();
    const limits = solver.solve();
    // A smaller cell takes the same current at a higher rate.
    const scale = spec.parallel / (1 + this.worstFade);
    limits.discharge_A *= scale;
    limits.charge_A *= scale;
    limits.discharge_W *= scale * spec.series;
    limits.charge_W *= scale * spec.series;
    return limits;
  }

  private publish(): void {
    const { mean, cellSoc, spec } = this;
    const { state } = this.deviations;
    const soc = mean.ready ? mean.soc : NaN;
    const meanFade = 1 / mean.sohCapacity;
    let lowest = cellSoc.length > 0 ? state[0] : 0;
    let highest = lowest;
    let growth = 0;
    let fade = 0;
    // In nominal capacities.
    let drawable = soc / meanFade;
    let room = (1 - soc) / meanFade;
    for (let cell = 0, at = 0; cell < cellSoc.length; cell++, at += Deviation.count) {
      const shift = state[at];
      const ownFade = state[at + Deviation.fade];
      const own = (cellSoc[cell] = soc + clamp(shift, -soc, 1 - soc));
      const capacity = 1 / max(meanFade + ownFade, 0.3);
      lowest = min(lowest, shift);
      highest = max(highest, shift);
      growth = max(growth, state[at + Deviation.growth]);
      fade = max(fade, ownFade);
      drawable = min(drawable, own * capacity);
      room = min(room, (1 - own) * capacity);
    }
    mean.solver.lowestShift = min(lowest, 0);
    mean.solver.highestShift = max(highest, 0);
    mean.solver.addedGrowth = growth;
    this.worstFade = fade;
    this.socMin = max(0, soc + lowest);
    this.socMax = min(1, soc + highest);
    this.usableSoc = drawable / (drawable + room + 1e-12);
    const stored_V = mean.ready ? lookUp(spec.energy_V, soc) - lookUp(spec.energy_V, soc - drawable * meanFade) : NaN;
    this.energy_Wh = (spec.series * spec.parallel * stored_V * mean.filter.settings.oneC_A) / meanFade;
    this.ready = mean.ready;
    this.soc = mean.soc;
    this.socSigma = mean.socSigma;
    this.model_V = spec.series * mean.model_V + (this.deviations.areExtremes ? 0 : this.deviations.total_V);
    this.anode_V = mean.anode_V;
    this.temperature_C = mean.temperature_C;
    this.sohCapacity = mean.sohCapacity;
    this.sohResistance = mean.sohResistance;
  }
}
