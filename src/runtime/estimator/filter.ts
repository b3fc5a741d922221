import { abs, clamp, max, min, square, ZERO_CELSIUS_K, zeros } from '../model/math.js';
import type { Model, Port } from '../model/model.js';
import { Held, type Guard } from './guard.js';
import { Cov, Kalman, State } from './kalman.js';
import { WIDEST_SOC_SIGMA, type Settings } from './settings.js';
import { Flag } from './status.js';
import * as tuning from './tuning.js';

/** What the filter remembers besides its mean and covariance. */
export const enum Memory {
  isReady,
  /** Outliers in a row. */
  doubts,
  /** The open-circuit slope at the last good sample. */
  slope_V,
  /** The recent mean square of the innovations, in their own standard deviations. */
  misfit,
  count,
}

const UNUSABLE = Flag.badCurrent | Flag.badVoltage | Flag.stuckVoltage;
/** SoC may stray this far outside 0 to 1, since the window's ends are no walls. */
const OVERRUN = 0.03;

/** The extended Kalman filter: what its states mean for a cell. kalman.ts has the algebra. */
export class Filter {
  readonly kalman = new Kalman();
  readonly memory = zeros(Memory.count);
  /** The model's voltage before the sample was used. */
  predicted_V = NaN;
  private readonly port: Port;
  /** What the error states add to the model's voltage, and the level that `findSoc` seeks. */
  private correction_V = 0;
  private sought_V = 0;

  constructor(
    private readonly model: Model,
    private readonly guard: Guard,
    private readonly settings: Settings,
  ) {
    const { mean, covariance } = this.kalman;
    this.port = model.port;
    mean[State.soc] = settings.soc >= 0 ? settings.soc : 0.5;
    covariance[Cov.zz] = square(settings.socSigma) + 1e-12;
    covariance[Cov.bb] = square(settings.offsetSigma_A) + 1e-12;
    covariance[Cov.qq] = square(tuning.FADE_SIGMA);
    covariance[Cov.rr] = square(tuning.GROWTH_SIGMA);
    covariance[Cov.uu] = 1;
  }

  /** Takes the guard's sample, and returns its status bits with the filter's added. */
  step(flags: number): number {
    const { memory, port, guard, kalman } = this;
    this.predict();
    port.current_A = guard.current_A - kalman.mean[State.offset];
    this.model.evaluate();
    const result = flags & UNUSABLE ? flags : flags | this.correct(flags);
    if (flags & UNUSABLE) this.predicted_V = port.voltage_V;
    return memory[Memory.isReady] ? result : result | Flag.notReady;
  }

  private predict(): void {
    const { kalman, guard, port, settings } = this;
    const { mean: x, covariance: P } = kalman;
    const { dt_s, state: held } = guard;
    const perAmp = dt_s / settings.capacity_As;
    const current_A = guard.held_A - (guard.unseen_As > 0 ? 0 : x[State.offset]);
    const socByOffset = perAmp * (1 + x[State.fade]);
    const moved = current_A * socByOffset;

    port.soc = x[State.soc] = clamp(x[State.soc] - moved, -OVERRUN, 1 + OVERRUN);
    port.dt_s = dt_s;
    port.current_A = current_A;
    port.temperature_K = guard.temperature_C + ZERO_CELSIUS_K;
    this.model.advance();

    // The error at rest belongs to a place on the curve, so it changes with net travel and hardly with time.
    const travel = abs(held[Held.meanCurrent_A]) * perAmp;
    const restDecay = 1 / (1 + travel / tuning.REST_ERROR_SOC + dt_s / tuning.REST_ERROR_S);
    const slowAge = dt_s / settings.slowTime_s;
    const slowDecay = 1 / (1 + slowAge * (1 + slowAge / 2));
    x[State.restError] *= restDecay;
    x[State.slowError] *= slowDecay;
    kalman.socByOffset = min(socByOffset, tuning.LONGEST_DRIFT / settings.oneC_A);
    kalman.socByFade = clamp(-current_A * perAmp, -1, 1);
    kalman.restDecay = restDecay;
    kalman.slowDecay = slowDecay;
    kalman.propagate();

    const throughput = min(abs(moved), 1);
    P[Cov.zz] += tuning.SOC_NOISE_PER_S * dt_s + tuning.SOC_NOISE_PER_SOC * throughput;
    P[Cov.bb] += square(settings.offsetSigma_A) * min(dt_s / tuning.OFFSET_DRIFT_S, 1);
    P[Cov.qq] += tuning.FADE_NOISE_PER_SOC * throughput;
    P[Cov.rr] += tuning.GROWTH_NOISE_PER_SOC * throughput;
    P[Cov.uu] += 1 - restDecay * restDecay;
    P[Cov.pp] += (1 - slowDecay * slowDecay) * (square(port.slowError_ohm) * held[Held.meanSquare_A2] + 1e-8);
    if (guard.unseen_As > 0) {
      // Unseen charge adds up from sample to sample, so it is deviations that add, not variances.
      const unseen = guard.unseen_As / settings.capacity_As;
      P[Cov.zz] = square(Math.sqrt(P[Cov.zz]) + unseen);
    }
    const widest = square(max(WIDEST_SOC_SIGMA, settings.socSigma));
    if (P[Cov.zz] > 1.1 * widest) kalman.rescale(State.soc, Math.sqrt(widest / P[Cov.zz]));
  }

