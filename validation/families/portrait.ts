// One measured cell in a few numbers, by least squares against its true SoC. Currents are in units of its capacity.
//   V = OCV(z - lag) + M h - shape(z) (R0 I + R1 I_quick + R2 I_slow)
import { compileCurve, linspace, rms, type Points } from '../../src/cells/curve.js';
import { DEFAULT_ORDER, diffusionModes } from '../../src/cells/reduce/modes.js';
import { between, NormalEquations } from '../../src/fit/least-squares.js';
import { ModeBank } from '../../src/runtime/index.js';
import type { MeasuredCell, MeasuredRun } from './measured-cells.js';

export interface Portrait {
  name: string;
  max_V: number;
  ocv_V: Points;
  /** The drops at 1C: prompt, and of the two RC pairs. */
  drops_V: number[];
  diffusionTime_s: number;
  /** Whether it had a slow test. Without one, polarisation that builds up passes for a slope of the curve. */
  isSlowTested: boolean;
  misfit_V: number;
}

export const OCV_SOCS = [
  ...[0, 0.005, 0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.125, 0.15],
  ...linspace(0.2, 0.9, 15).map((soc) => Number(soc.toFixed(2))),
  ...[0.93, 0.96, 0.975, 0.985, 0.992, 0.996, 1],
];
export const PAIR_TIMES_S = [8, 80];
/** The travel that takes hysteresis from the middle to a branch. */
export const HYSTERESIS_SOC = 0.03;
/** Resistance rises toward empty in every cell measured. */
export const RESISTANCE_SHAPE: Points = { x: [0, 0.1, 0.2, 0.5, 1], y: [2, 1.35, 1.1, 1, 1] };

const DIFFUSION_TIMES_S = [1000, 2000, 4000];
/** Where the runs cannot tell the drops apart, they tend to these. */
const USUAL_DROPS_V = [0.05, 0.02, 0.02];
const SLOW_C = 0.2;
const HIGHEST_RATE_C = 2.6;
/** Of a whole life, only the first days. */
const LONGEST_S = 4e5;

interface Row {
  soc: number;
  surface: number;
  /** Minus the three currents. */
  terms: number[];
  /** With hysteresis taken off. */
  voltage_V: number;
  weight: number;
}

/** A run counts as much as any other, and within it each point by the charge that it passed, or a little at rest. */
function rowsOf({ track, capacity_Ah }: MeasuredRun, diffusionTime_s: number, halfGap_V: number): Row[] {
  const shape = compileCurve(RESISTANCE_SHAPE);
  const diffusion = new ModeBank(diffusionModes('3rc', DEFAULT_ORDER['3rc']));
  const lagged = PAIR_TIMES_S.map(() => 0);
  const rows: Row[] = [];
  let [branch, time_s, total] = [track[0].soc > 0.5 ? 1 : -1, 0, 0];
  for (const { dt_s, current_A, voltage_V, soc } of track) {
    if ((time_s += dt_s) > LONGEST_S) break;
    const rate_C = current_A / capacity_Ah;
    diffusion.elapsed = dt_s / diffusionTime_s;
    diffusion.target = (rate_C * diffusionTime_s) / (15 * 3600);
    diffusion.advance();
    PAIR_TIMES_S.forEach((pair_s, k) => (lagged[k] = rate_C + (lagged[k] - rate_C) * Math.exp(-dt_s / pair_s)));
    branch = Math.min(1, Math.max(-1, branch - (rate_C * dt_s) / 3600 / HYSTERESIS_SOC));
    if (Number.isNaN(soc) || Math.abs(rate_C) > HIGHEST_RATE_C) continue;
    const weight = Math.min(dt_s, 120) * (Math.min(Math.abs(rate_C), 0.5) + 0.05);
    const terms = [rate_C, ...lagged].map((rate) => -shape(soc) * rate);
    rows.push({ soc, surface: soc - diffusion.free, terms, voltage_V: voltage_V - branch * halfGap_V, weight });
    total += weight;
  }
  const stride = Math.ceil(rows.length / 4000);
  return rows.filter((_, i) => i % stride === 0).map((row) => ({ ...row, weight: (stride * row.weight) / total }));
}

