// Capacity along the life of the CALCE cell, and of worn A123 cells after one cycle.
import { rms, sum } from '../../src/cells/curve.js';
import { fixed } from '../../src/report/text.js';
import { dataPath, numberRows } from '../data.js';
import type { Section } from '../section.js';
import { largest } from '../tracks.js';
import {
  AGEING_CELL,
  datasheetRuns,
  firstCycle,
  firstFull,
  measuredBattery,
  measuredCell,
  WORN_CELLS,
} from './cell-runs.js';
import { ourTrace } from './gauges.js';
import { startingAt, times_s, type Run } from './run.js';

/** Where each of the life's files begins, from the data's notes. */
const FILE_STARTS_S = [0, 4792477, 8215450, 12206449];
/** Of the rating. */
const END_OF_LIFE = 0.7;

export interface LifeRun extends Run {
  /** Each measured capacity, and the index at which the charge that completes its cycle ends. */
  cycles: { end: number; capacity_Ah: number }[];
}

/** The whole life as one run, until the capacity first falls below 70 %. */
export function lifeRun(): LifeRun {
  const measured = measuredCell(AGEING_CELL);
  let end_s = 0;
  const life = measured.runs.flatMap(({ track }, k) => {
    const joined = startingAt(track, 0, FILE_STARTS_S[k] - end_s);
    end_s += sum(joined.map((point) => point.dt_s));
    return joined;
  });
  const at_s = times_s(life);
  const rows = numberRows(dataPath('cells', AGEING_CELL, 'capacity.csv'));
  const spent = rows.findIndex(([, capacity_Ah]) => capacity_Ah < END_OF_LIFE * measured.rated_Ah);
  const isDischarging = (index: number): boolean => life[index].current_A > 0.5 * measured.rated_Ah;
  let end = 0;
  const cycles = rows.slice(0, spent).map(([discharge_s, capacity_Ah]) => {
    // Into the discharge that was measured, then into the charge, and on to the start of the next discharge.
    while (at_s[end] < discharge_s || !isDischarging(end)) end++;
    while (life[end].current_A >= 0) end++;
    while (!isDischarging(end + 1)) end++;
    return { end, capacity_Ah };
  });
  const track = life.slice(0, end + 1);
  return {
    name: `${AGEING_CELL}/life`,
    battery: measuredBattery(measured),
    track,
    full: firstFull(track, measured.rated_Ah),
    cycles,
  };
}

const error_percent = (estimate_Ah: number, true_Ah: number): number => 100 * (estimate_Ah / true_Ah - 1);

/** At the end of each cycle but the first. */
export function lifeErrors_percent(run: LifeRun): number[] {
  const { sohCapacity } = ourTrace(run);
  return run.cycles
    .slice(1)
    .map(({ end, capacity_Ah }) => error_percent(sohCapacity[end] * run.battery.rated_Ah, capacity_Ah));
}

export function wornErrors_percent(): { name: string; error: number }[] {
  const measured = measuredCell(WORN_CELLS);
  return datasheetRuns(measured).map((run, k) => {
    const { sohCapacity } = ourTrace({ ...run, track: firstCycle(run.track).track });
    return {
      name: run.name,
      error: error_percent(sohCapacity.at(-1)! * measured.rated_Ah, measured.runs[k].capacity_Ah),
    };
  });
}

export function capacitySection(life = lifeRun()): Section {
  const errors = lifeErrors_percent(life);
  const worst = largest(errors.map(Math.abs));
  const worn = wornErrors_percent();
  return {
    title: 'Capacity from the datasheet alone, error in %',
    header: ['', 'cycles', 'at worst', 'RMS'],
    rows: [
      [
        `${life.name}${life.battery.isSeen ? ' (seen)' : ''}`,
        String(errors.length),
        fixed(worst, 1),
        fixed(rms(errors), 1),
      ],
      ...worn.map(({ name, error }) => [name, '1', fixed(error, 1), '']),
    ],
    checks: [
      { name: `${life.name}, capacity at worst, %`, measured: worst, atMost: 3, published: 4.9 },
      ...worn.map(({ name, error }) => ({
        name: `${name}, capacity after one cycle, %`,
        measured: Math.abs(error),
        atMost: 5,
      })),
    ],
  };
}
