// One closed loop: the P2D, its sensors, a controller, and a charger or a load that obeys it late.
import type { Plant } from '../../hil/p2d/plant.js';
import { Rig } from '../../hil/p2d/rig.js';
import { sum } from '../../src/cells/curve.js';
import { Meter, seedOf } from './meter.js';
import { beyond_V, cutOff_V, rated_A, SIGNS, type Direction } from './ratings.js';
import { QUICK_MESH, subject, type Age, type Knowledge, type SubjectName } from './subjects.js';
import { stepSupplied } from './supply.js';
import { remembered } from './sweep.js';

export interface LoopCase {
  cell: SubjectName;
  direction: Direction;
  /** The current limit, or the charge voltage alone. */
  obeys: 'current' | 'voltage';
  delay_s: number;
  /** An inverter draws no more than 1C. Others ask for the whole rating. */
  isInverter: boolean;
  /** Samples come each second and the answers queue, or they come every `delay_s` and are acted on one late. */
  lateness: 'queued' | 'sampled';
  age: Age;
  temperature_C: number;
  series: number;
  knowledge: Knowledge;
}

export interface Sample {
  dt_s: number;
  current_A: number;
  voltage_V: number;
  cells_V: number[];
}

/** Answers each sample with what is obeyed: the magnitude of a current, or the pack's voltage. */
export type Controller = (sample: Sample) => number;

export interface LoopResult {
  /** The furthest that any cell went past its voltage: negative if none reached it. */
  excess_mV: number;
  /** The charge moved, over what a prompt CC-CV moves in the same time. */
  progress: number;
  /** Why the P2D could go no further, if it could not. */
  stopped?: string;
}

/** Before the charger or the load starts. All three times are whole numbers of every sampling interval. */
const REST_S = 90;
const DURATIONS_S = { charge: 1260, discharge: 720 };
/** The leading cell starts this long from its end at the rated current, so a derated run reaches its end too. */
const ROOM_S = { charge: 792, discharge: 384 };
const LEAD_SOC = 0.05;
/** The leading cell reads this much safer than it is. */
const MISREAD_V = 0.002;
const IDEAL_STEP_S = 10;

export function loopName(one: LoopCase): string {
  const layout = one.series > 1 ? `${one.series}s` : 'cell';
  return `${one.delay_s} s ${one.lateness}, ${one.age}, ${one.temperature_C} C, ${layout}, ${one.knowledge}`;
}

/** All that the plant and the ideal run depend on. */
type Setup = Pick<LoopCase, 'cell' | 'direction' | 'age' | 'temperature_C'> & { rating_A: number };

export function setupOf({ cell, direction, age, temperature_C, knowledge, isInverter }: LoopCase): Setup {
  const told = subject(cell)[knowledge];
  const rating_A = Math.min(rated_A(told, direction, temperature_C), isInverter ? told.nominalCapacity_Ah : Infinity);
  return { cell, direction, age, temperature_C, rating_A };
}

/** A string in which one cell leads. The others are alike, so one plant stands for them all. */
class LedString extends Rig {
  constructor(
    { cell: name, direction, age, temperature_C, rating_A }: Setup,
    private readonly series: number,
  ) {
    const { 'true file': cell, changes } = subject(name);
    const room = (rating_A * ROOM_S[direction]) / (3600 * cell.nominalCapacity_Ah);
    const socWith = (left: number): number => (direction === 'charge' ? 1 - left : left);
    const change = (index: number) => ({ ...changes[age], soc: socWith(room + index * LEAD_SOC) });
    super(cell, { series: Math.min(series, 2), temperature_C, mesh: QUICK_MESH, change });
  }

  get cells_V(): number[] {
    return Array.from({ length: this.series }, (_, index) => this.cells[Math.min(index, 1)].voltage_V);
  }

  override get voltage_V(): number {
    return sum(this.cells_V);
  }
}

/** Ageing a cell takes longer than a run, so each string is built once and rewound. */
const built = remembered((setup: Setup, series: number) => {
  const string = new LedString(setup, series);
  return { string, start: string.save() };
});

function restedString(setup: Setup, series: number): LedString {
  const { string, start } = built(setup, series);
  string.restore(start);
  return string;
}

/** A CC-CV at the rating that holds the leading cell at its true voltage, with no delay. */
export const idealRun = remembered((setup: Setup) => {
  const { direction, rating_A } = setup;
  const rig = restedString(setup, 1);
  const held_V = cutOff_V(rig.cells[0].cell, direction);
  let moved_As = 0;
  for (let time_s = 0; time_s < DURATIONS_S[direction] && !rig.stopped; time_s += IDEAL_STEP_S) {
    stepSupplied(rig, IDEAL_STEP_S, SIGNS[direction] * rating_A, held_V);
    moved_As += Math.abs(rig.current_A) * IDEAL_STEP_S;
  }
  return { moved_As, isHeldBack: !rig.stopped && Math.abs(rig.current_A) < 0.99 * rating_A };
});

/** A search for a setting may give up on a run once a cell is `abandon_mV` past its voltage. */
export function runLoop(one: LoopCase, controller: Controller, abandon_mV = Infinity): LoopResult {
  const { direction, delay_s } = one;
  const setup = setupOf(one);
  const ideal_As = idealRun(setup).moved_As;
  const string = restedString(setup, one.series);
  const cell = subject(one.cell)['true file'];
  const sign = SIGNS[direction];
  const meter = new Meter(cell.nominalCapacity_Ah, seedOf(loopName({ ...one, knowledge: 'true file' })));
  const interval_s = one.lateness === 'queued' ? 1 : delay_s;
  const answers = new Array<number>(delay_s / interval_s).fill(0);
  let [excess_mV, moved_As] = [-Infinity, 0];

  function watch({ voltage_V }: Plant): boolean {
    excess_mV = Math.max(excess_mV, 1000 * beyond_V(cell, direction, voltage_V));
    return false;
  }

  function obey(answer: number): void {
    if (!(answer > 0)) string.step(interval_s, 0);
    else if (one.obeys === 'voltage') stepSupplied(string, interval_s, sign * setup.rating_A, answer);
    else string.step(interval_s, sign * Math.min(answer, setup.rating_A), watch);
    string.cells.forEach(watch);
  }

  for (let time_s = -REST_S; time_s < DURATIONS_S[direction]; time_s += interval_s) {
    answers.push(
      controller({
        dt_s: time_s > -REST_S ? interval_s : 0,
        current_A: meter.current_A(string.current_A),
        voltage_V: meter.voltage_V(string.voltage_V + sign * MISREAD_V),
        cells_V: string.cells_V.map((true_V, index) => meter.voltage_V(true_V + (index === 0 ? sign * MISREAD_V : 0))),
      }),
    );
    const [answer, before_s] = [answers.shift()!, string.time_s];
    if (time_s >= 0) obey(answer);
    moved_As += Math.abs(string.current_A) * (string.time_s - before_s);
    if (string.stopped || excess_mV > abandon_mV) break;
  }
  return { excess_mV, progress: moved_As / ideal_As, stopped: string.stopped };
}
