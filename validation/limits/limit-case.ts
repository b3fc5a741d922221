// One comparison of the estimator's limits with those that bisection finds on the P2D.
import { trueLimit } from '../../hil/p2d/control.js';
import { Rig } from '../../hil/p2d/rig.js';
import { createEstimator, type Bound, type Cell, type Estimator } from '../../src/index.js';
import { driveCycle } from '../data.js';
import { Meter, seedOf } from './meter.js';
import { cutOff_V, DIRECTIONS, lifted, liftedForDischarge, rated_A, SIGNS, type Direction } from './ratings.js';
import { QUICK_MESH, subject, type Age, type Knowledge, type SubjectName } from './subjects.js';
import { stepSupplied } from './supply.js';
import { remembered } from './sweep.js';

export interface LimitCase {
  cell: SubjectName;
  knowledge: Knowledge;
  age: Age;
  isNoisy: boolean;
  /** Whether the estimator has followed the cell through a whole cycle, and from full down to `soc`. */
  isCycled: boolean;
  temperature_C: number;
  soc: number;
  history: 'rest' | 'drive' | 'five minutes of drive';
}

export interface Comparison {
  direction: Direction;
  horizon_s: number;
  limit_A: number;
  true_A: number;
  bound: Bound;
  /** Ours over the truth. */
  currentShare: number;
  powerShare: number;
  /** The baseline's current over the truth, before it is scaled. */
  mapShare: number;
  /** Our current over the truth, when it also allows for a late charger or load. */
  lateShare: number;
}

export const SOCS = [0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95];
const HORIZONS_S = [2, 10, 30];
const CYCLE = { rate_C: 0.5, tail_C: 0.03, interval_s: 10, rest_s: 600, startSoc: 0.5 };
const MAP_SOCS = [0, ...SOCS, 1];

export function limitName({ temperature_C, soc, history }: LimitCase): string {
  return `${temperature_C} C, ${Math.round(100 * soc)} %, ${history}`;
}

/** A family has no anode, so its charge rating is all that keeps it from plating. */
const toldCell = remembered((name: SubjectName, knowledge: Knowledge): Cell =>
  (knowledge === 'family' ? liftedForDischarge : lifted)(subject(name)[knowledge]),
);

/** The P2D with an estimator on it. */
class Bench {
  readonly rig: Rig;
  readonly estimator: Estimator;
  readonly cell: Cell;
  private readonly meter?: Meter;

  constructor(private readonly one: LimitCase) {
    const { 'true file': cell, changes } = subject(one.cell);
    this.cell = cell;
    const mesh = one.isNoisy ? QUICK_MESH : undefined;
    this.rig = new Rig(cell, { soc: one.soc, temperature_C: one.temperature_C, mesh, change: () => changes[one.age] });
    // The true limit is that of a load that stops on time.
    this.estimator = createEstimator(toldCell(one.cell, one.knowledge), { delay_s: 0 });
    // A sensor keeps its offset from the cycle to the cases that follow it.
    const seed = seedOf(one.isCycled ? `${one.temperature_C}` : limitName(one));
    if (one.isNoisy) this.meter = new Meter(cell.nominalCapacity_Ah, seed);
    this.sample(0);
  }

  hold(duration_s: number, interval_s: number, current_A: (time_s: number) => number): void {
    for (let time_s = 0; time_s < duration_s; time_s += interval_s) {
      const asked_A = current_A(time_s);
      const held_V = cutOff_V(this.cell, asked_A > 0 ? 'discharge' : 'charge');
      // A cold or aged cell cannot give every peak of the drive.
      if (this.one.isNoisy) stepSupplied(this.rig, interval_s, asked_A, held_V);
      else this.rig.step(interval_s, asked_A);
      this.sample(interval_s);
    }
  }

  /** CC-CV until the current has fallen to the tail. */
  fill(): void {
    const { rig, cell } = this;
    do {
      stepSupplied(rig, CYCLE.interval_s, -CYCLE.rate_C * cell.nominalCapacity_Ah, cell.limits.maxVoltage_V);
      this.sample(CYCLE.interval_s);
    } while (-rig.current_A > CYCLE.tail_C * cell.nominalCapacity_Ah);
  }

  /** Down to `soc`. The current is halved whenever it would pass the cut-off, until it is below the tail. */
  drain(soc: number): void {
    const { rig, cell } = this;
    const isPast = (): boolean => rig.voltage_V < cell.limits.minVoltage_V;
    for (let rate_C = CYCLE.rate_C; rate_C > CYCLE.tail_C && rig.soc > soc;) {
      const start = rig.save();
      if (rig.step(CYCLE.interval_s, rate_C * cell.nominalCapacity_Ah, isPast)) {
        this.sample(CYCLE.interval_s);
      } else {
        rig.restore(start);
        rate_C /= 2;
      }
    }
  }

