// A track is a log together with the truth: measured, or made by the P2D. This makes them and scores on them.
import { Plant, type PlantOptions } from '../hil/p2d/plant.js';
import { Random } from '../hil/scenarios/random.js';
import { mean, rms } from '../src/cells/curve.js';
import { reduceBattery, type ModelOptions } from '../src/cells/reduce/index.js';
import type { Cell } from '../src/cells/schema.js';
import { createEstimator } from '../src/index.js';
import { SocScore, type ScoreResult } from '../src/report/score.js';
import { fixed } from '../src/report/text.js';
import { ReducedSimulator } from '../src/simulate/reduced.js';

export interface Point {
  dt_s: number;
  current_A: number;
  voltage_V: number;
  temperature_C: number;
  soc: number;
  anode_V?: number;
}

export const largest = (values: number[]): number => values.reduce((most, value) => Math.max(most, value), -Infinity);

/** The current for each second, or undefined to end. */
export type Load = (time_s: number, plant: Plant) => number | undefined;

/** Samples the P2D each second until the load ends or the cell reaches its lower voltage limit. */
export function plantTrack(cell: Cell, options: PlantOptions, load: Load): Point[] {
  const plant = new Plant(cell, options);
  const track: Point[] = [];
  for (let time_s = 0; ; time_s++) {
    const dt_s = Math.min(time_s, 1);
    const current_A = load(time_s, plant);
    if (current_A === undefined || !plant.step(dt_s, current_A) || plant.voltage_V < cell.limits.minVoltage_V) break;
    const { voltage_V, temperature_C, soc, anode_V } = plant;
    track.push({ dt_s, current_A, voltage_V, temperature_C, soc, anode_V });
  }
  return track;
}

/** The track as sensors with 2 mV and 20 mA of noise read it. */
export function withNoise(track: Point[], seed: number): Point[] {
  const random = new Random(seed);
  return track.map((point) => ({
    ...point,
    current_A: point.current_A + 0.02 * random.normal(),
    voltage_V: point.voltage_V + 0.002 * random.normal(),
  }));
}

export function withOffset(track: Point[], offset_A: number): Point[] {
  return track.map((point) => ({ ...point, current_A: point.current_A + offset_A }));
}

/** A track from rows of time, discharge current, voltage and temperature that start at full. SoC is counted. */
export function countedTrack(rows: number[][], capacity_Ah: number): Point[] {
  let soc = 1;
  return rows.map(([time_s, current_A, voltage_V, temperature_C], i) => {
    const dt_s = i > 0 ? time_s - rows[i - 1][0] : 0;
    return { dt_s, current_A, voltage_V, temperature_C, soc: (soc -= (current_A * dt_s) / (3600 * capacity_Ah)) };
  });
}

/** The track as a cycler with a resolution of 0.1 mV would log it. */
export function trackCsv(track: Point[]): string {
  let time_s = 0;
  const lines = track.map((point) => `${(time_s += point.dt_s)},${point.current_A},${point.voltage_V.toFixed(4)}`);
  return ['time_s,current_A,voltage_V', ...lines].join('\n');
}

/** Model less track at each point, with no filter. With `sensor: 'ambient'` the model heats itself. */
export function modelErrors(cell: Cell, options: ModelOptions, track: Point[]) {
  const model = new ReducedSimulator(reduceBattery(cell, options), track[0].soc, track[0].temperature_C);
  const errors = { voltage_mV: [] as number[], temperature_K: [] as number[] };
  for (const { dt_s, current_A, voltage_V, temperature_C } of track) {
    model.step(dt_s, current_A);
    errors.voltage_mV.push(1000 * (model.voltage_V - voltage_V));
    errors.temperature_K.push(model.temperature_C - temperature_C);
  }
  return errors;
}

export interface Gauge {
  readonly soc: number;
  readonly socSigma: number;
  step(dt_s: number, current_A: number, voltage_V: number, temperature_C: number): unknown;
}

/** The guess that every scored run starts from. */
export const wrongStart = (track: Point[]): number => Math.max(0, track[0].soc - 0.3);

/** Runs a gauge along a track and scores it from `from_s` on. `watch` sees each scored point. */
export function score(gauge: Gauge, track: Point[], from_s = 300, watch?: (point: Point) => void): ScoreResult {
  const scored = new SocScore();
  let time_s = 0;
  for (const [i, point] of track.entries()) {
    const dt_s = i > 0 ? point.dt_s : 0;
    gauge.step(dt_s, point.current_A, point.voltage_V, point.temperature_C);
    if ((time_s += dt_s) < from_s) continue;
    scored.add(gauge.soc, gauge.socSigma, point.soc);
    watch?.(point);
  }
  return scored.result;
}

/** Our estimator on a track, from the wrong start. */
export function scoreCell(cell: Cell, track: Point[]): ScoreResult {
  return score(createEstimator(cell, { soc: wrongStart(track) }), track);
}

/** Several runs as one, each with the same weight. */
export function pooled(scores: ScoreResult[]): ScoreResult {
  return {
    rms_points: rms(scores.map((one) => one.rms_points)),
    max_points: largest(scores.map((one) => one.max_points)),
    coverage: mean(scores.map((one) => one.coverage)),
    band_points: mean(scores.map((one) => one.band_points)),
  };
}

export const SCORE_TITLES = ['RMS, points', 'inside band, %', 'band, points'];

export function scoreColumns({ rms_points, coverage, band_points }: ScoreResult): string[] {
  return [fixed(rms_points, 2), fixed(100 * coverage, 0), fixed(band_points, 1)];
}
