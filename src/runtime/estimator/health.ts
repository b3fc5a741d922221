// Capacity and resistance: how well they have been learned.
import { Reported, type Belief } from './filter/belief.js';
import { GROWTH } from './filter/states.js';
import { packed, type Kalman } from './kalman/kalman.js';
import { LEARNED_CAPACITY, LEARNED_RESISTANCE } from './tuning.js';

/** Until a figure is learned, it is mostly the cell file's. */
export interface Health {
  capacitySigma: number;
  capacityLearned: boolean;
  resistanceSigma: number;
  resistanceLearned: boolean;
}

export function describeHealth({ mean, covariance }: Kalman, { state }: Belief, result: Health): void {
  result.capacitySigma = state[Reported.capacitySigma];
  result.capacityLearned = result.capacitySigma < LEARNED_CAPACITY;
  result.resistanceSigma = Math.sqrt(covariance[packed(GROWTH, GROWTH)]);
  result.resistanceLearned = result.resistanceSigma < LEARNED_RESISTANCE * (1 + mean[GROWTH]);
}
