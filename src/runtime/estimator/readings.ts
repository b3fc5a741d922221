import { abs, clamp, isBetween, isWithin, max, min, square, zeros } from '../model/math.js';
import { CURVE_POINTS, type Deviations } from './deviations.js';
import type { Estimator } from './estimator.js';
import { selectMedian } from './median.js';

/** A cell this far from the middle one is left out of the mean. */
const AGREEING_V = 0.02;
/** The middle one is sought among at least this many cells, evenly spread, and fewer than twice as many. */
const POLLED_CELLS = 15;
/** Readings have a noise of their own, and differ by this share of the drop in ways that last this long. */
const DROP_ERROR = 0.03;
const ERROR_MEMORY_S = 10;
/** A reading further than this from the model is more likely a bad wire. */
const WIDEST_MISS_V = 0.3;

/** A pack's cell voltages: what they tell the mean cell's filter, the cells' own filters, and the limits. */
export class CellReadings {
  /** The lowest and the highest usable reading of the last sample. */
  readonly extremes_V = zeros(2);
  private readonly sorted_V: number[];

  constructor(
    private readonly mean: Estimator,
    private readonly deviations: Deviations,
  ) {
    this.sorted_V = zeros(min(deviations.count, 2 * POLLED_CELLS));
  }

  /** Each cell says what the mean cell's voltage is. Those that agree with the middle one are averaged. */
  findMeanVoltage(cells_V: ArrayLike<number> | undefined): void {
    const { deviations, sorted_V, mean } = this;
    const { said_V, count } = deviations;
    const { guard } = mean;
    const { lowest_V, highest_V } = mean.filter.settings;
    let least_V = highest_V;
    let most_V = 0;
    for (let cell = 0; cell < count; cell++) {
      const reading_V = cells_V ? cells_V[cell] : NaN;
      const usable_V = (said_V[cell] = isWithin(reading_V, lowest_V, highest_V) ? reading_V : NaN);
      if (usable_V < least_V) least_V = usable_V;
      if (usable_V > most_V) most_V = usable_V;
    }
    this.extremes_V[0] = least_V;
    this.extremes_V[1] = most_V;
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
      const isKnown = mean.ready && usable > 2 && !deviations.areUnknown();
      const reach_V = isKnown ? AGREEING_V + abs(deviations.drop_V) / 4 : 1;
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
    const { guard, model, solver } = mean;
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
    deviations.curveFrom = solver.lowestShift - 0.0201;
    deviations.curveStep = (solver.highestShift - solver.lowestShift + 0.04) / (CURVE_POINTS - 1);
    for (let k = 0; k < CURVE_POINTS; k++) {
      const shift = (port.socSpan = deviations.curveFrom + k * deviations.curveStep || 1e-9);
      model.differentiate();
      // Until the mean cell is known, neither is its curve.
      deviations.curve_V[k] = mean.ready ? shift * port.slope_V : 0;
    }
  }

  /** On a knee the cells' small filters fall behind, so the limits heed the readings themselves. */
  findMisses(): void {
    const { mean, extremes_V } = this;
    const { model, solver } = mean;
    const { port } = model;
    mean.evaluatePresent();
    const drop_V = port.current_A * port.resistance_ohm;
    const mean_V = port.voltage_V + mean.filter.added_V;
    port.socSpan = solver.lowestShift - 1e-9;
    model.differentiate();
    const under_V = extremes_V[0] - mean_V - solver.lowestShift * port.slope_V + solver.addedGrowth * max(drop_V, 0);
    port.socSpan = solver.highestShift + 1e-9;
    model.differentiate();
    const over_V = extremes_V[1] - mean_V - solver.highestShift * port.slope_V + solver.addedGrowth * min(drop_V, 0);
    solver.lowestMiss_V = isBetween(under_V, -WIDEST_MISS_V, 0) ? under_V : 0;
    solver.highestMiss_V = isBetween(over_V, 0, WIDEST_MISS_V) ? over_V : 0;
  }
}
