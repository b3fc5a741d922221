import { abs, clamp, max, min, square, ZERO_CELSIUS_K, zeros } from '../model/math.js';
import type { Model, Port } from '../model/model.js';
import { Held, type Guard } from './guard.js';
import { Cov, Kalman, State } from './kalman.js';
import { Memory, OVERRUN } from './memory.js';
import type { Settings } from './settings.js';
import { acquire, inherit, INHERITING_S } from './start.js';
import { Flag } from './status.js';
import * as tuning from './tuning.js';

/** The extended Kalman filter: what its states mean for a cell. kalman.ts has the algebra. */
export class Filter {
  readonly kalman = new Kalman();
  readonly memory = zeros(Memory.count);
  readonly port: Port;
  /** The model's voltage before the sample was used. */
  predicted_V = NaN;
  /** The SoC passed in the last step, either way. */
  throughput = 0;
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
    if (memory[Memory.age_s] < INHERITING_S && memory[Memory.isReady]) inherit(this);

    const soc = (x[State.soc] = clamp(x[State.soc] - moved, -OVERRUN, 1 + OVERRUN));
    const { lagTime_s } = port;
    const lagDecay = (kalman.lagDecay = lagTime_s / (lagTime_s + dt_s));
    port.soc = soc + (port.shift = x[State.lag] *= lagDecay);
    port.dt_s = dt_s;
    port.current_A = current_A;
    port.temperature_K = guard.temperature_C + ZERO_CELSIUS_K;
    model.advance();
    const now_A = (port.current_A = guard.current_A - offset_A);
    model.evaluate();
    this.predicted_V = port.voltage_V + x[State.growth] * (kalman.byGrowth = -now_A * port.resistance_ohm);

    const mean_A = guard.state[Held.meanCurrent_A];
    const travel = abs(mean_A) * perAmp;
    const errorDecay = (kalman.errorDecay = 1 / (1 + travel / tuning.ERROR_MEMORY_SOC + dt_s / tuning.ERROR_MEMORY_S));
    const pull = (memory[Memory.pull] /= 1 + travel / tuning.PULL_MEMORY_SOC + dt_s / tuning.PULL_MEMORY_S);
    x[State.error] *= errorDecay;
    kalman.socByOffset = min(socByOffset, 100 / settings.oneC_A);
    kalman.socByFade = clamp(-current_A * perAmp, -1, 1);
    kalman.propagate();

