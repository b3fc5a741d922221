// What the states' priors, process noises and sensitivities depend on.
import { abs, clamp, max, min, square, zeros } from '../../model/math.js';
import type { Port } from '../../model/model.js';
import type { Settings } from '../settings.js';
import * as tuning from '../tuning.js';

/** A state's effect is its value times one of these. */
export const enum Signal {
  one,
  /** The voltage for each ampere of the sensor's offset, and of a current that it does not show. */
  offset_ohm,
  unseen_ohm,
  /** Minus the drop across the model's prompt resistance: of the present current, and of that after two lags. */
  drop_V,
  quickDrop_V,
  slowDrop_V,
  /** Minus the SoC by which the model holds the surface back. */
  lag,
  /** Minus what is left of a lag that the surface had at the start. */
  inherited,
  /** The branch of hysteresis, from -1 to 1, and the voltage by which the model's own may still be wrong. */
  branch,
  unknownBranch_V,
  count,
}

/** What has happened since the covariance was last brought up to date. */
export const enum Since {
  elapsed_s,
  /** The part of that time for which the sensor read nothing. */
  unread_s,
  /** The net charge drawn, in nominal capacities, and the variance that sampling added to it. */
  drawn,
  drawnVariance,
  count,
}

/** What is remembered of the load. */
export const enum History {
  quick_A,
  slow_A,
  /** The current as the particles' surfaces feel it. */
  surface_A,
  meanSquare_A2,
  branch,
  /** The time since the start, in time constants of the surface's lag. */
  age,
  /** The deviation of a current that the sensor does not show: zero while it reads one. */
  unseen_A,
  /** The slope of the last measurement, in volts for each nominal capacity. */
  slope_V,
  /** The place on the curve at which that slope was taken, or NOWHERE if the battery was not idle then. */
  idlePlace,
  /** By what share the model's errors have proved larger than its cell states. */
  doubt,
  count,
}

/** The rate of a sphere's faster modes together, over that of its slowest. */
const FAST_MODES = 8;
/** By the first age little is left of an inherited lag, and by the second nothing. */
const FADED = 3;
export const OLDEST = 30;
export const NOWHERE = -9;

export class Conditions {
  readonly since = zeros(Since.count);
  readonly history = zeros(History.count);
  readonly signals = zeros(Signal.count);
  /** Inputs: the true current, and the true resistance over the model's. */
  current_A = 0;
  growth = 1;
  /** Input: the variance of the current's changes that the voltage does not follow. */
  ripple_A2 = 0.5;
  /** Outputs of `summarise`: the net travel since the last propagation, and the RMS of the recent current. */
  travel = 0;
  load_A = 0;
  /** Output of `summarise`: a more resistive battery has larger errors. */
  scale = 1;
  /** Output of `summarise`: the factor on every stated error of the model. */
  doubt = 1;

  constructor(
    readonly settings: Settings,
    readonly port: Port,
  ) {}

  /** Remembers the step that the port describes. */
  advance(): void {
    const { history, since } = this;
    const { dt_s, lagTime_s } = this.port;
    const { current_A } = this;
    const drawn = clamp((current_A * dt_s) / this.settings.capacity_As, -1, 1);
    const slowly = dt_s / (dt_s + tuning.SLOW_S);
    since[Since.elapsed_s] += dt_s;
    since[Since.drawn] += drawn;
    if (history[History.unseen_A] > 0) since[Since.unread_s] += dt_s;
    history[History.quick_A] += ((current_A - history[History.quick_A]) * dt_s) / (dt_s + tuning.QUICK_S);
    history[History.slow_A] += (current_A - history[History.slow_A]) * slowly;
    history[History.surface_A] += ((current_A - history[History.surface_A]) * dt_s) / (dt_s + lagTime_s / 2);
    history[History.meanSquare_A2] += (square(current_A) - history[History.meanSquare_A2]) * slowly;
    history[History.branch] = clamp(history[History.branch] - drawn / tuning.BRANCH_TRAVEL, -1, 1);
    history[History.age] = min(history[History.age] + dt_s / lagTime_s, OLDEST);
  }

  /** Whether the load has long been within the sensor's errors, and a lag from before the start has faded. */
  isIdle(): boolean {
    const { history, settings, ripple_A2 } = this;
    const isNetZero = square(history[History.slow_A]) < square(settings.nothing_A) + ripple_A2;
    const isQuiet = history[History.meanSquare_A2] < square(settings.quiet_A) + 2 * ripple_A2;
    return isNetZero && isQuiet && history[History.age] > FADED;
  }

  summarise(): void {
    this.travel = abs(this.since[Since.drawn]);
    this.load_A = Math.sqrt(this.history[History.meanSquare_A2]);
    this.doubt = 1 + this.history[History.doubt];
    this.scale = max(this.growth, 1);
  }

  /** Works out the signals for the present instant. */
  sense(): void {
    const { signals, history, port } = this;
    const { resistance_ohm } = port;
    const { current_A } = this;
    const age = history[History.age];
    const isUnread = history[History.unseen_A] > 0;
    signals[Signal.one] = 1;
    signals[Signal.offset_ohm] = isUnread ? 0 : resistance_ohm * this.growth;
    signals[Signal.unseen_ohm] = isUnread ? -resistance_ohm * this.growth : 0;
    // A current within the sensor's own errors shows no resistance.
    signals[Signal.drop_V] = abs(current_A) > this.settings.nothing_A ? -resistance_ohm * current_A : 0;
    signals[Signal.quickDrop_V] = -resistance_ohm * history[History.quick_A];
    signals[Signal.slowDrop_V] = -resistance_ohm * history[History.slow_A];
    signals[Signal.lag] = -port.lag_per_A * history[History.surface_A];
    // Half of a sphere's lag is in its slowest mode. The rest fades several times as fast.
    signals[Signal.inherited] = age < OLDEST ? -0.5 * Math.exp(-age) * (1 + 1 / (1 + FAST_MODES * age)) : 0;
    signals[Signal.branch] = history[History.branch];
    signals[Signal.unknownBranch_V] = port.branchError_V;
  }
}
