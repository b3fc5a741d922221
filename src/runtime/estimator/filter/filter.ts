// The states of states.ts, on one cell's model. Charge is counted at every sample. The samples' innovations are
// gathered in a window, whose mean is one measurement.
import { abs, clamp, clear, max, min, square, ZERO_CELSIUS_K, zeros } from '../../model/math.js';
import type { Model, Port } from '../../model/model.js';
import { BentMeasurement, type Curve } from '../kalman/bend.js';
import { Kalman, packed } from '../kalman/kalman.js';
import type { Settings } from '../settings.js';
import { FEATURE_V, NOISE_MEMORY_S, OVERRUN } from '../tuning.js';
import { Conditions, History, NOWHERE, Signal, Since } from './conditions.js';
import { Knots, STATE_COUNT } from './knots.js';
import {
  CAPACITY,
  CHARGE,
  Effect,
  ERROR,
  GROWTH,
  LOCAL_GROWTH,
  OFFSET,
  Process,
  STATES,
  SURFACE_TERMS,
  UNSEEN,
  VOLTAGE_TERMS,
} from './states.js';

/** One sample, in finite numbers. */
export interface Sample {
  dt_s: number;
  /** The mean over the interval, and the variance of the charge that this counts, in nominal capacities. */
  held_A: number;
  drawnVariance: number;
  /** From 0 to 1: how little the reading says of the rest of the interval. */
  blur: number;
  /** At the instant of the voltage, without its noise. */
  steady_A: number;
  voltage_V: number;
  temperature_C: number;
}

/** Sums over the window. Those of the signals follow. */
const enum Window {
  samples,
  covered_s,
  innovation_V,
  noise_V2,
  signals,
}

/** More doubt than this is doubt of the whole range. */
export const WIDEST_SIGMA = 0.5;

export class Filter implements Curve {
  readonly kalman = new Kalman(STATE_COUNT);
  readonly measurement: BentMeasurement = new BentMeasurement(this.kalman, this);
  readonly knots: Knots;
  readonly window = zeros(Window.signals + Signal.count);
  /** Output of `describe`. */
  readonly process = new Process();
  readonly now: Conditions;
  readonly port: Port;
  /** Output of `expect`. */
  predicted_V = NaN;
  /** Output of `place`: what the states add to the model's voltage. */
  added_V = 0;
  /** Input of `gather`: the variance of the sample's own error. */
  noise_V2 = 0;
  /** Input of `weigh`, from 0 to 1: a current that is mostly ripple, or is itself inferred, shows no resistance. */
  clarity = 0.5;
  /** Input: the SoC as reported, at which the model reads its tables. */
  soc = 0.5;
  /** See Curve. */
  shift = 0;
  value = 0;
  least = 0;
  most = 0;
  /** From `changeSlope`: the battery is idle, and only noise has changed the sensitivities. */
  private isAsBefore = false;
  private readonly row = zeros(STATE_COUNT);

  constructor(
    readonly model: Model,
    public sample: Sample,
    readonly settings: Settings,
  ) {
    this.port = model.port;
    this.knots = new Knots(this.kalman, settings.uncertainty.curve_soc);
    this.now = new Conditions(settings, model.port);
  }

  /** Fills `process` for one state. */
  describe(state: number): void {
    const { process } = this;
    process.sigma = process.fading = process.drift = process.byCount = 0;
    STATES[state].describe(this.now, process);
  }

  /** Gives one state its prior again. */
  reset(state: number): void {
    this.describe(state);
    this.kalman.clear(state);
    this.kalman.covariance[packed(state, state)] = square(this.process.sigma);
  }

  /** The first state holds SoC and its variance, with no correlation. This turns those into the charge's. */
  socToCharge(): void {
    const { kalman, row } = this;
    const x = kalman.mean;
    for (let i = 0; i < STATE_COUNT; i++) row[i] = i === CAPACITY ? x[CHARGE] - 1 : 0;
    kalman.shear(CHARGE, row);
    x[CHARGE] += row[CAPACITY] * x[CAPACITY];
  }

  /** Puts the model at rest. */
  forgetLoad(): void {
    const { history } = this.now;
    clear(this.model.states);
    history[History.quick_A] = history[History.slow_A] = history[History.surface_A] = history[History.branch] = 0;
  }

