// Snapshots of formats SG1 and SG2 held three states for each cell, and the last lowest and highest reading.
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
