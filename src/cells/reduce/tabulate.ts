import type { Grid, Table } from '../../runtime/index.js';
import { linspace, type Fn } from '../curve.js';

const SEGMENT_COUNTS = [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48];
const PROBES_PER_BUCKET = 97;

/** Short decimals keep a bundle small, and every engine reads them alike. */
export function rounded(value: number, digits = 7): number {
  return Number(value.toPrecision(digits));
}

export interface Column {
  fn: Fn;
  /** The error allowed at x. */
  tolerance: Fn;
}

function fits({ fn, tolerance }: Column, from: number, to: number, segments: number): boolean {
  const knots = linspace(from, to, segments + 1).map(fn);
  for (let probe = 0.5; probe < PROBES_PER_BUCKET; probe++) {
    const position = (probe / PROBES_PER_BUCKET) * segments;
    const i = Math.floor(position);
    const x = from + ((to - from) * position) / segments;
    if (Math.abs(knots[i] + (knots[i + 1] - knots[i]) * (position - i) - fn(x)) > tolerance(x)) return false;
  }
  return true;
}

/** Puts several curves on one grid, with as few knots in each bucket as all their tolerances allow. */
export function tabulateAll(columns: Column[], from: number, to: number, buckets: number, digits = 6) {
  const edges = linspace(from, to, buckets + 1);
  const knots = [from];
  const starts = [0];
  for (let bucket = 0; bucket < buckets; bucket++) {
    const [left, right] = edges.slice(bucket);
    const isEnough = (count: number): boolean => columns.every((column) => fits(column, left, right, count));
    const segments = SEGMENT_COUNTS.find(isEnough) ?? SEGMENT_COUNTS[SEGMENT_COUNTS.length - 1];
    knots.push(...linspace(left, right, segments + 1).slice(1));
    starts.push(knots.length - 1);
  }
  const grid: Grid = {
    from: rounded(from),
    scale: rounded(buckets / (to - from)),
    end: rounded(buckets - 1e-6, 9),
    starts,
  };
  return { grid, values: columns.map(({ fn }) => knots.map((x) => rounded(fn(x), digits))) };
}

export function tabulate(column: Column, from: number, to: number, buckets: number, digits = 6): Table {
  const { grid, values } = tabulateAll([column], from, to, buckets, digits);
  return { ...grid, values: values[0] };
}

/** For columns that come out of one costly calculation. */
export function memoised<Result>(fn: (x: number) => Result): (x: number) => Result {
  const results = new Map<number, Result>();
  return (x) => {
    if (!results.has(x)) results.set(x, fn(x));
    return results.get(x)!;
  };
}
