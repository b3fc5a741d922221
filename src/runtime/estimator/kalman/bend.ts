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

export class BentMeasurement {
  /** Inputs: a, b, the innovation at the mean, and the variance of the noise. */
  readonly inner: number[];
  readonly outer: number[];
  innovation = 0;
  noise = 0;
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
  /** The least miss of any s, in tolerances. */
  private nearest = 0;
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
    const { kalman, inner, outer, row } = this;
    kalman.spread(inner);
    this.priorVariance = max(kalman.variance, 1e-12);
    kalman.spread(outer);
    this.tolerance = Math.sqrt(max(kalman.variance, 0) + this.noise);
    this.integrate();
    const { slope } = this;
    for (let i = 0, size = kalman.size; i < size; i++) row[i] = slope * inner[i] + outer[i];
    kalman.spread(row);
    this.variance = max(kalman.variance, 0) + this.noise + this.misfit;
    // Where no s comes near, the line is fitted to the prior and its misfit would excuse anything.
    this.surprise = max(square(this.innovation - this.intercept) / this.variance, square(this.nearest));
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

  /** The same, and s then gets the posterior's own mean and variance: no line can say "somewhere on this plateau". */
  updateExactly(): void {
    const { kalman, cross, inner } = this;
    let moved = 0;
    for (let i = 0; i < kalman.size; i++) moved -= inner[i] * kalman.mean[i];
    this.update();
    for (let i = 0; i < kalman.size; i++) moved += inner[i] * kalman.mean[i];
    kalman.project(inner, cross);
    const variance = max(kalman.variance, 1e-12);
    kalman.meanStep = (this.shift - moved) / variance;
    kalman.varianceStep = (this.shiftVariance - variance) / square(variance);
    kalman.move(cross);
  }

  /** Walks along s in strides, which are halved wherever the likelihood changes quickly. */
  private integrate(): void {
    const { curve, innovation, priorVariance, tolerance } = this;
    const sigma = Math.sqrt(priorVariance);
    const end = max(min(REACH * sigma, curve.most), 1e-3 * sigma);
    let from = (curve.shift = min(max(-REACH * sigma, curve.least), -1e-3 * sigma));
    const longest = (end - from) / (this.strides - 1e-6);
    const shortest = longest / (1 << MOST_HALVINGS);
    curve.read();
    let fromValue = curve.value;
    let fromMiss = (innovation - fromValue) / tolerance;
    let nearest = 1e9;
    // The weighted sums of 1, s, s^2, f, s f and f^2.
    let total = 1e-300;
    let s = 0;
    let ss = 0;
    let f = 0;
    let sf = 0;
    let ff = 0;
    for (let stride = longest, reads = 0; from < end; reads++) {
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
      total += weight;
      s += byShift;
      ss += byShift * middle + twelfth * width * width;
      f += byValue;
      sf += byShift * value + twelfth * width * rise;
      ff += byValue * value + twelfth * rise * rise;
      from = to;
      fromValue = toValue;
      fromMiss = toMiss;
      if (change < 0.75) stride = min(2 * stride, longest);
    }
    const shift = (this.shift = s / total);
    const meanValue = f / total;
    const shiftVariance = (this.shiftVariance = max(ss / total - shift * shift, 1e-14));
    const slope = (this.slope = (sf / total - shift * meanValue) / shiftVariance);
    this.intercept = meanValue - slope * shift;
    this.misfit = max(ff / total - square(meanValue) - slope * slope * shiftVariance, 0);
    this.nearest = nearest;
    this.evidence = total / (sigma * tolerance);
  }
}