  /** Counts the sample's charge, and steps the model. */
  count(): void {
    const { sample, port, now } = this;
    const x = this.kalman.mean;
    const current_A = sample.held_A + (now.history[History.unseen_A] > 0 ? x[UNSEEN] : -x[OFFSET]);
    const charge = x[CHARGE] - (current_A * sample.dt_s) / this.settings.capacity_As;
    // Counting stops just beyond the ends, but never pulls back what the voltage put there.
    x[CHARGE] = clamp(charge, min(-x[CAPACITY] - 2 * OVERRUN, x[CHARGE]), max(1 + OVERRUN, x[CHARGE]));
    now.since[Since.drawnVariance] += sample.drawnVariance;
    this.locate();
    port.dt_s = sample.dt_s;
    // A restless load that is seldom sampled was nearer its mean, for most of the interval, than its last reading.
    port.current_A = current_A + sample.blur * (now.history[History.slow_A] - current_A);
    port.temperature_K = sample.temperature_C + ZERO_CELSIUS_K;
    this.model.advance();
    now.current_A = current_A;
    now.advance();
    now.growth = max(1 + x[GROWTH] + x[LOCAL_GROWTH], 0.1);
    now.summarise();
  }

  /** Works out the voltage that the states predict for the sample. */
  expect(): void {
    const { port, now } = this;
    const x = this.kalman.mean;
    now.current_A = this.sample.steady_A + (now.history[History.unseen_A] > 0 ? x[UNSEEN] : -x[OFFSET]);
    now.sense();
    this.place();
    port.current_A = now.current_A;
    this.model.evaluate();
    this.predicted_V = port.voltage_V + this.added_V;
  }

  /** Adds up the states' effects, and puts the model at the place on its curve that they give. */
  place(): void {
    const { signals } = this.now;
    const x = this.kalman.mean;
    const terms = VOLTAGE_TERMS;
    let added_V = 0;
    for (let k = 0, end = terms.length; k < end;) added_V = added_V + x[terms[k++]] * signals[terms[k++]];
    this.added_V = added_V;
    this.locate();
  }

  /** Puts the model back at the place last found. */
  seat(): void {
    const { port } = this;
    port.soc = clamp(this.knots.place, -1, 2);
    port.shift = port.soc - this.soc;
  }

  private locate(): void {
    const { knots } = this;
    const { signals } = this.now;
    const x = this.kalman.mean;
    const terms = SURFACE_TERMS;
    let charge = 0;
    for (let k = 0, end = terms.length; k < end;) charge = charge + x[terms[k++]] * signals[terms[k++]];
    knots.charge = charge;
    knots.locate();
    this.seat();
  }

  /** Brings the covariance up to date with what has been counted. */
  propagate(): void {
    const { kalman, process, now } = this;
    for (let i = 0; i < STATES.length; i++) {
      this.describe(i);
      const decay = (kalman.decay[i] = 1 / (1 + process.fading));
      kalman.processNoise[i] = (1 - decay * decay) * square(process.sigma) + process.drift;
      kalman.coupling[i] = process.byCount;
    }
    kalman.propagate();
    for (let i = 0; i < Since.count; i++) now.since[i] = 0;
    now.summarise();
    const P = kalman.covariance;
    if (P[0] <= square(WIDEST_SIGMA)) return;
    // Scaling a row and its column keeps the covariance positive.
    const factor = WIDEST_SIGMA / Math.sqrt(P[0]);
    for (let i = 0; i < STATE_COUNT; i++) P[packed(i, CHARGE)] *= factor;
    P[0] *= factor;
  }

  /** Adds the sample to the window. */
  gather(): void {
    const { window, sample } = this;
    const { signals } = this.now;
    window[Window.samples]++;
    window[Window.covered_s] += sample.dt_s;
    window[Window.innovation_V] += sample.voltage_V - this.predicted_V;
    window[Window.noise_V2] += this.noise_V2;
    for (let i = 0, at = Window.signals; i < Signal.count; i++) window[at++] += signals[i];
  }

  discard(): void {
    const { window } = this;
    for (let i = 0; i < Window.signals + Signal.count; i++) window[i] = 0;
  }

