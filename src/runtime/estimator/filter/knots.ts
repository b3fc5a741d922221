// The battery's own curve: the charge at which it reaches each place on the model's curve.
//
//   1 - charge = (1 - place) (1 + capacity) + warp(place)
//
// The warp is a state at each of a few knots. The voltage sees only this sum, so cycling over part of the range can
// teach no more of the capacity than the warp's prior allows, however long it goes on.
import { abs, clamp, max, square } from '../../model/math.js';
import { packed, type Kalman } from '../kalman/kalman.js';
import { KNOTS, MOST_STRETCH, WARP_LENGTH } from '../tuning.js';
import { CAPACITY, STATES } from './states.js';

const WARP = STATES.length;
export const STATE_COUNT = WARP + KNOTS.length;
const LAST_SEGMENT = KNOTS.length - 2;
const MIDDLE = KNOTS.length >> 1;

export class Knots {
  /** Each of these two is worked out from the other. */
  charge = 0;
  place = 0;
  /** Output of `locate`: d(place) / d(charge). */
  stretch = 1;
  /** Input of `widen`. */
  widening = 0.5;
  /** Outputs of `assess`: the prior's deviation, the square of the warp over it, and the warp's variance now. */
  sigma = 0;
  misfit = 0;
  variance = 0;
  /** The knot below the place, and the share of the one above. */
  private lower = 0;
  private share = 0;

  constructor(
    private readonly kalman: Kalman,
    private readonly sigmas: number[],
  ) {
    for (let k = 0; k < KNOTS.length; k++) kalman.decay[WARP + k] = 1;
  }

  /** Adds a multiple of the prior, P[j][k] = sigma_j sigma_k exp(-|place_j - place_k| / length). */
  widen(): void {
    const { sigmas, widening } = this;
    const P = this.kalman.covariance;
    for (let k = 0; k < KNOTS.length; k++) {
      for (let j = 0; j <= k; j++) {
        const correlation = Math.exp(-abs(KNOTS[k] - KNOTS[j]) / WARP_LENGTH);
        P[packed(WARP + k, WARP + j)] += widening * sigmas[k] * sigmas[j] * correlation;
      }
    }
  }

  /** Compares the warp with its prior, at the place last located. */
  assess(): void {
    const { lower, share, sigmas } = this;
    const { mean: x, covariance: P } = this.kalman;
    const k = WARP + lower;
    this.variance = max((1 - share) * P[packed(k, k)] + share * P[packed(k + 1, k + 1)], 0);
    this.sigma = sigmas[lower] + share * (sigmas[lower + 1] - sigmas[lower]);
    this.misfit = square((x[k] + share * (x[k + 1] - x[k])) / (this.sigma + 1e-9));
  }

  /** From `charge` to `place`. */
  locate(): void {
    const x = this.kalman.mean;
    const capacity = 1 + x[CAPACITY];
    const drawn = 1 - this.charge;
    const knots = KNOTS;
    let k = (1 - knots[MIDDLE]) * capacity + x[WARP + MIDDLE] > drawn ? MIDDLE : 0;
    while (k < LAST_SEGMENT && (1 - knots[k + 1]) * capacity + x[WARP + 1 + k] > drawn) k++;
    const warp = x[WARP + k];
    const width = knots[k + 1] - knots[k];
    const rise = x[WARP + 1 + k] - warp;
    const ownWidth = width * capacity - rise;
    const share = (this.share = clamp(((1 - knots[k]) * capacity + warp - drawn) / ownWidth, 0, 1));
    this.lower = k;
    this.place = 1 - (drawn - warp - share * rise) / capacity;
    this.stretch = 1 / clamp(ownWidth / width, capacity / MOST_STRETCH, capacity * MOST_STRETCH);
  }

  /** From `place` to `charge`. */
  invert(): void {
    const { place } = this;
    const x = this.kalman.mean;
    let k = 0;
    while (k < LAST_SEGMENT && KNOTS[k + 1] < place) k++;
    const share = clamp((place - KNOTS[k]) / (KNOTS[k + 1] - KNOTS[k]), 0, 1);
    this.charge = 1 - (1 - place) * (1 + x[CAPACITY]) - x[WARP + k] - share * (x[WARP + k + 1] - x[WARP + k]);
  }

  /** Fills d(place) / d(state) for the capacity and the knots, at the place last located. */
  sense(sensitivities: number[]): void {
    const { lower, share, stretch } = this;
    for (let k = 0; k < KNOTS.length; k++) sensitivities[WARP + k] = 0;
    sensitivities[WARP + lower] = stretch * (1 - share);
    sensitivities[WARP + lower + 1] = stretch * share;
    sensitivities[CAPACITY] = stretch * (1 - KNOTS[lower] - share * (KNOTS[lower + 1] - KNOTS[lower]));
  }
}
