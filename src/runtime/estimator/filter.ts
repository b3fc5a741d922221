import { abs, clamp, isBetween, max, min, square, ZERO_CELSIUS_K, zeros } from '../model/math.js';
import type { Model, Port } from '../model/model.js';
import { heedKnee } from './curve.js';
import { addDoubt, addScatter, reopen } from './doubt.js';
import { Held, type Guard } from './guard.js';
import { Cov, Kalman, State } from './kalman.js';
import { Memory, OVERRUN } from './memory.js';
import { beginReview, endReview } from './review.js';
import type { Settings } from './settings.js';
import { acquire } from './start.js';
import { Flag } from './status.js';
import * as tuning from './tuning.js';

/** After SoC has jumped beyond its band, the band holds this share of the jump for a while, up to a most. */
const JUMP_SHARE = 0.4;
const MOST_JUMP = 0.12;

/** The extended Kalman filter: what its states mean for a cell. kalman.ts has the algebra. */
export class Filter {
  readonly kalman = new Kalman();
  readonly memory = zeros(Memory.count);
  readonly port: Port;
  /** The model's voltage before the sample was used. */
  predicted_V = NaN;
  /** Input: the standard deviation of SoC, as last published. */
  socSigma = 0;
  /** Scratch for `acquire`. */
  sought_V = 0;

  constructor(
    readonly model: Model,
    readonly guard: Guard,
    readonly settings: Settings,
  ) {
    this.port = model.port;
  }

  start(): void {
    const { settings } = this;
    const { mean, covariance } = this.kalman;
    mean[State.soc] = settings.soc >= 0 ? settings.soc : 0.5;
    covariance[Cov.zz] = square(settings.socSigma) + 1e-12;
    covariance[Cov.bb] = square(settings.offsetSigma_A) + 1e-12;
    covariance[Cov.qq] = square(tuning.FADE_SIGMA);
    covariance[Cov.rr] = square(tuning.GROWTH_SIGMA);
  }

  /** Counts the charge of the guard's sample, steps the model, and evaluates it. */
  predict(): void {
    const { kalman, guard, port, settings, memory, model } = this;
    const { mean: x, covariance: P } = kalman;
    const { dt_s, unseen_As } = guard;
    const perAmp = dt_s / settings.capacity_As;
    const offset_A = x[State.offset];
    const current_A = guard.held_A - (unseen_As > 0 ? 0 : offset_A);
    const socByOffset = perAmp * (1 + x[State.fade]);
    const moved = current_A * socByOffset;

    const soc = (x[State.soc] = clamp(x[State.soc] - moved, -OVERRUN, 1 + OVERRUN));
    const { lagTime_s } = port;
    const lagDecay = (kalman.lagDecay = lagTime_s / (lagTime_s + dt_s));
    port.soc = soc + (port.shift = x[State.lag] *= lagDecay);
    port.dt_s = dt_s;
    port.current_A = current_A;
    port.temperature_K = guard.temperature_C + ZERO_CELSIUS_K;
    model.advance();
    port.current_A = guard.current_A - offset_A;
    model.evaluate();
    // Noise in the current moves no voltage, which would pass for a low resistance.
    kalman.byGrowth = (offset_A - guard.steady_A) * port.resistance_ohm;
    this.predicted_V = port.voltage_V + x[State.growth] * kalman.byGrowth;
    if (guard.isBlurred) kalman.byGrowth = 0;

    const mean_A = guard.state[Held.meanCurrent_A];
    const travel = abs(mean_A) * perAmp;
    const errorDecay = (kalman.errorDecay = 1 / (1 + travel / tuning.ERROR_MEMORY_SOC + dt_s / tuning.ERROR_MEMORY_S));
    x[State.error] *= errorDecay;
    kalman.socByOffset = min(socByOffset, 100 / settings.oneC_A);
    kalman.socByFade = clamp(-current_A * perAmp, -1, 1);
    kalman.propagate();

    memory[Memory.unreviewed_s] += dt_s;
    // A guessed current teaches nothing of health.
    if (unseen_As === 0) memory[Memory.throughput] = min(memory[Memory.throughput] + abs(moved), 1);
    // Unseen charge adds up from sample to sample, so it is deviations that add, not variances.
    if (unseen_As > 0) P[Cov.zz] = square(Math.sqrt(P[Cov.zz]) + unseen_As / settings.capacity_As);
    else if (dt_s > tuning.SPARSE_S)
      P[Cov.zz] += tuning.ALIASING * guard.state[Held.restlessness] * square(min(abs(guard.change_A) * perAmp, 1));
    const kneeVariance = memory[Memory.slope_V] > tuning.STEEP_V ? square(tuning.KNEE_SHIFT) : 1e-10;
    P[Cov.uu] += (1 - errorDecay * errorDecay) * memory[Memory.error_V2];
    P[Cov.pp] += (1 - lagDecay * lagDecay) * (square(tuning.LAG_ERROR * port.lag_per_A * mean_A) + kneeVariance);
    if (P[Cov.zz] > 1) kalman.narrowSoc();
  }

