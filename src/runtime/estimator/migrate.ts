// Snapshots of format SG1, whose filter had six states. Its estimates become this filter's priors.
import { max, min, square } from '../model/math.js';
import type { Estimator } from './estimator.js';
import { Reported, Start } from './filter/belief.js';
import { History, NOWHERE, OLDEST } from './filter/conditions.js';
import { CAPACITY, CHARGE, DETAIL, ERROR, GROWTH, OFFSET } from './filter/states.js';
import { packed } from './kalman/kalman.js';
import { Mode, Watch } from './supervisor/watch.js';
import { LEARNED_RESISTANCE, SLOW_S } from './tuning.js';

/** Where SG1 kept what is still wanted. The model's states follow, laid out as they were. */
export const enum Old {
  soc = 0,
  offset_A = 1,
  fade = 2,
  error_V = 4,
  lag = 5,
  socVariance = 6,
  offsetVariance = 12,
  fadeVariance = 17,
  lagVariance = 26,
  isReady = 27,
  slope_V = 38,
  addedVariance = 43,
  growth = 50,
  growthVariance = 51,
  growthEvidence = 52,
  fullest = 53,
  emptiest = 54,
  /** The guard's first twelve numbers are as they were, and the load's mean and mean square followed them. */
  guard = 55,
  mean_A = 67,
  meanSquare_A2 = 68,
  count = 69,
}

export function migrate(estimator: Estimator, old: number[]): void {
  const { filter, guard, supervisor, belief } = estimator;
  const { mean: x, covariance: P } = filter.kalman;
  const { history } = filter.now;
  estimator.forget();
  for (let i = Old.guard; i < Old.mean_A; i++) guard.state[i - Old.guard] = old[i];
  history[History.quick_A] = history[History.slow_A] = old[Old.mean_A];
  history[History.meanSquare_A2] = old[Old.meanSquare_A2];
  history[History.slope_V] = old[Old.slope_V];
  history[History.age] = OLDEST;
  history[History.idlePlace] = NOWHERE;
  belief.start[Start.age_s] = SLOW_S;
  supervisor.state[Watch.mode] = old[Old.isReady] ? Mode.tracking : Mode.starting;

  // Health counted as learned by these rules. What was not learned starts again from its prior.
  const fade = old[Old.fade];
  const unseen = min(2 - old[Old.fullest] - old[Old.emptiest], 1) * (0.04 + Math.abs(fade));
  const isCapacityLearned = old[Old.fadeVariance] < 1e-4 && unseen < 0.02;
  const capacityVariance = isCapacityLearned
    ? old[Old.fadeVariance] + square(unseen) + 1e-4
    : P[packed(CAPACITY, CAPACITY)];
  const learnedVariance = square(LEARNED_RESISTANCE * (1 + old[Old.growth]));
  const growthAt = packed(GROWTH, GROWTH);
  P[growthAt] =
    old[Old.growthEvidence] >= 0.2
      ? min(old[Old.growthVariance] + 1e-3, 0.9 * learnedVariance)
      : max(P[growthAt], 1.1 * learnedVariance);

  const reported = belief.state;
  filter.kalman.clear(CHARGE);
  reported[Reported.soc] = x[CHARGE] = old[Old.soc];
  reported[Reported.socSigma] = min(Math.sqrt((P[0] = old[Old.socVariance] + old[Old.addedVariance])), 0.5);
  reported[Reported.capacity] = 1 / (1 + fade);
  reported[Reported.capacitySigma] = Math.sqrt((P[packed(CAPACITY, CAPACITY)] = capacityVariance));
  reported[Reported.offset_A] = x[OFFSET] = old[Old.offset_A];
  P[packed(OFFSET, OFFSET)] = old[Old.offsetVariance];
  P[packed(DETAIL, DETAIL)] += old[Old.lagVariance];
  x[CAPACITY] = reported[Reported.capacity] - 1;
  x[GROWTH] = old[Old.growth];
  x[ERROR] = old[Old.error_V];
  x[DETAIL] = old[Old.lag];
  filter.socToCharge();
  reported[Reported.charge] = x[CHARGE];
}
