// The one workload that every engine and every estimator is timed on.
import { createModel, ZERO_CELSIUS_K, type PackSpec, type ReducedCell } from '../../src/runtime/index.js';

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

/** How many cell voltages a sample has. */
export function readingsOf(pack: PackSpec | undefined): number {
  return pack ? { cells: pack.series, extremes: 2, pack: 0 }[pack.readings] : 0;
}

/**
 * ES5 source that defines `ROWS` and `run(contender, passes, withLimits)`. Its `load(cell_V, row)` fills `CELLS` and
 * gives the battery's voltage. A pack's cells lie up to 18 mV apart, and their readings have a millivolt of noise.
 */
export function loopSource(samples: number[], pack?: PackSpec): string {
  const { series = 1, parallel = 1 } = pack ?? {};
  const rows = samples.map((value, i) => (i % 4 === 1 ? parallel * value : value));
  return `
    var ROWS = ${JSON.stringify(rows)}, CELLS = [0.5];
    var NOISE_V = [0, 6e-4, -9e-4, 3e-4, 1e-3, -5e-4, -2e-4, 8e-4, -1e-3, 1e-4, -2e-4];
    function load(cell_V, row) {
      for (var c = 0; c < ${readingsOf(pack)}; c++) CELLS[c] = cell_V + 0.003 * ((3 * c) % 7 - 3) + NOISE_V[(row + 5 * c) % 11];
      return ${series} * cell_V;
    }
    function run(contender, passes, withLimits) {
      for (var rows = ROWS, cells = CELLS; passes > 0; passes--) {
        for (var i = 0; i < ${4 * SAMPLES}; i += 4) {
          contender.step(rows[i], rows[i + 1], ${pack ? 'load(rows[i + 2], i >> 2)' : 'rows[i + 2]'}, rows[i + 3], cells);
          if (withLimits) contender.powerLimits(10);
        }
      }
    }`;
}
