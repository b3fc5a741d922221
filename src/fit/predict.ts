import { createModel, ZERO_CELSIUS_K, type ModelSpec } from '../runtime/index.js';
import type { Placed } from './recognise.js';

export interface Prediction {
  voltage_V: Float64Array;
  /** The open-circuit voltage of the surface. */
  open_V: Float64Array;
}

/** Runs the runtime's own model along a log, and reads it at the given rows, which must be in order. */
export function predict(spec: ModelSpec, log: Placed, socShift: number, at: number[]): Prediction {
  const model = createModel(spec);
  const { port } = model;
  const prediction = { voltage_V: new Float64Array(at.length), open_V: new Float64Array(at.length) };
  for (let i = 0, next = 0; next < at.length; i++) {
    const row = log.rows[i];
    port.dt_s = row.dt_s;
    port.current_A = row.current_A;
    port.temperature_K = row.temperature_C + ZERO_CELSIUS_K;
    port.soc = log.soc[i] + socShift;
    model.advance();
    if (at[next] !== i) continue;
    model.evaluate();
    prediction.voltage_V[next] = port.voltage_V;
    prediction.open_V[next++] = port.open_V;
  }
  return prediction;
}
