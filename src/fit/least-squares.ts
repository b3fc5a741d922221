import { CholeskyDecomposition, Matrix } from 'ml-matrix';

/** A linear penalty: the sum of weight x parameter should equal the target. */
export interface Penalty {
  terms: [index: number, weight: number][];
  target: number;
}

/** J'J and J'r, built a row at a time. A row's zeros cost nothing, and most entries are zeros. */
export class NormalEquations {
  private readonly matrix: Float64Array;
  private readonly vector: Float64Array;
  private readonly used: Int32Array;

  constructor(readonly size: number) {
    this.matrix = new Float64Array(size * size);
    this.vector = new Float64Array(size);
    this.used = new Int32Array(size);
  }

  /** Adds the equation row . x = value. */
  add(row: ArrayLike<number>, value: number, weight = 1): void {
    const { matrix, used, size } = this;
    let count = 0;
    for (let i = 0; i < size; i++) if (Math.abs(row[i]) > 1e-9) used[count++] = i;
    for (let a = 0; a < count; a++) {
      const i = used[a];
      const scaled = weight * row[i];
      this.vector[i] += scaled * value;
      for (let b = a; b < count; b++) matrix[i * size + used[b]] += scaled * row[used[b]];
    }
  }

  /** Adds a penalty on `at` + x. */
  penalise(penalty: Penalty, at: ArrayLike<number>): void {
    const row = new Float64Array(this.size);
    for (const [index, weight] of penalty.terms) row[index] += weight;
    this.add(row, violation(penalty, at));
  }

  /** `damping` is added to the diagonal, one value for each unknown. */
  solve(damping: (index: number) => number): number[] {
    const { size, matrix } = this;
    const full = Matrix.zeros(size, size);
    for (let i = 0; i < size; i++) {
      for (let j = i; j < size; j++) full.set(i, j, matrix[i * size + j]).set(j, i, matrix[i * size + j]);
      full.set(i, i, matrix[i * size + i] * (1 + 1e-10) + damping(i));
    }
    return new CholeskyDecomposition(full).solve(Matrix.columnVector([...this.vector])).getColumn(0);
  }
}

export function violation({ terms, target }: Penalty, at: ArrayLike<number>): number {
  return terms.reduce((left, [index, weight]) => left - weight * at[index], target);
}

/** The two knots around x, and the share of the upper one. Beyond the ends the nearest knot has it all. */
export function between(knots: readonly number[], x: number): [lower: number, share: number] {
  let lower = 0;
  for (let upper = knots.length - 1; upper - lower > 1;) {
    const middle = (lower + upper) >> 1;
    if (knots[middle] <= x) lower = middle;
    else upper = middle;
  }
  return [lower, Math.min(1, Math.max(0, (x - knots[lower]) / (knots[lower + 1] - knots[lower])))];
}
