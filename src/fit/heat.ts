// The thermal constants, from logs in which the cell warmed itself.
import { compileCurve, linspace } from '../cells/curve.js';
import type { FittedCell } from '../cells/schema.js';
import { ZERO_CELSIUS_K } from '../runtime/index.js';
import { between, NormalEquations } from './least-squares.js';
import type { Residuals } from './residuals.js';

const ENTROPY_KNOTS = [0, 0.1, 0.2, 0.4, 0.6, 0.8, 1];
const TIME_CONSTANTS_S = linspace(Math.log(60), Math.log(12000), 41).map(Math.exp);
const LEAST_RISE_K = 1.5;
/** A fit that leaves more than this share of the temperature's swing unexplained is no fit. */
const MOST_UNEXPLAINED = 0.4;

export interface HeatFit {
  thermal: NonNullable<FittedCell['thermal']>;
  entropic_V_K: FittedCell['entropic_V_K'];
  rms_K: number;
}

/** From the first load on: before it, a chamber may still be settling. */
function loadedPart(cell: FittedCell, { log, soc }: Residuals) {
  const ocv = compileCurve(cell.ocv_V);
  const first = log.rows.findIndex((row) => Math.abs(row.current_A) > 0.15 * cell.capacity_Ah);
  const rows = first < 0 ? [] : log.rows.map((row, i) => ({ ...row, soc: soc[i] })).slice(first);
  return rows.map((row) => ({ ...row, loss_W: row.current_A * (ocv(row.soc) - row.voltage_V) || 0 }));
}

type Part = ReturnType<typeof loadedPart>;

/**
 * For a given time constant, T = ambient + transient + R lag(I (U - V)) - R lag(I T dU/dT) is linear in R,
 * in R dU/dT at each knot, and in each log's ambient and starting temperatures.
 */
function fitAt(parts: Part[], time_s: number): { solution: number[]; rms_K: number } {
  const shared = 1 + ENTROPY_KNOTS.length;
  const equations = new NormalEquations(shared + 2 * parts.length);
  const visit = (use: (row: Float64Array, rise_K: number, weight: number) => void): void =>
    parts.forEach((part, p) => {
      const row = new Float64Array(equations.size);
      const stride = Math.ceil(part.length / 400);
      row[shared + 2 * p] = row[shared + 2 * p + 1] = 1;
      part.forEach(({ dt_s, current_A, soc, loss_W, temperature_C }, i) => {
        const approach = -Math.expm1(-dt_s / time_s);
        const [lower, share] = between(ENTROPY_KNOTS, soc);
        for (let k = 0; k < shared; k++) row[k] *= 1 - approach;
        row[0] += approach * loss_W;
        row[1 + lower] -= approach * current_A * (1 - share);
        row[2 + lower] -= approach * current_A * share;
        row[shared + 2 * p + 1] *= 1 - approach;
        if (i % stride === 0) use(row, temperature_C - part[0].temperature_C, stride / part.length / parts.length);
      });
    });
  visit((row, rise_K, weight) => equations.add(row, rise_K, weight));
  // A log's ambient is expected near its first temperature, and the entropic heat to be small.
  const solution = equations.solve((i) => (i === 0 ? 1e-9 : i < shared ? 0.01 : 0.2 / parts.length));
  let squares = 0;
  visit((row, rise_K, weight) => (squares += weight * row.reduce((left, x, i) => left - x * solution[i], rise_K) ** 2));
  return { solution, rms_K: Math.sqrt(squares) };
}

export function fitHeat(cell: FittedCell, residuals: Residuals[]): HeatFit | undefined {
  const riseOf = (part: Part): number =>
    part.reduce((most, row) => Math.max(most, row.temperature_C - part[0].temperature_C), 0);
  const parts = residuals
    .filter(({ log }) => log.hasTemperature && log.rows.every((row) => row.voltage_V > 0 || row.dt_s < 60))
    .map((one) => loadedPart(cell, one))
    .filter((part) => riseOf(part) > LEAST_RISE_K);
  if (parts.length === 0) return undefined;
  const [best] = TIME_CONSTANTS_S.map((time_s) => ({ time_s, ...fitAt(parts, time_s) })).sort(
    (a, b) => a.rms_K - b.rms_K,
  );
  const [resistance_K_W] = best.solution;
  const meanRise_K = parts.reduce((total, part) => total + riseOf(part), 0) / parts.length;
  if (!(resistance_K_W > 0) || best.rms_K > (MOST_UNEXPLAINED * meanRise_K) / 2) return undefined;
  const entropic = ENTROPY_KNOTS.map((_, k) => best.solution[1 + k] / resistance_K_W / (25 + ZERO_CELSIUS_K));
  return {
    thermal: {
      heatCapacity_J_K: best.time_s / resistance_K_W,
      skinToAmbient_K_W: resistance_K_W,
      coreToSkin_K_W: 0,
      diffusionHeat: true,
    },
    entropic_V_K: { x: ENTROPY_KNOTS, y: entropic },
    rms_K: best.rms_K,
  };
}
