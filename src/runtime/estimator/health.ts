// Capacity and resistance: what has been learned of them, and how well.
import { abs, clamp, max, min, square } from '../model/math.js';
import type { Filter } from './filter.js';
import { Held } from './guard.js';
import { Cov, State } from './kalman.js';
import { Memory } from './memory.js';
import { GROWTH_NOISE_PER_SOC } from './tuning.js';

/** Capacity counts as learned once the filter's own deviation is below this. A floor is added for the model's. */
const LEARNED_CAPACITY = 0.01;
const LEAST_CAPACITY_SIGMA = 0.01;
/** The part of the range not visited may differ by this much, and a visit is forgotten at this rate per SoC passed. */
const UNVISITED_SIGMA = 0.04;
const VISIT_DECAY = 0.002;
/** Resistance counts as learned after this much SoC of changing load, and is a mean over the second amount. */
const LEARNED_EVIDENCE = 0.2;
const MOST_EVIDENCE = 1.5;
const UNLEARNED_SIGMA = 0.15;
/** Below about this rate, the filter's resistance is left alone, and goes back to its mean in this time. */
const LIGHT_C = 0.1;
const SETTLING_S = 1800;

/** Until a figure is learned, it is mostly the cell file's. */
export interface Health {
  capacitySigma: number;
  capacityLearned: boolean;
  resistanceSigma: number;
  resistanceLearned: boolean;
}

/** From 0 to 1. Under a light load, an error of the curve would pass for a large one of resistance. @inline */
function heaviness(filter: Filter): number {
  const load_A2 = filter.guard.state[Held.meanSquare_A2];
  return load_A2 / (load_A2 + square(LIGHT_C * filter.settings.oneC_A));
}

/** The resistance's process noise since the last review. */
export function loosenResistance(filter: Filter): void {
  const { memory } = filter;
  const { mean: x, covariance: P } = filter.kalman;
  const heavy = heaviness(filter);
  const settled = (1 - heavy) * min(memory[Memory.unreviewed_s] / SETTLING_S, 1);
  P[Cov.rr] += GROWTH_NOISE_PER_SOC * heavy * memory[Memory.throughput];
  x[State.growth] += settled * (memory[Memory.meanGrowth] - x[State.growth]);
}

/** The filter's resistance follows the model's local errors too. Health is its mean, weighted toward changing loads. */
export function learnHealth(filter: Filter): void {
  const { memory, guard } = filter;
  const x = filter.kalman.mean;
  const throughput = memory[Memory.throughput];
  const evidence = guard.isBlurred ? 0 : throughput * heaviness(filter) * (guard.state[Held.restlessness] + 0.1);
  const total = memory[Memory.growthEvidence] + evidence;
  const weight = evidence / (total + 1e-4);
  const gap = x[State.growth] - memory[Memory.meanGrowth];
  memory[Memory.growthEvidence] = min(total, MOST_EVIDENCE);
  memory[Memory.meanGrowth] += weight * gap;
  memory[Memory.growthVariance] += weight * (gap * gap - memory[Memory.growthVariance]);

  const soc = clamp(x[State.soc], 0, 1);
  memory[Memory.fullest] = max(memory[Memory.fullest] - VISIT_DECAY * throughput, soc);
  memory[Memory.emptiest] = max(memory[Memory.emptiest] - VISIT_DECAY * throughput, 1 - soc);
}

/** The share of the range of SoC that has not been visited. @inline */
export function unvisited(memory: number[]): number {
  return min(2 - memory[Memory.fullest] - memory[Memory.emptiest], 1);
}

export function describeHealth(filter: Filter, result: Health): void {
  const { memory, kalman } = filter;
  const fadeVariance = kalman.covariance[Cov.qq];
  // Ageing changes the curve's shape too, so what has not been visited may hold any of the loss.
  const unseen = unvisited(memory) * (UNVISITED_SIGMA + abs(kalman.mean[State.fade]));
  const unlearned = max(1 - memory[Memory.growthEvidence] / LEARNED_EVIDENCE, 0);
  result.capacitySigma = Math.sqrt(fadeVariance + square(unseen) + square(LEAST_CAPACITY_SIGMA));
  result.capacityLearned = fadeVariance < square(LEARNED_CAPACITY) && unseen < 2 * LEARNED_CAPACITY;
  result.resistanceSigma = Math.sqrt(memory[Memory.growthVariance] + square(unlearned * UNLEARNED_SIGMA) + 1e-3);
  result.resistanceLearned = unlearned === 0;
}