  private correct(flags: number): number {
    const { kalman, guard, port, memory, settings } = this;
    const { mean: x, covariance: P } = kalman;
    const { current_A, resistance_ohm, restError_V, fastError_ohm } = port;
    const drop_V = current_A * resistance_ohm;
    const health_V = -x[State.growth] * drop_V;
    this.predicted_V = port.voltage_V + health_V;
    this.correction_V = health_V + x[State.restError] * restError_V + x[State.slowError];
    kalman.innovation_V = guard.voltage_V - port.voltage_V - this.correction_V;
    kalman.byOffset = resistance_ohm;
    kalman.byGrowth = -drop_V;
    kalman.byRestError = restError_V;
    // Samples less than a second apart share their fast error, so together they count as one.
    const fast_V2 = square(fastError_ohm * current_A) + square(tuning.SKEW * resistance_ohm * guard.change_A);
    kalman.noise_V2 = square(settings.voltageSigma_V) + fast_V2 / clamp(guard.dt_s, 0.05, 1);
    kalman.gate = tuning.GATE;

    const isLost = memory[Memory.doubts] >= tuning.DOUBTS_TO_REOPEN;
    const isAfresh = isLost || !memory[Memory.isReady] || (flags & Flag.gap) !== 0;
    if (isLost) P[Cov.zz] += square(WIDEST_SOC_SIGMA);
    if (isAfresh) this.acquire();
    else this.linearise();

    if (!kalman.update()) {
      memory[Memory.doubts]++;
      return Flag.outlier;
    }
    memory[Memory.isReady] = 1;
    memory[Memory.doubts] = 0;
    memory[Memory.slope_V] = kalman.bySoc;
    x[State.soc] = clamp(x[State.soc], -OVERRUN, 1 + OVERRUN);
    x[State.offset] = clamp(x[State.offset], -settings.oneC_A, settings.oneC_A);
    x[State.fade] = clamp(x[State.fade], -0.3, 2);
    x[State.growth] = clamp(x[State.growth], -0.8, 9);
    return isLost ? Flag.reopened : 0;
  }

  private linearise(): void {
    const { port, kalman } = this;
    port.socSpan = kalman.innovation_V < 0 ? -tuning.SLOPE_SPAN : tuning.SLOPE_SPAN;
    this.model.differentiate();
    kalman.bySoc = max(port.slope_V, 0);
  }

  /**
   * Far from the truth a tangent misleads. This finds the range of SoC whose voltage fits the sample,
   * and takes the line through its ends, which is as wide on a plateau as the plateau is.
   */
  private acquire(): void {
    const { kalman, guard, port, settings } = this;
    const { mean: x, covariance: P } = kalman;
    const sample_V = guard.voltage_V - this.correction_V;
    const load_A = tuning.START_LOAD * settings.oneC_A + tuning.START_SHARE * abs(port.current_A);
    this.sought_V = sample_V;
    this.findSoc();
    port.socSpan = port.soc > 0.5 ? -0.05 : 0.05;
    this.model.differentiate();
    // What the cell went through before is unknown, and may have left it polarised.
    P[Cov.pp] += square(load_A * (port.slope_V * settings.slowShift_per_A + port.slowError_ohm));

    const doubt_V2 = square(port.restError_V) + P[Cov.pp] + P[Cov.rr] * square(kalman.byGrowth) + kalman.noise_V2;
    const reach_V = 2 * Math.sqrt(doubt_V2);
    this.sought_V = sample_V - reach_V;
    this.findSoc();
    const { soc: low, voltage_V: low_V } = port;
    this.sought_V = sample_V + reach_V;
    this.findSoc();
    // Beyond either end of the curve the range closes up, and the sample says only "at that end".
    const rise_V = max(port.voltage_V - low_V, reach_V);
    kalman.bySoc = rise_V / max(port.soc - low, 0.005);
    kalman.innovation_V = kalman.bySoc * ((low + port.soc) / 2 - x[State.soc]);
    kalman.gate = 1e300;
    port.soc = x[State.soc];
    this.model.evaluate();
  }

  /** Leaves the model evaluated at the SoC that gives the sought voltage. */
  private findSoc(): void {
    const { port } = this;
    port.soc = 0.5;
    for (let stride = (0.5 + OVERRUN) / 2; ; stride /= 2) {
      this.model.evaluate();
      if (stride < 1e-4) return;
      port.soc += port.voltage_V < this.sought_V ? stride : -stride;
    }
  }
}
