// A measurement that is linear but for one rising function of one combination of the states:
//   innovation = f(a' dx) + b' dx + noise
// A tangent misleads where f bends. This weighs every value of s = a' dx by the prior and the measurement, and fits
// a line to f over that posterior. What the line misses is added to the noise.
import { abs, max, min, square, zeros } from '../../model/math.js';
import type { Kalman } from './kalman.js';

/** The function f, which is 0 at 0. Its argument and value pass through fields. */
export interface Curve {
  shift: number;
  value: number;
  /** The range of shifts that are possible at all. */
  least: number;
  most: number;
  read(): void;
}

/** The integral covers this many deviations of s, and the likelihood matters within this many of its own. */
const REACH = 4.5;
/** These bound the work, whatever the curve. */
const MOST_HALVINGS = 8;
const MOST_READS = 120;
/** The reads of the curve in one stage of a fit. */
const STAGE_READS = 16;

/** The walk along s, between its stages. */
const enum Walk {
  /** Where it is, the curve's value there, and where it ends. */
  shift,
  value,
  end,
  /** The next stride, and the longest. */
  stride,
  longest,
  reads,
  /** The least miss of any s, in tolerances. */
  nearest,
  /** The weighted sums of 1, s, s^2, f, s f and f^2. */
  total,
  s,
  ss,
  f,
  sf,
  ff,
  count,
}

export class BentMeasurement {
  /** Inputs: a, b, the innovation at the mean, and the variance of the noise. */
  readonly inner: number[];
  readonly outer: number[];
  innovation = 0;
  noise = 0;
  /** Inputs: the fit supposes that this state has this much more variance than the filter says. */
  supposedState = 0;
  supposedVariance = 0;
  /** Outputs of `fit`: the variance of s before the measurement, and its mean and variance after it. */
  priorVariance = 0;
  shift = 0;
  shiftVariance = 0;
  /** Outputs of `fit`: the line's slope, and the density of the innovation but for a constant factor. */
  slope = 0;
  evidence = 0;
  /** Outputs of `fit`: the innovation's variance about the line, and its square over that. */
  variance = 0;
  surprise = 0;
  /** The sensitivities of the last `update`. */
  readonly kept: number[];
  private intercept = 0;
  private misfit = 0;
  private tolerance = 0;
  /** How far the last `update` moved s. */
  private moved = 0;
  private readonly walk = zeros(Walk.count);
  /** The line's sensitivities, H = slope a + b. */
  private readonly row: number[];
  private readonly cross: number[];

  constructor(
    private readonly kalman: Kalman,
    private readonly curve: Curve,
    /** The fewest strides across the integral. Only the posterior's own moments need one for each deviation. */
    private readonly strides = 2 * REACH,
  ) {
    this.inner = zeros(kalman.size);
    this.outer = zeros(kalman.size);
    this.kept = zeros(kalman.size);
    this.row = zeros(kalman.size);
    this.cross = zeros(kalman.size);
  }

  /**
   * Finds the line, and leaves the filter as it is. The linear part's correlation with s is left out here: it comes
   * from earlier lines, and would hold each new one to the last.
   */
  fit(): void {
    this.begin();
    while (!this.proceed());
  }

  /** A fit in stages: this, and then `proceed` until it is done. */
  begin(): void {
    const { kalman, curve, inner, outer, walk, supposedState, supposedVariance } = this;
    kalman.spread(inner);
    this.priorVariance = max(kalman.variance + supposedVariance * square(inner[supposedState]), 1e-12);
    kalman.spread(outer);
    this.tolerance = Math.sqrt(max(kalman.variance + supposedVariance * square(outer[supposedState]), 0) + this.noise);
    const sigma = Math.sqrt(this.priorVariance);
    walk[Walk.end] = max(min(REACH * sigma, curve.most), 1e-3 * sigma);
    walk[Walk.shift] = curve.shift = min(max(-REACH * sigma, curve.least), -1e-3 * sigma);
    walk[Walk.stride] = walk[Walk.longest] = (walk[Walk.end] - curve.shift) / (this.strides - 1e-6);
    curve.read();
    walk[Walk.value] = curve.value;
    walk[Walk.nearest] = 1e9;
    walk[Walk.total] = 1e-300;
    walk[Walk.reads] = walk[Walk.s] = walk[Walk.ss] = walk[Walk.f] = walk[Walk.sf] = walk[Walk.ff] = 0;
  }