    const throughput = (this.throughput = min(abs(moved), 1));
    let socVariance = P[Cov.zz] + tuning.SOC_NOISE_PER_S * dt_s + tuning.SOC_NOISE_PER_SOC * throughput;
    // Unseen charge adds up from sample to sample, so it is deviations that add, not variances.
    if (unseen_As > 0) socVariance = square(Math.sqrt(socVariance) + unseen_As / settings.capacity_As);
    P[Cov.zz] = socVariance;
    P[Cov.bb] += square(settings.offsetSigma_A) * min(dt_s / tuning.OFFSET_DRIFT_S, 1);
    P[Cov.qq] += (tuning.FADE_NOISE_PER_SOC + tuning.FADE_NOISE_PER_PULL * pull * pull) * throughput;
    P[Cov.rr] += tuning.GROWTH_NOISE_PER_SOC * throughput;
    P[Cov.uu] += (1 - errorDecay * errorDecay) * memory[Memory.error_V2];
    P[Cov.pp] += (1 - lagDecay * lagDecay) * (square(tuning.LAG_ERROR * port.lag_per_A * mean_A) + 1e-10);
    if (socVariance > 1) kalman.narrowSoc();
  }

  /** Uses the sample's voltage, and returns the status bits that this adds to the guard's. */
  correct(flags: number): number {
    const { kalman, guard, port, memory } = this;
    const { mean: x, covariance: P } = kalman;
    const { resistance_ohm } = port;
    const { dt_s } = guard;
    const load_A2 = guard.state[Held.meanSquare_A2];
    this.linearise();
    const slope_V = kalman.bySoc;
    const error_V2 =
      square(tuning.REST_WEIGHT * port.restError_V) +
      square(tuning.SLOW_WEIGHT * port.slowError_ohm) * load_A2 +
      square(tuning.CURVE_SHIFT * slope_V);
    const fast_V2 =
      (square(port.fastError_ohm) * (square(port.current_A) + load_A2)) / 2 +
      square(memory[Memory.isReady] * tuning.SKEW * resistance_ohm * guard.change_A);
    const innovation_V = (kalman.innovation_V = guard.voltage_V - this.predicted_V - x[State.error]);
    memory[Memory.error_V2] = error_V2;
    kalman.byOffset = resistance_ohm;
    kalman.noise_V2 =
      square(this.settings.voltageSigma_V) + (fast_V2 * tuning.FAST_ERROR_S) / clamp(dt_s, 0.05, tuning.FAST_ERROR_S);
    kalman.gate = tuning.GATE;

    let found = 0;
    if (memory[Memory.doubts] >= tuning.DOUBTS_TO_REOPEN) {
      // A lasting miss is put down to the model if it is within a third of the cell's polarisation, half the present
      // drop, or the error that the model was already thought to have. A larger one is put down to SoC.
      const polarised_V2 = square(resistance_ohm + slope_V * port.lag_per_A) * load_A2;
      if (
        square(innovation_V) <
        0.1 * polarised_V2 + square((resistance_ohm * port.current_A) / 2) + square(x[State.error])
      ) {
        P[Cov.uu] += square(innovation_V);
      } else {
        P[Cov.zz] += square(tuning.WIDEST_SOC_SIGMA);
        found = Flag.reopened;
      }
    }
    const isAfresh = found || flags & Flag.gap || !memory[Memory.isReady];
    if (isAfresh) acquire(this);
    const priorVariance = P[Cov.zz];
    const priorSurface = x[State.soc] + x[State.lag];
    const isUsed = kalman.update();
    if (!isUsed) {
      memory[Memory.doubts]++;
      return Flag.outlier;
    }
    memory[Memory.isReady] = 1;
    memory[Memory.doubts] = 0;
    // Correcting an estimate that claimed nothing is no sign of a lasting error.
    const isFirstFix = isAfresh || priorVariance > tuning.CLUELESS_VARIANCE;
    const pull = (memory[Memory.pull] = isFirstFix
      ? 0
      : memory[Memory.pull] + x[State.soc] + x[State.lag] - priorSurface);
    const excess = x[State.soc] - clamp(x[State.soc], -OVERRUN, 1 + OVERRUN);
    if (excess !== 0) {
      // The lag takes back its part of a correction that SoC cannot follow, or the two would run away together.
      x[State.soc] -= excess;
      x[State.lag] -= (excess * P[Cov.zp]) / P[Cov.zz];
    }
    x[State.lag] = clamp(x[State.lag], -1, 1);
    x[State.fade] = clamp(x[State.fade], -0.3, 2);
    const growth = (x[State.growth] = clamp(x[State.growth], -0.8, 9));

    // The estimate is a weighted mean of what each voltage said, so a lasting error enters with the same weights.
    // A model whose resistance had to be corrected is likely to be wrong in other ways too.
    const bias_V2 =
      square(port.doubt) * error_V2 + square(growth * resistance_ohm) * load_A2 + square(tuning.LEAST_BIAS_V);
    const bias = min((tuning.BIAS_SHARE * Math.sqrt(bias_V2)) / (kalman.bySoc + 1e-9), 0.1);
    memory[Memory.bias] += (1 - P[Cov.zz] / priorVariance) * (bias - memory[Memory.bias]);
    if (port.branchError_V > 0) {
      const floor = square((tuning.BRANCH_WEIGHT * port.branchError_V) / (kalman.bySoc + 1e-9));
      P[Cov.zz] = clamp(floor, P[Cov.zz], priorVariance);
    }
    const isAstray = square(x[State.error]) > 4 * bias_V2 || abs(pull) > 0.15 || growth < -0.7 || growth > 3;
    return isAstray ? found | Flag.mismatch : found;
  }

  /** Sets the update's dV/dSoC. On a plateau's edge the steep side would claim knowledge that the flat side denies. */
  private linearise(): void {
    const { port, memory, model, socSigma } = this;
    const { dt_s } = this.guard;
    const span = (port.socSpan = (port.soc > 0.5 ? -1 : 1) * clamp(3 * socSigma, tuning.SLOPE_SPAN, 1));
    model.differentiate();
    let { slope_V } = port;
    if (socSigma > tuning.UNSURE) {
      port.socSpan = -span;
      model.differentiate();
      slope_V = min(slope_V, port.slope_V);
    }
    const weight = dt_s / (dt_s + tuning.SLOPE_MEMORY_S);
    this.kalman.bySoc = memory[Memory.slope_V] += weight * (max(slope_V, 0) - memory[Memory.slope_V]);
  }
}
