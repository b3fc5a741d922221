// From the filter's Gaussian to what is reported. Three priors are not Gaussian: most batteries are near their rating
// and a few far below it, most sensors have a small offset, and a start follows either a rest or a load. The filter
// runs with the wide case of each. Here the narrow case is laid over it, as a measurement, as far as its odds allow.
import { abs, max, min, square, zeros } from '../../model/math.js';
import { entry, Kalman, packed } from '../kalman/kalman.js';
import * as tuning from '../tuning.js';
import type { Conditions } from './conditions.js';
import { CAPACITY, CHARGE, INHERITED, OFFSET } from './states.js';

const KEPT = [CHARGE, CAPACITY, OFFSET, INHERITED];
const enum Kept {
  charge,
  capacity,
  offset,
  inherited,
  count,
}

export const enum Reported {
  soc,
  socSigma,
  capacity,
  capacitySigma,
  offset_A,
  /** The filter's charge when these were worked out. SoC follows the count from there. */
  charge,
  count,
}

/** What was seen at the last start, and soon after it. */
export const enum Start {
  age_s,
  /** The odds of an earlier load, and the mean load since. */
  odds,
  load_A,
  /** One less the SoC of the surface, and the lag for each ampere of steady load. */
  depth,
  lag_per_A,
  /** The deviation of the lag if there was no such load. */
  idleLag,
  count,
}

export class Belief {
  readonly state = zeros(Reported.count);
  readonly start = zeros(Start.count);
  private readonly marginal = new Kalman(Kept.count);
  /** Inputs of `narrow`: the two cases' deviations, and the odds of the narrow one. */
  private wideSigma = 0;
  private narrowSigma = 0;
  private odds = 0;

  constructor(
    private readonly kalman: Kalman,
    private readonly now: Conditions,
  ) {}

  form(): void {
    const { kalman, marginal, state } = this;
    const { settings, doubt } = this.now;
    const { mean: x, covariance: P } = marginal;
    for (let i = 0; i < Kept.count; i++) {
      x[i] = kalman.mean[KEPT[i]];
      for (let j = 0; j <= i; j++) P[packed(i, j)] = kalman.covariance[entry(KEPT[i], KEPT[j])];
    }
    const unassumed = x[Kept.charge];
    this.inherit();
    // Three deviations reach to where the filter is with no assumption about the load before the start.
    const assumed = square((x[Kept.charge] - unassumed) / 3);
    const wideDepth = (1 - x[Kept.charge]) / (1 + x[Kept.capacity]);
    const wideCapacity = x[Kept.capacity];
    const chargeVariance = P[packed(Kept.charge, Kept.charge)] + assumed;
    const covariance = P[packed(Kept.capacity, Kept.charge)];
    const capacityVariance = P[packed(Kept.capacity, Kept.capacity)];

    this.wideSigma = settings.offsetSigma_A + 1e-9;
    this.narrowSigma = tuning.SMALL_OFFSET * this.wideSigma;
    this.odds = tuning.SMALL_OFFSET_ODDS;
    this.narrow(Kept.offset);
    this.wideSigma = tuning.WORN_RATIO * settings.uncertainty.capacity;
    this.narrowSigma = settings.uncertainty.capacity;
    // A battery that has left its cell file behind is unlikely to be as new.
    this.odds = tuning.HEALTHY_ODDS / square(doubt);
    this.narrow(Kept.capacity);

    // SoC = 1 - (1 - charge) / capacity. The variances are the wide case's, about this mean: it may yet be the true one.
    const capacity = (state[Reported.capacity] = max(1 + x[Kept.capacity], 0.1));
    const depth = (1 - x[Kept.charge]) / capacity;
    const variance = (chargeVariance + depth * (2 * covariance + depth * capacityVariance)) / square(capacity);
    state[Reported.soc] = 1 - depth;
    state[Reported.socSigma] = min(Math.sqrt(max(variance, 0) + square(depth - wideDepth)), 0.5);
    state[Reported.capacitySigma] = Math.sqrt(max(capacityVariance, 0) + square(x[Kept.capacity] - wideCapacity));
    state[Reported.offset_A] = x[Kept.offset];
    state[Reported.charge] = kalman.mean[CHARGE];
  }

  /** The odds are weighted by how much likelier the filter's estimate is under the narrow prior than the wide. */
  private narrow(kept: Kept): void {
    const { marginal } = this;
    const noise = square(this.narrowSigma);
    const estimate = marginal.mean[kept];
    const variance = max(marginal.covariance[packed(kept, kept)], 0) + noise;
    const evidence =
      Math.sqrt((square(this.wideSigma) + noise) / variance) * Math.exp((-0.5 * square(estimate)) / variance);
    // Squared, so that the estimate keeps to the likelier case and does not sit between the two.
    const odds = square(this.odds * evidence) + 1e-12;
    marginal.innovation = -estimate;
    marginal.measurementNoise = noise + variance / odds;
    marginal.observe(kept);
  }

  /** The inherited lag is either none, or what the load seen since the start would have left. */
  private inherit(): void {
    const { marginal, start } = this;
    const steady = start[Start.load_A] * start[Start.lag_per_A];
    // A lag cannot be larger than the charge that has been moved.
    const room = (steady > 0 ? start[Start.depth] : 1 - start[Start.depth]) + 1e-9;
    const lag = steady / (1 + abs(steady) / room);
    const idle = square(start[Start.idleLag]) + 1e-12;
    const loaded = idle + square(tuning.INHERITED_ERROR * lag);
    const estimate = marginal.mean[Kept.inherited];
    const variance = max(marginal.covariance[packed(Kept.inherited, Kept.inherited)], 0);
    const exponent = square(estimate) / (variance + idle) - square(estimate - lag) / (variance + loaded);
    const odds =
      start[Start.odds] * Math.sqrt((variance + idle) / (variance + loaded)) * Math.exp(min(exponent / 2, 50));
    const weight = odds / (1 + odds);
    marginal.innovation = weight * lag - estimate;
    marginal.measurementNoise = weight * loaded + (1 - weight) * (idle + weight * lag * lag);
    marginal.observe(Kept.inherited);
  }
}
