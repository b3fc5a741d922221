import type { Port } from './model.js';
import { lookUp, type Table } from './table.js';

/** How far a model built from physical parameters is taken to be from a real cell of that type. */
export interface ErrorSpec {
  /** Against temperature in kelvin. */
  resistance_ohm: Table;
  rest_V: number;
  /** Shares of the ohmic and kinetic drop. */
  slow: number;
  fast: number;
}

export function describeError(spec: ErrorSpec, port: Port): void {
  const resistance_ohm = (port.resistance_ohm = lookUp(spec.resistance_ohm, port.temperature_K));
  port.restError_V = spec.rest_V;
  port.slowError_ohm = spec.slow * resistance_ohm;
  port.fastError_ohm = spec.fast * resistance_ohm;
}
