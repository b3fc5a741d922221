// A run is what a gauge is told and what its sensors read. A trace is what it made of that.
import type { Cell } from '../../src/index.js';
import type { ScoreResult } from '../../src/report/score.js';
import type { Gauge, Point } from '../tracks.js';

/** A longer step is a hole: the baselines count nothing across it, and it has no weight in a score. */
export const LONGEST_STEP_S = 900;

/** When a shunt takes the battery for full: above this voltage for each cell, and charging at less than the tail. */
export interface ChargedRule {
  cell_V: number;
  tail_C: number;
}

/** All that is known of a battery beforehand. */
export interface Battery {
  cell: Cell;
  series: number;
  rated_Ah: number;
  charged: ChargedRule;
  /** The counter takes a longer step for a hole: `LONGEST_STEP_S` unless given. */
  hole_s?: number;
  /** Whether this very cell went into its family. */
  isSeen: boolean;
}

export interface Run {
  name: string;
  battery: Battery;
  /** The readings, with the whole pack's voltage, and the true SoC. */
  track: Point[];
  /** The index of the first full charge, from which errors are scored. Without one the whole run is. */
  full?: number;
  /** A guess at the starting SoC, for the filters. The counter is always told the truth. */
  guess?: number;
  /** What our estimator has already been through, a day earlier. */
  lesson?: Point[];
}

/** A value for each point of the track. */
export interface Trace {
  soc: Float64Array;
  socSigma: Float64Array;
  /** Over the rating. It stays 1 for a gauge that learns none. */
  sohCapacity: Float64Array;
  status: Uint32Array;
}

export function follow(gauge: Gauge & { sohCapacity?: number; status?: number }, track: Point[]): Trace {
  const column = () => new Float64Array(track.length);
  const trace = { soc: column(), socSigma: column(), sohCapacity: column(), status: new Uint32Array(track.length) };
  for (let i = 0; i < track.length; i++) {
    const { dt_s, current_A, voltage_V, temperature_C } = track[i];
    gauge.step(dt_s, current_A, voltage_V, temperature_C);
    trace.soc[i] = gauge.soc;
    trace.socSigma[i] = gauge.socSigma;
    trace.sohCapacity[i] = gauge.sohCapacity ?? 1;
    trace.status[i] = gauge.status ?? 0;
  }
  return trace;
}

/**
 * Weighted by time. The error and the band's width are taken from the first full charge on, but the band must hold
 * the truth from the first sample. No estimate at all counts as 100 points wrong.
 */
export function scoreTrace({ track, full = 0 }: Pick<Run, 'track' | 'full'>, trace: Trace, bandScale = 1): ScoreResult {
  let [known_s, inside_s, scored_s, squares, worst, bands] = [0, 0, 0, 0, 0, 0];
  for (let i = 0; i < track.length; i++) {
    const { soc, dt_s } = track[i];
    if (Number.isNaN(soc)) continue;
    const weight_s = dt_s > LONGEST_STEP_S ? 0 : dt_s;
    const error = Number.isNaN(trace.soc[i]) ? 1 : Math.abs(trace.soc[i] - soc);
    const band = 3 * bandScale * trace.socSigma[i];
    known_s += weight_s;
    if (error <= band) inside_s += weight_s;
    if (i < full) continue;
    scored_s += weight_s;
    squares += weight_s * error * error;
    bands += weight_s * band;
    worst = Math.max(worst, error);
  }
  return {
    rms_points: 100 * Math.sqrt(squares / scored_s),
    max_points: 100 * worst,
    coverage: inside_s / known_s,
    band_points: (100 * bands) / scored_s,
  };
}

/** The track from an index on, as a log that begins there. */
export function startingAt(track: Point[], index: number, dt_s = 0): Point[] {
  return track.slice(index).map((point, i) => (i === 0 ? { ...point, dt_s } : point));
}

/** The time since the start at each point. */
export function times_s(track: Point[]): number[] {
  let time_s = 0;
  return track.map(({ dt_s }) => (time_s += dt_s));
}