  /** Sets up the window's measurement for its fit. The model must be as `expect` left it, until that is done. */
  weigh(): void {
    const { window, measurement, knots } = this;
    const { inner, outer } = measurement;
    const samples = window[Window.samples];
    for (let i = 0; i < STATES.length; i++) {
      const { effect, signal } = STATES[i];
      const mean = window[Window.signals + signal] / samples;
      inner[i] = effect === Effect.surface ? knots.stretch * mean : 0;
      outer[i] = effect === Effect.voltage || effect === Effect.current ? mean : 0;
    }
    knots.sense(inner);
    outer[GROWTH] *= this.clarity;
    outer[LOCAL_GROWTH] *= this.clarity;
    const independent = clamp(window[Window.covered_s] / NOISE_MEMORY_S, 1, samples);
    measurement.innovation = window[Window.innovation_V] / samples;
    measurement.noise = window[Window.noise_V2] / samples / independent;
    this.least = -OVERRUN - this.port.soc;
    this.most = 1 + OVERRUN - this.port.soc;
    measurement.supposedVariance = 0;
  }

  /** The same for this sample alone. */
  weighAlone(): void {
    this.discard();
    this.expect();
    this.gather();
    this.weigh();
  }

  read(): void {
    const { port } = this;
    const span = (port.socSpan = this.shift || 1e-9);
    this.model.differentiate();
    this.value = span * port.slope_V;
  }

  /**
   * Comes between the fit and `update`. The filter knows slope * place + error far better than either term, so
   * any change of slope would seem to tell them apart. The model's slopes are not the battery's to that precision:
   * unless the change is a real feature, the error takes it up, and what was known stays the same.
   */
  changeSlope(): void {
    const { measurement, row } = this;
    const { history } = this.now;
    const change_V = measurement.slope - history[History.slope_V] / this.knots.stretch;
    const moved = this.knots.place + measurement.shift - history[History.idlePlace];
    this.isAsBefore = this.now.isIdle() && abs(moved) < OVERRUN && abs(change_V) < measurement.slope / 2;
    if (this.isAsBefore) return;
    const taken_V = change_V / (1 + (square(change_V) * measurement.priorVariance) / square(FEATURE_V));
    for (let i = 0; i < STATE_COUNT; i++) row[i] = -taken_V * measurement.inner[i];
    this.kalman.shear(ERROR, row);
    history[History.slope_V] = measurement.slope * this.knots.stretch;
  }

  update(): void {
    if (this.isAsBefore) {
      // Were the sensitivities to follow the noise, it would pass for evidence, day after day.
      this.measurement.repeat();
      this.shift = 0;
      this.discard();
      return;
    }
    this.measurement.update();
    this.keepOnCurve();
    this.settle();
  }

  /** The line knows no ends, so the place is brought back to the curve, with all that is correlated with it. Leaves its move in `shift`. */
  private keepOnCurve(): void {
    const { kalman, knots, row } = this;
    const before = knots.place;
    this.place();
    const excess = knots.place - clamp(knots.place, -OVERRUN, 1 + OVERRUN);
    this.shift = knots.place - excess - before;
    if (excess === 0) return;
    kalman.project(this.measurement.inner, row);
    kalman.meanStep = -excess / (kalman.variance + 1e-12);
    kalman.varianceStep = 0;
    kalman.move(row);
  }

  /**
   * The place has been corrected by `shift`, in finding out where the battery is. No charge moved with it, so the
   * charge's doubt is made to follow the capacity's as it would have at the new place.
   */
  rebase(): void {
    const { row } = this;
    for (let i = 0; i < STATE_COUNT; i++) row[i] = i === CAPACITY ? clamp(this.shift, -1, 1) : 0;
    this.kalman.shear(CHARGE, row);
  }

  /** Ends any update: starts a new window, and keeps the states possible. */
  settle(): void {
    const { kalman } = this;
    this.now.history[History.slope_V] = this.measurement.slope * this.knots.stretch;
    this.now.history[History.idlePlace] = this.now.isIdle() ? this.knots.place : NOWHERE;
    this.discard();
    kalman.least = -0.9;
    kalman.most = 200;
    kalman.confine(GROWTH);
    kalman.least = -0.8;
    kalman.most = 2;
    kalman.confine(CAPACITY);
  }
}
