// How hard and how long a cell can be discharged before its salt runs out. The reaction moves within the cathode,
// which the lumped model cannot show, so the host measures it on the zoned model.
import { LATE_SPAN, ZonedModel, type ElectrolyteSpec, type ErrorSpec, type ZonedSpec } from '../../runtime/index.js';
import { compileCurve } from '../curve.js';
import type { PhysicalCell } from '../schema.js';
import { diffusionModes } from './modes.js';
import { rounded, tabulate } from './tabulate.js';
import { reduceZoned } from './zoned.js';

const ZONES = 8;
/** Pulses start from each of these, at the reference temperature and this far below it. The worst is taken. */
const START_SOCS = [0.95, 0.4];
const COLD_K = 25;
/** Multiples of the current that would run salt out under an even reaction: for pulses, and for whole discharges. */
const PULSE_LOADS = [1.3, 1.6, 2, 2.6, 3.5, 5, 8];
const LASTING_LOADS = [1, 0.9, 0.8, 0.7, 0.6, 0.5];
/** Lengths of the two kinds of run, in time constants of the electrolyte. */
const PULSE_LENGTH = 4;
const LASTING_LENGTH = 200;

interface Run {
  /** Current and times are those at the reference temperature, and are scaled with the diffusivity in the cold. */
  current_A: number;
  step_s: number;
  longest_s: number;
  soc: number;
}

/** When, and at what SoC, salt runs out at either temperature. Nothing where the voltage gives out first. */
function depletions(spec: ZonedSpec, floor_V: number, run: Run): { time_s: number; soc: number }[] {
  const { reference_K, diffusionActivation_K } = spec.salt!;
  return [reference_K, reference_K - COLD_K].flatMap((temperature_K) => {
    const model = new ZonedModel(spec);
    const { port } = model;
    const diffusion = Math.exp(diffusionActivation_K * (1 / reference_K - 1 / temperature_K));
    Object.assign(port, {
      soc: run.soc,
      temperature_K,
      dt_s: run.step_s / diffusion,
      current_A: run.current_A * diffusion,
    });
    for (let time_s = 0, room = 1; time_s < run.longest_s; time_s += run.step_s, room = port.saltRoom) {
      port.soc -= (port.current_A * port.dt_s) / spec.capacity_As;
      model.advance();
      if (port.voltage_V < floor_V || port.soc < 0) break;
      if (port.saltRoom < 0) return { time_s: time_s + (run.step_s * room) / (room - port.saltRoom), soc: port.soc };
    }
    return [];
  });
}

/** `even_A` is the steady limit under an even reaction, and `time_s` the electrolyte's time constant. */
export function saltLimits(
  cell: PhysicalCell,
  even_A: number,
  time_s: number,
  error: ErrorSpec,
): Pick<ElectrolyteSpec, 'evenDrain' | 'lateDrain' | 'lateSoc' | 'drain'> {
  const spec = reduceZoned(cell, diffusionModes('3rc', 4), ZONES, error);
  const floor_V = cell.limits.minVoltage_V - 0.3;

  // In a pulse the reaction crowds toward the separator, so salt lasts longer than under an even one.
  const longest_s = PULSE_LENGTH * time_s;
  const pulses = PULSE_LOADS.flatMap((load) => {
    const run = { current_A: load * even_A, step_s: time_s / load / 10, longest_s };
    const ends = START_SOCS.flatMap((soc) => depletions(spec, floor_V, { ...run, soc }));
    return ends.length > 0 ? { drain: 1 / run.current_A, time_s: Math.min(...ends.map((end) => end.time_s)) } : [];
  });
  // With nothing measured, the even reaction stands: it is the cautious case.
  const points = [
    { drain: 0, time_s: 0 },
    ...(pulses.length > 0 ? pulses : [{ drain: 1 / even_A, time_s }]),
    { drain: 1 / even_A, time_s: 2 * longest_s },
  ];
  const drain = compileCurve({ x: points.map((point) => point.time_s), y: points.map((point) => point.drain) });

  // Late in a long discharge it moves to the back of the cathode, where salt is scarcest.
  const whole = (load: number) =>
    depletions(spec, floor_V, {
      current_A: load * even_A,
      step_s: time_s / 2,
      longest_s: LASTING_LENGTH * time_s,
      soc: 1,
    });
  const lasting = LASTING_LOADS.find((load) => whole(load).length === 0) ?? 0.4;
  return {
    evenDrain: rounded(1 / even_A, 4),
    lateDrain: rounded((1 / lasting - 1) / even_A, 3),
    lateSoc: rounded(Math.max(0, ...whole(1).map((end) => end.soc)) + LATE_SPAN, 2),
    drain: tabulate(
      { fn: (root) => drain(root ** 2), tolerance: () => 0.005 / even_A },
      0,
      Math.sqrt(2 * longest_s),
      4,
      3,
    ),
  };
}
