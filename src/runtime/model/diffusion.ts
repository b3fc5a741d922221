import { zeros } from './math.js';

/** Diffusion as decaying modes. The shell network, 3RC and Pade differ only in these numbers. */
export interface Modes {
  /** a_i: each mode's share of the steady offset. */
  weights: number[];
  /** 1 / b_i: each mode's rate, in units of one over the diffusion time. */
  rates: number[];
}

/** The slowest mode of a sphere decays in this share of its diffusion time. */
export const SLOWEST_MODE = 0.0495;

/** The state of a set of modes. Steps are exact under a constant input, however long. */
export class ModeBank {
  /** Each mode's part of the offset. */
  readonly lags: number[];
  /** Input: the interval over the diffusion time. */
  elapsed = 0;
  /** Input: the offset that the present current would settle at. */
  target = 0;
  /** Output: at the end of the interval, offset = free + gain * target. */
  free = 0;
  gain = 0;
  private readonly weights: number[];
  private readonly rates: number[];

  constructor(modes: Modes) {
    this.weights = modes.weights;
    this.rates = modes.rates;
    this.lags = zeros(modes.rates.length);
  }

  /** Takes the step. */
  advance(): void {
    const { lags, weights, rates, target } = this;
    const exponent = -this.elapsed;
    let offset = 0;
    for (let i = 0, count = lags.length; i < count; i++) {
      // w <- a u + (w - a u) exp(-dt / (b tau))
      const settled = weights[i] * target;
      const lag = settled + (lags[i] - settled) * Math.exp(exponent * rates[i]);
      lags[i] = lag;
      offset += lag;
    }
    this.free = offset;
    this.gain = 0;
  }

  /** Looks ahead over the interval, for a current not yet chosen. The state stays as it is. */
  project(): void {
    const { lags, weights, rates } = this;
    const exponent = -this.elapsed;
    let free = 0;
    let gain = 0;
    for (let i = 0, count = lags.length; i < count; i++) {
      if (exponent === 0) {
        free += lags[i];
        continue;
      }
      const decay = Math.exp(exponent * rates[i]);
      free += lags[i] * decay;
      gain += weights[i] * (1 - decay);
    }
    this.free = free;
    this.gain = gain;
  }
}
