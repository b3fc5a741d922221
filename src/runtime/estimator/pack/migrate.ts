// Snapshots of formats SG1 and SG2 held three states for each cell, and the last lowest and highest reading.
import type { Estimator } from '../estimator.js';
import { Reported } from '../filter/belief.js';
import { CHARGE } from '../filter/states.js';
import { Deviation, type Deviations } from './deviations.js';

/** The three means, a triangle of their covariance row by row, and a timer. */
const OLD_COUNT = 10;
const OLD_ENTRIES = [3, 4, 6, 5, 7, 8];

export function oldLength(deviations: Deviations): number {
  return OLD_COUNT * deviations.count + 2;
}

export function migrateCells(deviations: Deviations, old: number[]): void {
  const { state, count } = deviations;
  deviations.forget();
  for (let cell = 0; cell < count; cell++) {
    const at = cell * Deviation.count;
    const from = cell * OLD_COUNT;
    for (let i = 0; i <= Deviation.fade; i++) state[at + i] = old[from + i];
    for (let i = 0; i < OLD_ENTRIES.length; i++) state[at + Deviation.covariance + i] = old[from + OLD_ENTRIES[i]];
  }
}

/** The mean filter could drift away from all its cells. It is moved to the middle one, and the move is returned. */
export function moveToMiddle(mean: Estimator, { state, count, areExtremes }: Deviations): number {
  if (count === 0 || areExtremes) return 0;
  const shifts = state.filter((_, at) => at % Deviation.count === Deviation.soc).sort((a, b) => a - b);
  const shift = (shifts[(count - 1) >> 1] + shifts[count >> 1]) / 2;
  for (let at = Deviation.soc; at < state.length; at += Deviation.count) state[at] -= shift;
  const reported = mean.belief.state;
  reported[Reported.soc] += shift;
  reported[Reported.charge] += shift * reported[Reported.capacity];
  mean.filter.kalman.mean[CHARGE] += shift * reported[Reported.capacity];
  return shift;
}
