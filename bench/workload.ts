// The one workload that every engine and every estimator is timed on.
import { loadCell } from '../src/cells/load.js';
import { reduceCell } from '../src/cells/reduce/index.js';
import { createModel, ZERO_CELSIUS_K, type ReducedCell } from '../src/runtime/index.js';

export const SAMPLES = 200;

/**
 * Rows of dt, current, voltage and temperature, in one flat array. The interval jitters and the temperature changes
 * at every sample, so nothing can be cached. The charge nets to zero, so the rows can be repeated for ever.
 */
export function workloadOf(cell: ReducedCell): number[] {
  const model = createModel(cell.model);
  const { port } = model;
  const wave = (i: number, cycles: number): number => Math.sin((2 * Math.PI * cycles * i) / SAMPLES);
  let rows: number[] = [];
  port.soc = 0.6;
  // The last of several passes is kept, by when the cell's polarisation repeats too.
  for (let pass = 0; pass < 8; pass++) {
    rows = [];
    for (let i = 0; i < SAMPLES; i++) {
      const temperature_C = 25 + 2 * wave(i, 1) + 0.1 * wave(i, 43);
      port.dt_s = 1 + 0.03 * wave(i, 61);
      port.current_A = (cell.capacity_As / 3600) * (0.7 * wave(i, 3) + 0.4 * wave(i, 17) + 0.15 * wave(i, 37));
      port.temperature_K = temperature_C + ZERO_CELSIUS_K;
      port.soc -= (port.current_A * port.dt_s) / cell.capacity_As;
      model.advance();
      model.evaluate();
      rows.push(port.dt_s, port.current_A, port.voltage_V + 0.002 * wave(i, 71), temperature_C);
    }
  }
  return rows.map((value) => Number(value.toFixed(5)));
}

export const workload = async (): Promise<number[]> => workloadOf(reduceCell(await loadCell('lg-m50')));
