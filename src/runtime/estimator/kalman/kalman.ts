// The algebra of a Kalman filter with one measurement. It knows nothing of what its states mean.
import { clamp, zeros } from '../../model/math.js';

/** Where P[row][column] is kept, for column <= row. Only that triangle is stored, so P stays symmetric. @inline */
export function packed(row: number, column: number): number {
  return ((row * (row + 1)) >> 1) + column;
}

/** The same for any row and column. @inline */
export function entry(row: number, column: number): number {
  return column < row ? packed(row, column) : packed(column, row);
}

export class Kalman {
  readonly mean: number[];
  readonly covariance: number[];
  /** Inputs of `propagate`: F is diag(decay) with `coupling` added to its first row, and Q is diag(processNoise). */
  readonly decay: number[];
  readonly coupling: number[];
  readonly processNoise: number[];
  /** Output of `project` and `spread`. */
  variance = 0;
  /** Inputs of `move`. */
  meanStep = 0;
  varianceStep = 0;
  /** Inputs of `confine`. */
  least = 0;
  most = 0;
  /** Inputs of `update` and `observe`. */
  innovation = 0;
  measurementNoise = 0;
  private readonly scratch: number[];
  /** The states that `spread` has met with a weight. */
  private readonly weighted: number[] = [];

  constructor(readonly size: number) {
    this.mean = zeros(size);
    this.covariance = zeros(packed(size, 0));
    this.decay = zeros(size);
    this.coupling = zeros(size);
    this.processNoise = zeros(size);
    this.scratch = zeros(size);
    for (let i = 0; i < size; i++) this.weighted[i] = 0;
  }

  /** x <- diag(decay) x and P <- F P F' + Q. The coupling's effect on the mean is the caller's. */
  propagate(): void {
    const { mean: x, covariance: P, decay, processNoise, size } = this;
    this.shear(0, this.coupling);
    for (let i = 0; i < size; i++) {
      const factor = decay[i];
      if (factor !== 1) {
        x[i] *= factor;
        for (let at = packed(i, 0), last = at + i; at <= last; at++) P[at] *= factor;
        for (let j = i, at = packed(i, i); j < size; at += ++j) P[at] *= factor;
      }
      P[packed(i, i)] += processNoise[i];
    }
  }

  /** Adds `row` times the states' errors to one state's: P <- T P T', with T = I + e row'. */
  shear(state: number, row: number[]): void {
    const { covariance: P, scratch: cross, size } = this;
    this.project(row, cross);
    P[packed(state, state)] += cross[state] + this.variance;
    for (let j = 0, at = packed(state, 0); j < state; j++) P[at++] += cross[j];
    for (let j = state, at = packed(state, state); j < size; at += ++j) P[at] += cross[j];
  }

  /** cross <- P h and variance <- h' P h. Zeros in h cost nothing. */
  project(h: number[], cross: number[]): void {
    const { covariance: P, size } = this;
    for (let j = 0; j < size; j++) cross[j] = 0;
    for (let i = 0; i < size; i++) {
      const weight = h[i];
      if (weight === 0) continue;
      for (let j = 0, at = packed(i, 0); j < i; j++) cross[j] += weight * P[at++];
      for (let j = i, at = packed(i, i); j < size; at += ++j) cross[j] += weight * P[at];
    }
    let variance = 0;
    for (let j = 0; j < size; j++) variance += h[j] * cross[j];
    this.variance = variance;
  }

  /** variance <- h' P h, for less than half the work of `project`. */
  spread(h: number[]): void {
    const { covariance: P, weighted, size } = this;
    let variance = 0;
    for (let i = 0, count = 0; i < size; i++) {
      const weight = h[i];
      if (weight === 0) continue;
      const row = packed(i, 0);
      let half = 0.5 * weight * P[row + i];
      for (let k = 0; k < count; k++) {
        const j = weighted[k];
        half = half + h[j] * P[row + j];
      }
      variance += weight * half;
      weighted[count++] = i;
    }
    this.variance = 2 * variance;
  }

  /** x <- x + meanStep d and P <- P + varianceStep d d' */
  move(direction: number[]): void {
    const { mean: x, covariance: P, meanStep, varianceStep, size } = this;
    for (let i = 0; i < size; i++) {
      const scaled = varianceStep * direction[i];
      x[i] += meanStep * direction[i];
      if (scaled !== 0) for (let j = 0, at = packed(i, 0); j <= i; j++) P[at++] += scaled * direction[j];
    }
  }

  /** With S = h' P h + R: x <- x + P h v / S and P <- P - P h h' P / S */
  update(h: number[]): void {
    this.project(h, this.scratch);
    const weight = 1 / (this.variance + this.measurementNoise);
    this.meanStep = weight * this.innovation;
    this.varianceStep = -weight;
    this.move(this.scratch);
  }

  /** The update for a measurement of one state. */
  observe(state: number): void {
    this.column(state, this.scratch);
    const weight = 1 / (this.scratch[state] + this.measurementNoise);
    this.meanStep = weight * this.innovation;
    this.varianceStep = -weight;
    this.move(this.scratch);
  }

  /** Brings one state's mean within bounds. The states correlated with it follow, or they would run away from it. */
  confine(state: number): void {
    const value = this.mean[state];
    const bound = clamp(value, this.least, this.most);
    if (value === bound) return;
    this.column(state, this.scratch);
    this.meanStep = (bound - value) / (this.scratch[state] + 1e-12);
    this.varianceStep = 0;
    this.move(this.scratch);
    this.mean[state] = bound;
  }

  /** Writes one state's covariance with every state. */
  column(state: number, out: number[]): void {
    for (let j = 0; j < this.size; j++) out[j] = this.covariance[entry(state, j)];
  }

  /** Makes one state zero, and known to be. */
  clear(state: number): void {
    this.mean[state] = 0;
    for (let j = 0; j < this.size; j++) this.covariance[entry(state, j)] = 0;
  }
}