function coefficients(row: Row): number[] {
  const [knot, share] = between(OCV_SOCS, row.surface);
  const ocv = OCV_SOCS.map((_, k) => (k === knot ? 1 - share : k === knot + 1 ? share : 0));
  return [...ocv, ...row.terms];
}

/** Rows that miss by much, as on the knees, are weighted down in turn. */
function solve(rows: Row[]): { solution: number[]; misfit_V: number } {
  const knots = OCV_SOCS.length;
  const lines = rows.map(coefficients);
  const origin = new Float64Array(knots + USUAL_DROPS_V.length);
  let misses_V = rows.map(() => 0);
  let solution: number[] = [];
  for (let round = 0; round < 4; round++) {
    const equations = new NormalEquations(origin.length);
    rows.forEach((row, i) => equations.add(lines[i], row.voltage_V, row.weight / Math.hypot(1, misses_V[i] / 0.01)));
    for (let k = 1; k < knots - 1; k++) {
      const [below, above] = [OCV_SOCS[k] - OCV_SOCS[k - 1], OCV_SOCS[k + 1] - OCV_SOCS[k]];
      const weight = 0.004 / (below + above);
      const terms: [number, number][] = [
        [k - 1, weight * above],
        [k, -0.004],
        [k + 1, weight * below],
      ];
      equations.penalise({ terms, target: 0 }, origin);
    }
    USUAL_DROPS_V.forEach((usual_V, k) =>
      equations.penalise({ terms: [[knots + k, 0.08]], target: 0.08 * usual_V }, origin),
    );
    solution = equations.solve(() => 1e-12);
    misses_V = rows.map((row, i) => lines[i].reduce((left, value, k) => left - value * solution[k], row.voltage_V));
  }
  return { solution, misfit_V: rms(misses_V.map((miss_V, i) => Math.sqrt(Math.abs(miss_V) * rows[i].weight))) };
}

/** Levels any dip, so that the curve rises everywhere. */
function rising(values: number[]): number[] {
  const upper = values.map((_, i) => Math.max(...values.slice(0, i + 1)));
  return values.map((_, i) => (upper[i] + Math.min(...values.slice(i))) / 2 + 2e-4 * (i - values.length / 2));
}

/** The runs at room temperature, or if none says, those of the cell as it was new. */
function roomRuns({ runs }: MeasuredCell): MeasuredRun[] {
  const known = runs.filter(({ track }) => Math.abs(track[track.length >> 1].temperature_C - 26) < 6);
  const largest_Ah = Math.max(...runs.map((run) => run.capacity_Ah));
  return known.length > 0 ? known : runs.filter((run) => run.capacity_Ah > 0.95 * largest_Ah);
}

/** Few tests can tell hysteresis from resistance, so half its gap is given. */
export function portrait(cell: MeasuredCell, halfGap_V: number): Portrait {
  const runs = roomRuns(cell);
  const trials = DIFFUSION_TIMES_S.map((diffusionTime_s) => ({
    diffusionTime_s,
    ...solve(runs.flatMap((run) => rowsOf(run, diffusionTime_s, halfGap_V))),
  }));
  const { solution, ...best } = trials.reduce((one, other) => (other.misfit_V < one.misfit_V ? other : one));
  const drops_V = solution.slice(OCV_SOCS.length);
  const ocv_V = { x: OCV_SOCS, y: rising(solution.slice(0, OCV_SOCS.length)) };
  const isSlowTested = runs.some(({ track, capacity_Ah }) =>
    track.every((point) => point.current_A < SLOW_C * capacity_Ah),
  );
  return { isSlowTested, name: cell.name, max_V: cell.max_V, ocv_V, drops_V, ...best };
}
