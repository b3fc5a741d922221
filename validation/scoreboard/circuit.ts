// A cell's curve and resistances as the textbook filter's 2RC circuit, read from simulated pulses.
import type { Circuit } from '../../bench/baselines/circuit.js';
import { linspace } from '../../src/cells/curve.js';
import { reduceBattery, type Cell } from '../../src/index.js';
import { ReducedSimulator } from '../../src/simulate/reduced.js';

const GRID = { socKnots: 11, temperatureKnots: 8, coldest_C: -20, step_K: 10 };
const PAIR_TIMES_S = [30, 300];
const PULSE_C = 0.3;
/** The pulse is read at once, and then at twice each pair's time constant. */
const READINGS_S = [0.1, ...PAIR_TIMES_S.map((time_s) => 2 * time_s)];

const circuits = new WeakMap<Cell, Circuit>();

function measure(cell: Cell): Circuit {
  const battery = reduceBattery(cell);
  const { capacity_As } = battery.cell;
  const rested_V = (soc: number, temperature_C: number) => new ReducedSimulator(battery, soc, temperature_C).voltage_V;

  /** The series resistance and the two pairs', from a pulse toward the middle of the range. */
  function resistances_ohm(soc: number, temperature_C: number): number[] {
    const current_A = ((soc > 0.5 ? 1 : -1) * PULSE_C * capacity_As) / 3600;
    const [series, early, late] = READINGS_S.map((time_s) => {
      const model = new ReducedSimulator(battery, soc, temperature_C);
      for (let k = 0; k < 10; k++) model.step(time_s / 10, current_A);
      return (rested_V(model.soc, temperature_C) - model.voltage_V) / current_A;
    });
    const [[a, b], [c, d]] = READINGS_S.slice(1).map((at_s) =>
      PAIR_TIMES_S.map((tau_s) => 1 - Math.exp(-at_s / tau_s)),
    );
    const quick = (d * (early - series) - b * (late - series)) / (a * d - b * c);
    const slow = (a * (late - series) - c * (early - series)) / (a * d - b * c);
    return [series, quick, slow].map((resistance_ohm) => Math.max(resistance_ohm, 0));
  }

  // At the knees a pulse would measure the curve's slope, so the end knots take their neighbours' values.
  const socs = linspace(0, 1, GRID.socKnots).map((soc) => Math.min(Math.max(soc, 0.1), 0.9));
  const temperatures_C = Array.from({ length: GRID.temperatureKnots }, (_, k) => GRID.coldest_C + k * GRID.step_K);
  const knots = temperatures_C.flatMap((temperature_C) => socs.map((soc) => resistances_ohm(soc, temperature_C)));
  return {
    ...GRID,
    capacity_As,
    ocv_V: linspace(0, 1, 201).map((soc) => rested_V(soc, 25)),
    series_ohm: knots.map(([series_ohm]) => series_ohm),
    pairs: PAIR_TIMES_S.map((time_s, k) => ({
      resistance_ohm: knots.map((knot) => knot[k + 1]),
      time_s: knots.map(() => time_s),
    })),
  };
}

export function circuitOf(cell: Cell): Circuit {
  if (!circuits.has(cell)) circuits.set(cell, measure(cell));
  return circuits.get(cell)!;
}
