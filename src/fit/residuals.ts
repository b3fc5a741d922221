// How wrong the fitted model is, by SoC, temperature and load: what the filter needs for a true error bar.
import type { FittedCell } from '../cells/schema.js';
import { surfaceOf } from '../cells/reduce/fitted.js';
import type { Placed } from './recognise.js';

export interface Residuals {
  log: Placed;
  soc: number[];
  model_V: Float64Array;
}

/** The absolute errors of a log's rows, smallest first. */
export function errorsOf({ log, model_V }: Residuals): number[] {
  return log.rows
    .map((row, i) => Math.abs(row.voltage_V - model_V[i]))
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
}

/** The slow error is what is left after this much smoothing. The load is averaged as the filter averages it. */
const SMOOTHING_S = 30;
const LOAD_MEMORY_S = 400;
/** Errors are pooled over neighbours this near. */
const NEAR = { soc: 0.08, temperature_K: 6 };
/** Beyond the data, the error doubles every so many kelvin. */
const DOUBLING_K = 15;
const LEAST_REST_V = 0.002;
/** Without a drive among the logs, the residuals flatter the model: under a changing load it is this much worse. */
const UNTRIED_FACTOR = 2.5;

interface Point {
  soc: number;
  temperature_C: number;
  /** Squares of the slow and the fast error, and of the loads that cause them. */
  slow_V2: number;
  fast_V2: number;
  mean_A2: number;
  now_A2: number;
  weight: number;
}

/** Each log as a few hundred points, each the mean over a stretch of rows. */
function pointsOf({ log, soc, model_V }: Residuals): Point[] {
  const points: Point[] = [];
  const stretch = Math.ceil(log.rows.length / 300);
  let [slow_V, mean_A2] = [0, 0];
  log.rows.forEach((row, i) => {
    mean_A2 += (row.dt_s / (row.dt_s + LOAD_MEMORY_S)) * (row.current_A ** 2 - mean_A2);
    if (i % stretch === 0) {
      points.push({
        soc: soc[i],
        temperature_C: row.temperature_C,
        slow_V2: 0,
        fast_V2: 0,
        mean_A2: 0,
        now_A2: 0,
        weight: 0,
      });
    }
    if (!(row.voltage_V > 0)) return;
    const error_V = Math.min(Math.max(row.voltage_V - model_V[i], -0.5), 0.5);
    slow_V += (row.dt_s / (row.dt_s + SMOOTHING_S)) * (error_V - slow_V);
    const point = points[points.length - 1];
    point.slow_V2 += slow_V ** 2 / stretch;
    point.fast_V2 += (error_V - slow_V) ** 2 / stretch;
    point.mean_A2 += mean_A2 / stretch;
    point.now_A2 += row.current_A ** 2 / stretch;
    point.weight += 1 / stretch;
  });
  return points;
}

/** sqrt(sum error / sum cause) near a place. Far points still count a little, for places that have no data. */
function pooled(
  points: Point[],
  soc: number,
  temperature_C: number | undefined,
  error: keyof Point,
  cause: keyof Point,
): number {
  let [errors, causes] = [0, 1e-300];
  for (const point of points) {
    const apart_K = temperature_C === undefined ? 0 : point.temperature_C - temperature_C;
    const weight = 1 / (1 + ((point.soc - soc) / NEAR.soc) ** 2 + (apart_K / NEAR.temperature_K) ** 2) ** 4;
    errors += weight * point[error];
    causes += weight * point[cause];
  }
  return Math.sqrt(errors / causes);
}

export function errorModel(cell: FittedCell, residuals: Residuals[]): FittedCell['error'] {
  const points = residuals.flatMap(pointsOf);
  const isLight = (point: Point): boolean => point.mean_A2 < (0.15 * cell.capacity_Ah) ** 2 * point.weight;
  const light = points.filter(isLight);
  const loaded = points.filter((point) => !isLight(point));
  const untried = residuals.some(({ log }) => log.kind === 'drive') ? 1 : UNTRIED_FACTOR;
  const [coldest_C, warmest_C] = cell.covered.temperature_C;
  const ohmic = surfaceOf(cell, cell.ohmic_ohm);
  const surface = (error: keyof Point, cause: keyof Point): number[][] =>
    cell.grid.temperature_C.map((at_C) => {
      const nearest_C = Math.min(Math.max(at_C, coldest_C), warmest_C);
      const doubt = 1 + Math.abs(at_C - nearest_C) / DOUBLING_K;
      return cell.grid.soc.map((soc) => {
        const measured_ohm = pooled(loaded.length > 0 ? loaded : points, soc, nearest_C, error, cause);
        // Outside the data the resistance itself is a guess.
        return Math.hypot(untried * doubt * measured_ohm, 0.3 * (doubt - 1) * ohmic(soc, at_C));
      });
    });
  const rest_V = cell.grid.soc.map((soc) =>
    Math.hypot(untried * LEAST_REST_V, pooled(light, soc, undefined, 'slow_V2', 'weight')),
  );
  return {
    rest_V: { x: cell.grid.soc, y: rest_V },
    slow_ohm: surface('slow_V2', 'mean_A2'),
    fast_ohm: surface('fast_V2', 'now_A2'),
  };
}
