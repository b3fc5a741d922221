// Every state of the filter, with its sensitivity, prior and process noise. Another state is another entry.
//
//   place = curve(the sum of the states that act on the surface)       see knots.ts, whose states come last
//   V     = model(place, I - offset + unseen) + the sum of the states that act on the voltage
import { square } from '../../model/math.js';
import * as tuning from '../tuning.js';
import { History, Signal, Since, type Conditions } from './conditions.js';

export const enum Effect {
  /** Through the curve, which knots.ts works out. */
  curve,
  /** Through the current that the model is given, so the model's voltage holds it already. */
  current,
  surface,
  voltage,
}

/** How one state moves between two propagations. */
export class Process {
  /** The prior's deviation. */
  sigma = 0;
  /** x <- x / (1 + fading), with the process noise that keeps the deviation at `sigma`. */
  fading = 0;
  /** The variance of a random walk's step. */
  drift = 0;
  /** d(charge) / d(state) */
  byCount = 0;
}

export interface StateEntry {
  effect: Effect;
  signal: Signal;
  /** Fills what is not zero. Numbers pass through fields, since V8 would allocate for a result. */
  describe(now: Conditions, process: Process): void;
}

export const STATES: StateEntry[] = [];

/** The states that act on the surface, and on the voltage. Each index is followed by its signal. */
export const SURFACE_TERMS: number[] = [];
export const VOLTAGE_TERMS: number[] = [];

/** Returns the state's index. */
function declare(effect: Effect, signal: Signal, describe: StateEntry['describe']): number {
  if (effect === Effect.surface) SURFACE_TERMS.push(STATES.length, signal);
  if (effect === Effect.voltage) VOLTAGE_TERMS.push(STATES.length, signal);
  return STATES.push({ effect, signal, describe }) - 1;
}

/** One less the charge drawn since full, in nominal capacities. It comes first: only that row of F is coupled. */
export const CHARGE = declare(Effect.surface, Signal.one, ({ since, travel }, process) => {
  process.drift = since[Since.drawnVariance] + square(tuning.COUNT_NOISE) * travel;
});

/** True capacity over nominal, less one. */
export const CAPACITY = declare(Effect.curve, Signal.one, ({ settings, travel }, process) => {
  process.sigma = tuning.WORN_RATIO * settings.uncertainty.capacity;
  process.drift = square(tuning.CAPACITY_NOISE) * travel;
});

/** The current sensor's offset, in amperes. */
export const OFFSET = declare(Effect.current, Signal.offset_ohm, ({ settings, since }, process) => {
  process.sigma = settings.offsetSigma_A;
  process.drift = (square(process.sigma) * since[Since.elapsed_s]) / tuning.OFFSET_DRIFT_S;
  process.byCount = (since[Since.elapsed_s] - since[Since.unread_s]) / settings.capacity_As;
});

/** The current while the sensor reads none, in amperes: it may have a dead band, or be dead. */
export const UNSEEN = declare(Effect.current, Signal.unseen_ohm, ({ settings, since, history }, process) => {
  process.sigma = history[History.unseen_A];
  process.fading = since[Since.elapsed_s] / tuning.UNSEEN_MEMORY_S;
  process.byCount = -since[Since.unread_s] / settings.capacity_As;
});

/** The SoC by which an earlier load held the surface back at the start. The supervisor gives it its prior. */
export const INHERITED = declare(Effect.surface, Signal.inherited, () => {});

/** True prompt resistance over the model's, less one. */
export const GROWTH = declare(Effect.voltage, Signal.drop_V, ({ settings, doubt, travel }, process) => {
  process.sigma = doubt * settings.uncertainty.resistance;
  process.drift = square(tuning.GROWTH_NOISE) * travel;
});

/** The same, for the part that holds only at this SoC and temperature. */
export const LOCAL_GROWTH = declare(Effect.voltage, Signal.drop_V, ({ settings, scale, doubt, travel }, process) => {
  process.sigma = tuning.LOCAL_SHARE * doubt * scale * settings.uncertainty.polarisation;
  process.fading = travel / tuning.LOCAL_MEMORY;
});

function describePolarisation({ settings, scale, doubt, travel }: Conditions, process: Process): void {
  process.sigma = doubt * scale * settings.uncertainty.polarisation;
  process.fading = travel / tuning.POLARISATION_MEMORY;
}

/** Polarisation that the model lacks, with a quick and with a slow lag, over its prompt resistance. */
export const QUICK = declare(Effect.voltage, Signal.quickDrop_V, describePolarisation);
export const SLOW = declare(Effect.voltage, Signal.slowDrop_V, describePolarisation);

/** The surface's true lag over the model's, less one. It is in doubt only once the model is. */
export const DIFFUSION = declare(Effect.surface, Signal.lag, ({ doubt, travel }, process) => {
  process.sigma = tuning.LAG_ERROR * (doubt - 1);
  process.fading = travel / tuning.POLARISATION_MEMORY;
});

/** Half the gap between the branches of hysteresis, beyond the model's, in volts. */
export const HYSTERESIS = declare(Effect.voltage, Signal.branch, ({ settings, doubt, travel }, process) => {
  process.sigma = doubt * settings.uncertainty.hysteresis_V;
  process.fading = travel / tuning.POLARISATION_MEMORY;
});

/** The branch at the start, from -1 to 1. Its signal vanishes once enough charge has passed to settle it. */
export const FIRST_BRANCH = declare(Effect.voltage, Signal.unknownBranch_V, (_, process) => {
  process.sigma = 1;
});

/** The lasting error of the voltage sensor and of the curve's level, in volts. */
export const BIAS = declare(Effect.voltage, Signal.one, ({ settings, doubt }, process) => {
  process.sigma = doubt * settings.uncertainty.bias_V;
});

/** The curve's error along SoC that is too fine for the knots. */
export const DETAIL = declare(Effect.surface, Signal.one, ({ settings, doubt, travel }, process) => {
  process.sigma = doubt * settings.uncertainty.detail_soc;
  process.fading = travel / tuning.DETAIL_MEMORY;
});

/** The rest of the model's error, in volts. */
export const ERROR = declare(Effect.voltage, Signal.one, ({ port, since, scale, doubt, load_A, travel }, process) => {
  process.sigma = doubt * Math.sqrt(square(port.restError_V) + square(scale * port.slowError_ohm * load_A));
  process.fading = travel / tuning.ERROR_MEMORY + since[Since.elapsed_s] / tuning.ERROR_MEMORY_S;
});
