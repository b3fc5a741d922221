import { SLOWEST_MODE } from './diffusion.js';
import type { Port } from './model.js';
import { locate, valueAt, type Grid } from './table.js';

/** What a filter needs to know of a model built from physical parameters. The grid is over kelvin. */
export interface ErrorSpec extends Grid {
  resistance_ohm: number[];
  /** Of the slower electrode. */
  diffusionTime_s: number[];
  capacity_As: number;
  /** How far the model is taken to be from a real cell: at rest, and as shares of the prompt drop. */
  rest_V: number;
  slow: number;
  fast: number;
}

export function describeError(spec: ErrorSpec, port: Port): void {
  // To the nearest kelvin is near enough, and seldom changes.
  const whole_K = (port.temperature_K + 0.5) | 0;
  port.restError_V = spec.rest_V;
  if (whole_K === port.described_K) return;
  const at = locate(spec, (port.described_K = whole_K));
  const resistance_ohm = (port.resistance_ohm = valueAt(spec.resistance_ohm, at));
  const diffusionTime_s = valueAt(spec.diffusionTime_s, at);
  port.lagTime_s = SLOWEST_MODE * diffusionTime_s;
  port.lag_per_A = diffusionTime_s / (15 * spec.capacity_As);
  port.slowError_ohm = spec.slow * resistance_ohm;
  port.fastError_ohm = spec.fast * resistance_ohm;
}
