// Limits that are zero although the battery is not full, not empty and within its temperature range.
import type { Estimator, Pack } from '../../src/index.js';
import type { HealthyRun } from './healthy-runs.js';
import { beyond_V, DIRECTIONS, rated_A, SIGNS, type Direction } from './ratings.js';
import { remembered } from './sweep.js';

export interface Outage {
  index: number;
  direction: Direction;
  bound: string;
  status: number;
}

/** The battery is full or empty within this of the end of its true SoC, */
export const END_SOC = 0.03;
/** or if a measured cell came this near to its voltage within the horizon. */
const NEAR_V = { charge: 0.03, discharge: 0.1 };
const HORIZON_S = 10;
const NEAR_K = 1;
/** After this long with no voltage or no current, a limit has nothing to stand on. */
const BLIND_S = 60;
/** Limits are asked for at one sample in this many, and at every one that has a flag. */
const STRIDE = 25;

/** How far the leading cell is past its voltage. Without cell readings it is the mean cell. */
export function leadingBeyond_V({ battery, track }: HealthyRun, index: number, direction: Direction): number {
  const { cells_V, voltage_V } = track[index];
  const leading_V = cells_V ? (direction === 'charge' ? Math.max : Math.min)(...cells_V) : voltage_V / battery.series;
  return beyond_V(battery.cell, direction, leading_V);
}

/** Whether `holds` is true of this sample, or of any in the `span_s` before it. */
function lately({ track }: HealthyRun, index: number, span_s: number, holds: (index: number) => boolean): boolean {
  for (let i = index, ago_s = 0; i >= 0 && ago_s <= span_s; ago_s += track[i--].dt_s) if (holds(i)) return true;
  return false;
}

/** Counts the outages of our limits along one run, and those of a BMS that stops when its counter reads 0 or 100 %. */
export class OutageWatch {
  asked = 0;
  readonly outages: Outage[] = [];
  counterOutages = 0;
  private readonly rated_A = remembered((direction: Direction, at_C: number) =>
    rated_A(this.run.battery.cell, direction, at_C),
  );

  constructor(private readonly run: HealthyRun) {}

  look(index: number, gauge: Estimator | Pack, counterSoc: number): void {
    if (index % STRIDE !== 0 && gauge.status === 0) return;
    this.asked++;
    const limits = gauge.powerLimits(HORIZON_S);
    for (const direction of DIRECTIONS) {
      const isOff = !(limits[`${direction}_A`] > 0);
      const isCounterOff = direction === 'charge' ? counterSoc >= 1 : counterSoc <= 0;
      if (!(isOff || isCounterOff) || this.isExcused(index, direction)) continue;
      if (isOff) this.outages.push({ index, direction, bound: limits[`${direction}Bound`], status: gauge.status });
      if (isCounterOff) this.counterOutages++;
    }
  }

  private isExcused(index: number, direction: Direction): boolean {
    const { run } = this;
    const { soc, temperature_C } = run.track[index];
    return (
      (SIGNS[direction] > 0 ? soc : 1 - soc) <= END_SOC ||
      lately(run, index, HORIZON_S, (i) => leadingBeyond_V(run, i, direction) >= -NEAR_V[direction]) ||
      this.isOutOfRange(direction, temperature_C) ||
      !lately(run, index, BLIND_S, (i) => Number.isFinite(run.track[i].voltage_V + run.track[i].current_A))
    );
  }

  private isOutOfRange(direction: Direction, temperature_C: number): boolean {
    if (Number.isNaN(temperature_C)) return false;
    const { limits } = this.run.battery.cell;
    const kind = direction === 'charge' ? 'Charge' : 'Discharge';
    return (
      temperature_C <= limits[`min${kind}Temperature_C`] + NEAR_K ||
      temperature_C >= limits[`max${kind}Temperature_C`] - NEAR_K ||
      this.rated_A(direction, Math.round(temperature_C)) === 0
    );
  }
}