  /** Returns whether the fit is done. */
  proceed(): boolean {
    const { kalman, inner, outer, row, walk } = this;
    this.integrate();
    if (walk[Walk.shift] < walk[Walk.end]) return false;
    const total = walk[Walk.total];
    const shift = (this.shift = walk[Walk.s] / total);
    const meanValue = walk[Walk.f] / total;
    const shiftVariance = (this.shiftVariance = max(walk[Walk.ss] / total - shift * shift, 1e-14));
    const slope = (this.slope = (walk[Walk.sf] / total - shift * meanValue) / shiftVariance);
    this.intercept = meanValue - slope * shift;
    this.misfit = max(walk[Walk.ff] / total - square(meanValue) - slope * slope * shiftVariance, 0);
    this.evidence = total / (Math.sqrt(this.priorVariance) * this.tolerance);

    for (let i = 0, size = kalman.size; i < size; i++) row[i] = slope * inner[i] + outer[i];
    kalman.spread(row);
    const variance = kalman.variance + this.supposedVariance * square(row[this.supposedState]);
    this.variance = max(variance, 0) + this.noise + this.misfit;
    // Where no s comes near, the line is fitted to the prior and its misfit would excuse anything.
    this.surprise = max(square(this.innovation - this.intercept) / this.variance, square(walk[Walk.nearest]));
    return true;
  }

  /** The Kalman update along that line. */
  update(): void {
    for (let i = 0; i < this.row.length; i++) this.kept[i] = this.row[i];
    this.repeat();
  }

  /** The same, with the sensitivities that the last `update` had. */
  repeat(): void {
    const { kalman } = this;
    kalman.innovation = this.innovation - this.intercept;
    kalman.measurementNoise = this.noise + this.misfit;
    kalman.update(this.kept);
  }

  /** `update`, as the first half of one that `matchPosterior` ends. */
  updateFirst(): void {
    const { kalman, inner } = this;
    let moved = 0;
    for (let i = 0; i < kalman.size; i++) moved -= inner[i] * kalman.mean[i];
    this.update();
    for (let i = 0; i < kalman.size; i++) moved += inner[i] * kalman.mean[i];
    this.moved = moved;
  }

  /** Gives s the posterior's own mean and variance: no line can say "somewhere on this plateau". */
  matchPosterior(): void {
    const { kalman, cross } = this;
    kalman.project(this.inner, cross);
    const variance = max(kalman.variance, 1e-12);
    kalman.meanStep = (this.shift - this.moved) / variance;
    kalman.varianceStep = (this.shiftVariance - variance) / square(variance);
    kalman.move(cross);
  }

  /** Walks on along s in strides, which are halved wherever the likelihood changes quickly. */
  private integrate(): void {
    const { curve, innovation, priorVariance, tolerance, walk } = this;
    const end = walk[Walk.end];
    const longest = walk[Walk.longest];
    const shortest = longest / (1 << MOST_HALVINGS);
    let from = walk[Walk.shift];
    let fromValue = walk[Walk.value];
    let fromMiss = (innovation - fromValue) / tolerance;
    let stride = walk[Walk.stride];
    let nearest = walk[Walk.nearest];
    let reads = walk[Walk.reads] | 0;
    for (const last = reads + STAGE_READS; from < end && reads < last; reads++) {
      const to = (curve.shift = min(from + stride, end));
      curve.read();
      const toValue = curve.value;
      const toMiss = (innovation - toValue) / tolerance;
      const miss = fromMiss * toMiss < 0 ? 0 : min(abs(fromMiss), abs(toMiss));
      nearest = min(nearest, miss);
      const change = miss < REACH && reads < MOST_READS ? abs(toMiss - fromMiss) : 0;
      if (change > 1.5 && stride > shortest) {
        stride /= 2;
        continue;
      }
      const width = to - from;
      const rise = toValue - fromValue;
      const middle = from + 0.5 * width;
      const value = fromValue + 0.5 * rise;
      // (1 + miss^2 / 32)^-16 is near enough a Gaussian, and never underflows.
      const likelihood = 1 / square(square(square(square(1 + square(fromMiss + toMiss) / 128))));
      const weight = width * likelihood * Math.exp((-0.5 * middle * middle) / priorVariance);
      // Over a stride, each moment is its value at the middle and a twelfth of the product of the changes.
      const byShift = weight * middle;
      const byValue = weight * value;
      const twelfth = weight / 12;
      walk[Walk.total] += weight;
      walk[Walk.s] += byShift;
      walk[Walk.ss] += byShift * middle + twelfth * width * width;
      walk[Walk.f] += byValue;
      walk[Walk.sf] += byShift * value + twelfth * width * rise;
      walk[Walk.ff] += byValue * value + twelfth * rise * rise;
      from = to;
      fromValue = toValue;
      fromMiss = toMiss;
      if (change < 0.75) stride = min(2 * stride, longest);
    }
    walk[Walk.shift] = from;
    walk[Walk.value] = fromValue;
    walk[Walk.stride] = stride;
    walk[Walk.nearest] = nearest;
    walk[Walk.reads] = reads;
  }
}
