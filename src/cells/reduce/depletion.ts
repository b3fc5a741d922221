// How hard and how long a cell can be discharged before its salt runs out. The reaction then crowds toward the
// separator, which the lumped model cannot show, so the host measures it on the zoned model.
import { ZonedModel, type ErrorSpec, type Table } from '../../runtime/index.js';
import { compileCurve } from '../curve.js';
import type { PhysicalCell } from '../schema.js';
import { diffusionModes } from './modes.js';
import { tabulate } from './tabulate.js';
import { reduceZoned } from './zoned.js';

const ZONES = 8;
/** The worst of these starts is taken. */
const START_SOCS = [0.95, 0.4];
const COLD_K = 25;
/** Multiples of the current that would run salt out under an even reaction. */
const LOADS = [1.3, 1.6, 2, 2.6, 3.5, 5, 8];
const LONGEST_TIME_CONSTANTS = 4;

/** `evenLimit_A` is the steady limit under an even reaction, and `time_s` the electrolyte's time constant. */
export function drainTable(cell: PhysicalCell, evenLimit_A: number, time_s: number, error: ErrorSpec): Table {
  const spec = reduceZoned(cell, diffusionModes('3rc', 4), ZONES, error);
  const { reference_K, diffusionActivation_K } = spec.salt!;
  const longest_s = LONGEST_TIME_CONSTANTS * time_s;

  /** In seconds at the reference temperature. Where the voltage gives out first, salt is no bound. */
  const lasts_s = (load: number, soc: number, temperature_K: number): number => {
    const model = new ZonedModel(spec);
    const { port } = model;
    const diffusion = Math.exp(diffusionActivation_K * (1 / reference_K - 1 / temperature_K));
    const step_s = time_s / load / 10;
    Object.assign(port, { soc, temperature_K, dt_s: step_s / diffusion, current_A: load * evenLimit_A * diffusion });
    for (let elapsed_s = 0, room = 1; elapsed_s < longest_s; elapsed_s += step_s, room = port.saltRoom) {
      port.soc -= (port.current_A * port.dt_s) / spec.capacity_As;
      model.advance();
      if (port.surfaceRoom < 0.002) break;
      if (port.saltRoom < 0) return elapsed_s + (step_s * room) / (room - port.saltRoom);
    }
    return Infinity;
  };

  const runs = LOADS.map((load) => {
    const times_s = START_SOCS.flatMap((soc) => [0, COLD_K].map((cold_K) => lasts_s(load, soc, reference_K - cold_K)));
    return { drain: 1 / load, time_s: Math.min(...times_s) };
  }).filter((run) => run.time_s < longest_s);
  // With nothing measured, the even reaction stands: it is the cautious case.
  const points = runs.length > 0 ? runs : [{ drain: 1, time_s }];
  const drain = compileCurve({
    x: [0, ...points.map((run) => run.time_s), 2 * longest_s],
    y: [0, ...points.map((run) => run.drain), 1],
  });
  return tabulate({ fn: (root) => drain(root ** 2), tolerance: () => 0.005 }, 0, Math.sqrt(2 * longest_s), 4, 3);
}
