import { clamp } from './math.js';

/**
 * Knots that are dense only where a curve bends, found without a search. The range is cut into equal buckets,
 * and each bucket into its own number of equal segments.
 */
export interface Grid {
  from: number;
  /** Buckets per unit of x. */
  scale: number;
  /** Just under the number of buckets. */
  end: number;
  /** The index of each bucket's first knot, then of the last knot. */
  starts: number[];
}

export interface Table extends Grid {
  values: number[];
}

/** Reads an array at a fractional index. @inline */
export function valueAt(values: number[], position: number): number {
  const i = position | 0;
  const below = values[i];
  return below + (values[i + 1] - below) * (position - i);
}

/** The same, for several arrays at one position that has been split already. @inline */
export function between(values: number[], index: number, fraction: number): number {
  const below = values[index];
  return below + (values[index + 1] - below) * fraction;
}

/** The fractional knot index of x, held within the grid. @inline */
export function locate(grid: Grid, x: number): number {
  return valueAt(grid.starts, clamp((x - grid.from) * grid.scale, 0, grid.end));
}

/** @inline */
export function lookUp(table: Table, x: number): number {
  return valueAt(table.values, locate(table, x));
}
