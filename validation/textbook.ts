// The conventional method, done fairly: a 2RC circuit with tables over SoC and temperature, and a plain EKF
// with an offset state.
import { CircuitModel, type Circuit } from '../bench/baselines/circuit.js';
import { linspace, rms } from '../src/cells/curve.js';
import { between, NormalEquations } from '../src/fit/least-squares.js';
import { OffsetFilter, type OffsetNoise } from './scoreboard/offset-filter.js';
import { pooled, score, type Point } from './tracks.js';

type Grid = Pick<Circuit, 'capacity_As' | 'temperatureKnots' | 'coldest_C' | 'step_K'>;

const OCV_SOCS = linspace(0, 1, 51);
const TABLE_SOCS = linspace(0, 1, 11);
const TIME_CONSTANTS_S = [3, 10, 30].flatMap((quick_s) => [100, 300, 1000].map((slow_s) => [quick_s, slow_s]));

function best<Candidate>(candidates: Candidate[], error: (candidate: Candidate) => number): Candidate {
  const errors = candidates.map(error);
  return candidates[errors.indexOf(Math.min(...errors))];
}

export function circuitErrors_mV(circuit: Circuit, track: Point[]): number[] {
  const model = new CircuitModel(circuit, track[0].soc);
  return track.map(({ dt_s, current_A, voltage_V, temperature_C, soc }) => {
    model.soc = soc + (current_A * dt_s) / circuit.capacity_As;
    model.step(dt_s, current_A, voltage_V, temperature_C);
    return 1000 * (model.voltage_V - voltage_V);
  });
}

/** With the time constants fixed, the voltage is linear in the OCV and in the three tables of resistance. */
function fitTables(tracks: Point[][], grid: Grid, times_s: number[]): Circuit {
  const temperatures_C = Array.from({ length: grid.temperatureKnots }, (_, k) => grid.coldest_C + k * grid.step_K);
  const tableSize = TABLE_SOCS.length * temperatures_C.length;
  const start = (table: number): number => OCV_SOCS.length + table * tableSize;
  const equations = new NormalEquations(start(3));
  for (const track of tracks) {
    const row = new Float64Array(start(3));
    for (const [i, { dt_s, current_A, voltage_V, temperature_C, soc }] of track.entries()) {
      const [knot, share] = between(OCV_SOCS, soc);
      const [column, across] = between(TABLE_SOCS, soc);
      const [line, up] = between(temperatures_C, temperature_C);
      row.fill(0, 0, start(0)).set([1 - share, share], knot);
      [0, ...times_s.map((time_s) => Math.exp(-dt_s / time_s))].forEach((decay, table) => {
        for (let k = start(table); k < start(table + 1); k++) row[k] = Math.abs(row[k]) < 1e-6 ? 0 : row[k] * decay;
        [1 - up, up].forEach((weight, above) => {
          const at = start(table) + (line + above) * TABLE_SOCS.length + column;
          row[at] -= (1 - decay) * current_A * weight * (1 - across);
          row[at + 1] -= (1 - decay) * current_A * weight * across;
        });
      });
      if (i % 3 === 0) equations.add(row, voltage_V);
    }
  }
  // Knots that no data reaches follow their neighbours.
  const origin = new Float64Array(start(3));
  const smooth = (...terms: [number, number][]): void => equations.penalise({ terms, target: 0 }, origin);
  for (let k = 1; k < start(0) - 1; k++) smooth([k - 1, 0.3], [k, -0.6], [k + 1, 0.3]);
  for (let k = start(0); k < start(3); k++) {
    const place = (k - start(0)) % tableSize;
    if (place % TABLE_SOCS.length > 0) smooth([k, 2], [k - 1, -2]);
    if (place >= TABLE_SOCS.length) smooth([k, 0.3], [k - TABLE_SOCS.length, -0.3]);
  }
  const solution = equations.solve(() => 1e-9);
  const table = (which: number): number[] => solution.slice(start(which), start(which + 1));
  return {
    ...grid,
    socKnots: TABLE_SOCS.length,
    ocv_V: solution.slice(0, start(0)),
    series_ohm: table(0),
    pairs: times_s.map((time_s, k) => ({ resistance_ohm: table(k + 1), time_s: table(0).fill(time_s) })),
  };
}

export function fitCircuit(tracks: Point[][], grid: Grid): Circuit {
  return best(
    TIME_CONSTANTS_S.map((times_s) => fitTables(tracks, grid, times_s)),
    (circuit) => rms(tracks.flatMap((track) => circuitErrors_mV(circuit, track))),
  );
}

export interface Tuning {
  noise: OffsetNoise;
  /** A fixed starting SoC, or none to read it from the first voltage. */
  guess?: number;
}

const NOISE_GRID = [1e-12, 1e-8].flatMap((soc) =>
  [1e-9, 1e-7, 1e-6, 1e-5, 1e-4].flatMap((pair_V2) =>
    [1e-3, 1e-2, 1e-1].map((voltage_V2) => ({ soc, pair_V2, voltage_V2 })),
  ),
);

/** The settings with the least SoC error on the given runs: the noise from a wide grid, then the start, then the offset. */
export function tuneFilter(circuit: Circuit, runs: Point[][], offset_C: number): Tuning {
  const error_points = ({ noise, guess }: Tuning): number =>
    pooled(runs.map((run) => score(new OffsetFilter(circuit, noise, guess), run))).rms_points;
  const noises = NOISE_GRID.map((noise) => ({ noise: { ...noise, offset_C, startPair_V: 0.03 }, guess: 0.5 }));
  const { noise } = best(noises, error_points);
  const starts = [0.5, undefined].flatMap((guess) =>
    [0.01, 0.03, 0.1].map((startPair_V) => ({ noise: { ...noise, startPair_V }, guess })),
  );
  const started = best(starts, error_points);
  const offsets = [1, 0.3, 0.03].map((share) => ({
    ...started,
    noise: { ...started.noise, offset_C: share * offset_C },
  }));
  return best(offsets, error_points);
}