  /** Uses the sample's voltage, and returns the status bits that this adds to the guard's. */
  correct(flags: number): number {
    const { kalman, memory } = this;
    const { mean: x, covariance: P } = kalman;
    const isLasting = memory[Memory.doubts] >= tuning.DOUBTS_TO_REOPEN;
    const isDue = memory[Memory.unreviewed_s] >= tuning.REVIEW_S || memory[Memory.age_s] < tuning.EAGER_S || isLasting;
    if (isDue) beginReview(this);
    this.weighSample();
    const isReopened = isLasting && reopen(this);
    const isAfresh = isReopened || flags & Flag.gap || !memory[Memory.isReady];
    if (isAfresh) acquire(this);
    else heedKnee(this);

    const priorSurface = x[State.soc] + x[State.lag];
    const priorVariance = P[Cov.zz];
    const isUsed = kalman.update();
    const correction = x[State.soc] + x[State.lag] - priorSurface;
    memory[Memory.narrowed] += priorVariance - P[Cov.zz];
    if (isAfresh) {
      const jump = isReopened ? min(JUMP_SHARE * abs(correction) - this.socSigma, MOST_JUMP) : 0;
      memory[Memory.unrest] = max(memory[Memory.unrest], jump);
      memory[Memory.pull] = memory[Memory.corrected] = 0;
      memory[Memory.isReady] = 1;
    } else {
      memory[Memory.corrected] += correction;
      if (isUsed || isBetween(memory[Memory.doubts], 1, tuning.SCATTERING_DOUBTS)) addScatter(this);
    }
    // The sample at a step may be excused, which clears no doubt.
    if (isAfresh || square(kalman.innovation_V) < tuning.GATE * kalman.variance_V2) {
      memory[Memory.doubts] = memory[Memory.doubted_V] = 0;
      memory[Memory.doubtedStep_A] = this.guard.change_A;
    } else {
      addDoubt(this, isUsed);
    }
    this.keepInBounds();
    if (isDue) endReview(this);
    if (this.port.branchError_V > 0) {
      const floor = square((tuning.BRANCH_WEIGHT * this.port.branchError_V) / (kalman.bySoc + 1e-9));
      P[Cov.zz] = clamp(floor, P[Cov.zz], priorVariance);
    }
    return (isUsed ? 0 : Flag.outlier) | (isReopened ? Flag.reopened : 0);
  }

  /** Sets the update's slope, innovation and noise. */
  private weighSample(): void {
    const { kalman, guard, port, memory } = this;
    const { resistance_ohm } = port;
    const sharing = tuning.FAST_ERROR_S / clamp(guard.dt_s, 0.05, tuning.FAST_ERROR_S);
    const fast_V2 = (square(port.fastError_ohm) * (square(port.current_A) + guard.state[Held.meanSquare_A2])) / 2;
    // A start is no step.
    const step_V = memory[Memory.isReady] * resistance_ohm * abs(guard.change_A);
    kalman.noise_V2 = square(this.settings.voltageSigma_V) + sharing * (fast_V2 + memory[Memory.scatter_V2]);
    kalman.damping_V2 = sharing * square(port.stepError * step_V);
    kalman.excused_V = tuning.SKEW * step_V;
    kalman.byOffset = resistance_ohm;
    kalman.bySoc = memory[Memory.slope_V];
    kalman.innovation_V = guard.voltage_V - this.predicted_V - kalman.mean[State.error];
  }

  private keepInBounds(): void {
    const { mean: x, covariance: P } = this.kalman;
    const excess = x[State.soc] - clamp(x[State.soc], -OVERRUN, 1 + OVERRUN);
    if (excess !== 0) {
      // The lag takes back its part of a correction that SoC cannot follow, or the two would run away together.
      x[State.soc] -= excess;
      x[State.lag] -= (excess * P[Cov.zp]) / P[Cov.zz];
    }
    const mostOffset_A = tuning.MOST_OFFSET_C * this.settings.oneC_A;
    x[State.offset] = clamp(x[State.offset], -mostOffset_A, mostOffset_A);
    x[State.lag] = clamp(x[State.lag], -1, 1);
    x[State.fade] = clamp(x[State.fade], -0.3, 2);
    x[State.growth] = clamp(x[State.growth], -0.8, 9);
  }
}
