/** A tridiagonal system of 2 x 2 blocks, each stored by rows in four numbers. */
export class BlockTridiagonal {
  readonly lower: Float64Array;
  readonly diagonal: Float64Array;
  readonly upper: Float64Array;
  /** The right-hand side, and after `solve` the solution. */
  readonly vector: Float64Array;

  constructor(private readonly count: number) {
    this.lower = new Float64Array(4 * count);
    this.diagonal = new Float64Array(4 * count);
    this.upper = new Float64Array(4 * count);
    this.vector = new Float64Array(2 * count);
  }

  clear(): void {
    this.lower.fill(0);
    this.diagonal.fill(0);
    this.upper.fill(0);
    this.vector.fill(0);
  }

  solve(): void {
    const { lower, diagonal, upper, vector, count } = this;
    for (let i = 0; i < count; i++) {
      const k = 4 * i;
      if (i > 0) this.subtractRowAbove(i, lower);
      // Multiply the row by the inverse of its diagonal block.
      const scale = 1 / (diagonal[k] * diagonal[k + 3] - diagonal[k + 1] * diagonal[k + 2]);
      const a = diagonal[k + 3] * scale;
      const b = -diagonal[k + 1] * scale;
      const c = -diagonal[k + 2] * scale;
      const d = diagonal[k] * scale;
      for (let column = 0; column < 2; column++) {
        const top = upper[k + column];
        upper[k + column] = a * top + b * upper[k + 2 + column];
        upper[k + 2 + column] = c * top + d * upper[k + 2 + column];
      }
      const top = vector[2 * i];
      vector[2 * i] = a * top + b * vector[2 * i + 1];
      vector[2 * i + 1] = c * top + d * vector[2 * i + 1];
    }
    for (let i = count - 2; i >= 0; i--) {
      vector[2 * i] -= upper[4 * i] * vector[2 * i + 2] + upper[4 * i + 1] * vector[2 * i + 3];
      vector[2 * i + 1] -= upper[4 * i + 2] * vector[2 * i + 2] + upper[4 * i + 3] * vector[2 * i + 3];
    }
  }

  private subtractRowAbove(i: number, lower: Float64Array): void {
    const { diagonal, upper, vector } = this;
    const above = 4 * (i - 1);
    for (let row = 0; row < 2; row++) {
      const k = 4 * i + 2 * row;
      diagonal[k] -= lower[k] * upper[above] + lower[k + 1] * upper[above + 2];
      diagonal[k + 1] -= lower[k] * upper[above + 1] + lower[k + 1] * upper[above + 3];
      vector[2 * i + row] -= lower[k] * vector[2 * i - 2] + lower[k + 1] * vector[2 * i - 1];
    }
  }
}
