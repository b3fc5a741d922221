// Cells and simulated tracks that several test files use.
import { drive } from '../../dist/hil/scenarios/drive.js';
import { loadCell, reduceBattery } from '../../dist/src/index.js';
import { ReducedSimulator } from '../../dist/src/simulate/reduced.js';
import { plantTrack } from '../../dist/validation/tracks.js';

export const M50 = await loadCell('lg-m50');

export const simulator = (cell, options, soc, temperature_C = 25) =>
  new ReducedSimulator(reduceBattery(cell, options), soc, temperature_C);

/** The P2D through steps of [seconds, current], where the current may be a function. */
export function steps(cell, options, ...phases) {
  const currents = phases.flatMap(([length_s, current_A]) =>
    Array.from({ length: length_s }, () => (typeof current_A === 'function' ? current_A() : current_A)),
  );
  return plantTrack(cell, options, (time_s) => (time_s === 0 ? 0 : currents[time_s - 1]));
}

export function driving(peak_A, seed = 1) {
  const shares = drive(seed);
  return () => peak_A * shares.next().value;
}

/** Feeds a track to a gauge, and returns each sample's status. */
export const feed = (gauge, track) =>
  track.map((point) => gauge.step(point.dt_s, point.current_A, point.voltage_V, point.temperature_C));

export const OUTPUTS = ['soc', 'socSigma', 'model_V', 'anode_V', 'sohCapacity', 'sohResistance'];

export function outputs(gauge) {
  return { ...Object.fromEntries(OUTPUTS.map((name) => [name, gauge[name]])), ...gauge.powerLimits(10) };
}

/** One of each kind of model. */
export const KINDS = [
  { name: 'lumped', cell: M50, options: {} },
  { name: 'shell with heat', cell: M50, options: { model: 'shell', order: 5, sensor: 'ambient' } },
  { name: 'zoned', cell: M50, options: { zones: 3 } },
  { name: 'fitted', cell: await loadCell('panasonic-18650pf'), options: {} },
  { name: 'pack on a ladder', cell: M50, options: { series: 3, parallel: 2, interconnect_ohm: 0.001 } },
];
