import { abs, clamp, isWithin, max, min, square, zeros } from '../model/math.js';
import { innermost } from '../model/model.js';
import type { ParallelModel } from '../model/parallel.js';
import { lookUp, type Table } from '../model/table.js';
import { CURVE_POINTS, Deviation, Deviations } from './deviations.js';
import type { Estimator, Health } from './estimator.js';
import type { PowerLimits } from './limits.js';
import { selectMedian } from './median.js';
import type { EstimatorOptions } from './settings.js';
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

/** A cell this far from the middle one is left out of the mean. */
const AGREEING_V = 0.02;
/** The middle one is sought among at least this many cells, evenly spread, and fewer than twice as many. */
const POLLED_CELLS = 15;
/** Readings have a noise of their own, and differ by this share of the drop in ways that last this long. */
const DROP_ERROR = 0.03;
const ERROR_MEMORY_S = 10;

/** Options in the pack's amperes, for one of its `parallel` cells. */
export function perCell(options: EstimatorOptions = {}, parallel: number): EstimatorOptions {
  const share = (total_A: number | undefined) => (typeof total_A === 'number' ? total_A / parallel : total_A);
  return {
    soc: options.soc,
    socSigma: options.socSigma,
    temperature_C: options.temperature_C,
    voltageSigma_V: options.voltageSigma_V,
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
  socMin = NaN;
  socMax = NaN;
  /** The share of the pack's usable charge that is left: it is empty when its first cell is, and likewise full. */
  usableSoc = NaN;
  /** What can be drawn at a low rate before the first cell is empty. */
  energy_Wh = NaN;
  /** Each cell's SoC, or the lowest and highest cell's; empty if only the pack's voltage is read. */
  readonly cellSoc: number[];
  private readonly deviations: Deviations;
  private readonly states: number[][];
  private readonly group: { currents_A?: number[]; leads?: number[] };
  private readonly sorted_V: number[];
  /** @internal */ readonly identity: { id: string; layout: string };
  /** The greatest resistance and the greatest fade among the cells, beyond the mean cell's. */
  private worstGrowth = 0;
  private worstFade = 0;
  private lowest = 0;
  private highest = 0;

  /** `mean` is an estimator for one series position, made with `perCell` options. */
  constructor(
    private readonly spec: PackSpec,
    /** @internal */ readonly mean: Estimator,
  ) {
    const count = spec.readings === 'cells' ? spec.series : spec.readings === 'extremes' ? 2 : 0;
    this.deviations = new Deviations(count, spec.readings === 'extremes');
    const model = innermost(mean.model) as Partial<ParallelModel>;
    this.group = model.spec && model.spec.isRated ? model : {};
    this.cellSoc = zeros(count);
    this.sorted_V = zeros(min(count, 2 * POLLED_CELLS));
    this.states = mean.states.concat([this.deviations.state]);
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
  powerLimits(horizon_s: number): PowerLimits {
    this.mean.solver.horizon_s = typeof horizon_s === 'number' ? horizon_s : NaN;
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
    restoreStates(this.identity, this.states, snapshot);
    this.mean.resume();
    this.status = this.mean.status;
    this.publish();
  }

  private takeSample(cells_V: ArrayLike<number> | undefined): number {
    const { mean, deviations, spec } = this;
    const { guard } = mean;
    guard.current_A /= spec.parallel;
    guard.voltage_V /= spec.series;
    if (deviations.count > 0) this.findMeanVoltage(cells_V);
    let status = mean.takeSample();
    if (deviations.count > 0 && mean.ready && !(status & Flag.badCurrent) && deviations.correct() > 0)
      status |= Flag.badCell;
    this.publish();
    return (this.status = status);
  }

  /** Each cell says what the mean cell's voltage is. Those that agree with the middle one are averaged. */
  private findMeanVoltage(cells_V: ArrayLike<number> | undefined): void {
    const { deviations, sorted_V, mean } = this;
    const { said_V, count } = deviations;
    const { guard } = mean;
    const { lowest_V, highest_V } = mean.filter.settings;
    for (let cell = 0; cell < count; cell++) {
      const reading_V = cells_V ? cells_V[cell] : NaN;
      said_V[cell] = isWithin(reading_V, lowest_V, highest_V) ? reading_V : NaN;
    }
    this.readyDeviations();
    deviations.predict();
    let usable = 0;
    const stride = max((count / POLLED_CELLS) | 0, 1);
    for (let cell = 0; cell < count; cell++) {
      if (said_V[cell] !== said_V[cell]) continue;
      sorted_V[usable++] = said_V[cell];
      cell += stride - 1;
    }
    if (usable > 0 && !(deviations.areExtremes && isWithin(guard.voltage_V, lowest_V, highest_V))) {
      const middle_V = sorted_V[selectMedian(sorted_V, usable)];
      // Before the deviations are known, and between just two cells, none can be called wrong.
      const reach_V = mean.ready && usable > 2 ? AGREEING_V + abs(deviations.drop_V) / 4 : 1;
      let sum_V = 0;
      let agreeing = 0;
      for (let cell = 0; cell < count; cell++) {
        if (!(abs(said_V[cell] - middle_V) <= reach_V)) continue;
        sum_V += said_V[cell];
        agreeing++;
      }
      guard.voltage_V = sum_V / agreeing;
    }
    deviations.mean_V = guard.voltage_V;
  }

  /** Samples the mean cell's curve across the cells' spread, as it stood after the last sample. */
  private readyDeviations(): void {
    const { deviations, mean } = this;
    const { guard, model } = mean;
    const { port } = model;
    const { settings } = mean.filter;
    const dt_s = (deviations.dt_s = clamp(guard.dt_s, 0, 400));
    const current_A = isWithin(guard.current_A, -settings.wildest_A, settings.wildest_A) ? guard.current_A : 0;
    mean.evaluatePresent();
    deviations.drawn = clamp((current_A * dt_s) / settings.capacity_As, -0.5, 0.5);
    deviations.drop_V = current_A * port.resistance_ohm;
    deviations.noise_V2 =
      square(2 * settings.voltageSigma_V) +
      (square(DROP_ERROR * deviations.drop_V) * ERROR_MEMORY_S) / clamp(dt_s, 0.1, ERROR_MEMORY_S);
    deviations.curveFrom = this.lowest - 0.0201;
    deviations.curveStep = (this.highest - this.lowest + 0.04) / (CURVE_POINTS - 1);
    for (let k = 0; k < CURVE_POINTS; k++) {
      const shift = (port.socSpan = deviations.curveFrom + k * deviations.curveStep || 1e-9);
      model.differentiate();
      // Until the mean cell is known, neither is its curve.
      deviations.curve_V[k] = mean.ready ? shift * port.slope_V : 0;
    }
  }

  private solveLimits(): PowerLimits {
    const { mean, spec } = this;
    const { solver } = mean;
    solver.lowestShift = this.lowest;
    solver.highestShift = this.highest;
    solver.addedGrowth = this.worstGrowth;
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
    let lowest = 0;
    let highest = 0;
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
    this.lowest = lowest;
    this.highest = highest;
    this.worstGrowth = growth;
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