  private sample(dt_s: number): void {
    const { rig, meter, one } = this;
    if (rig.stopped) throw new Error(`The P2D stopped (${rig.stopped}): ${one.cell}, ${limitName(one)}.`);
    const current_A = meter?.current_A(rig.current_A) ?? rig.current_A;
    this.estimator.step(dt_s, current_A, meter?.voltage_V(rig.voltage_V) ?? rig.voltage_V, one.temperature_C);
  }
}

/** Both states after a charge to full, a discharge to empty and a charge to full again. */
const afterCycle = remembered((one: LimitCase) => {
  const bench = new Bench(one);
  for (const pass of [() => bench.fill(), () => bench.drain(0), () => bench.fill()]) {
    pass();
    bench.hold(CYCLE.rest_s, CYCLE.interval_s, () => 0);
  }
  return { plant: bench.rig.save(), snapshot: bench.estimator.save() };
});

function prepared(one: LimitCase): Bench {
  const { soc, history } = one;
  const startSoc = soc + (history === 'rest' ? 0 : 0.02);
  const bench = new Bench({ ...one, soc: startSoc });
  if (one.isCycled) {
    const { plant, snapshot } = afterCycle({ ...one, soc: CYCLE.startSoc, history: 'rest' });
    bench.rig.restore(plant);
    bench.estimator.restore(snapshot);
    bench.drain(startSoc);
  }
  const drive = driveCycle('US06', (soc < 0.15 ? 0.75 : 1.5) * bench.cell.nominalCapacity_Ah);
  if (history === 'rest') bench.hold(120, 1, () => 0);
  else bench.hold(history === 'drive' ? 200 + 130 * soc : 300, 1, drive);
  return bench;
}

/** One knot of the baseline: the true limits of the fresh cell at rest. */
const mapKnot = remembered((name: SubjectName, temperature_C: number, knot: number) => {
  const cell = toldCell(name, 'true file');
  const rig = new Rig(cell, { soc: MAP_SOCS[knot], temperature_C, mesh: QUICK_MESH });
  return remembered(
    (direction: Direction, horizon_s: number) =>
      trueLimit(rig, horizon_s, SIGNS[direction], rated_A(cell, direction, temperature_C)).current_A,
  );
});

/** A BMS's power map, read at the true SoC. */
function mapped_A({ cell, temperature_C }: LimitCase, soc: number, direction: Direction, horizon_s: number): number {
  const knot = MAP_SOCS.findLastIndex((at) => at <= soc);
  const share = (soc - MAP_SOCS[knot]) / (MAP_SOCS[knot + 1] - MAP_SOCS[knot]);
  const [low_A, high_A] = [knot, knot + 1].map((k) => mapKnot(cell, temperature_C, k)(direction, horizon_s));
  return low_A + share * (high_A - low_A);
}

/** A late charger runs at no more than the cell file's rating, so that one is lifted by an option. */
function withUsualDelay({ cell, knowledge }: LimitCase): Estimator {
  const told = toldCell(cell, knowledge);
  const { maxCharge_A } = subject(cell)[knowledge].limits;
  return createEstimator(
    { ...told, limits: { ...told.limits, maxCharge_A } },
    { maxCharge_A: told.limits.maxCharge_A },
  );
}

/** For each direction and horizon, except where both limits are zero. */
export function compareLimits(one: LimitCase): Comparison[] {
  const { rig, estimator } = prepared(one);
  const usual = withUsualDelay(one);
  usual.restore(estimator.save());
  return HORIZONS_S.flatMap((horizon_s) => {
    const limits = estimator.powerLimits(horizon_s);
    return DIRECTIONS.flatMap((direction) => {
      const rating_A = rated_A(toldCell(one.cell, one.knowledge), direction, one.temperature_C);
      const truth = trueLimit(rig, horizon_s, SIGNS[direction], rating_A);
      const [limit_A, true_A] = [limits[`${direction}_A`], truth.current_A];
      if (limit_A + true_A === 0) return [];
      // Past the peak of power, a smaller current gives more.
      const atLess = limit_A < true_A ? trueLimit(rig, horizon_s, SIGNS[direction], limit_A) : truth;
      return {
        direction,
        horizon_s,
        limit_A,
        true_A,
        bound: limits[`${direction}Bound`],
        currentShare: limit_A / true_A,
        lateShare: usual.powerLimits(horizon_s)[`${direction}_A`] / true_A,
        powerShare: limits[`${direction}_W`] / Math.max(truth.power_W, atLess.power_W),
        mapShare: Math.min(mapped_A(one, rig.soc, direction, horizon_s), rating_A) / true_A,
      };
    });
  });
}
