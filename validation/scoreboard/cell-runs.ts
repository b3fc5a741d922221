// The measured cells as runs: from the datasheet alone, and again after one cycle on another run.
import { heldOutCell } from '../families/held-out.js';
import { measuredCells, type MeasuredCell } from '../families/measured-cells.js';
import type { Point } from '../tracks.js';
import { counterGauge } from './gauges.js';
import { follow, scoreTrace, startingAt, type Battery, type Run } from './run.js';

export const AGEING_CELL = 'calce-cs2-35-ageing';
export const WORN_CELLS = 'a123-worn';

const FULL_SOC = 0.99;
/** A charge is over once its current has fallen to this. */
const TAIL_C = 0.05;
/** A discharge that ends at the lowest voltage under load leaves up to this much. */
const EMPTY_SOC = 0.03;
/** The first is just above the highest current at which any tester ends a charge. */
const COUNTER_TAILS_C = [0.07, 0.04, 0.02, 0.01];
const DAY_S = 86400;

/** Runs that are of another physical cell than their fellows, or are cut from one of them. */
const UNRELATED = /^a123-worn\/|^(nissan-leaf-2013|melasta-lco-hv)\/slow$/;

/** The confirmation set, on which nothing is tuned. */
export const isConfirmation = ({ name }: { name: string }): boolean => name.startsWith('measured/');

export function measuredCell(name: string): MeasuredCell {
  const found = measuredCells().find((cell) => cell.name === name);
  if (!found) throw new Error(`There is no measured cell "${name}".`);
  return found;
}

export function measuredBattery(measured: MeasuredCell): Battery {
  // The margin covers the spread of the testers' limits.
  const charged = { cell_V: measured.max_V - 0.03, tail_C: COUNTER_TAILS_C[0] };
  return { ...heldOutCell(measured), series: 1, rated_Ah: measured.rated_Ah, charged };
}

/** The end of the first full charge, if there is one. */
export function firstFull(track: Point[], rated_Ah: number): number | undefined {
  const index = track.findIndex(({ soc, current_A }) => soc >= FULL_SOC && -current_A <= TAIL_C * rated_Ah);
  return index < 0 ? undefined : index;
}

/** Some drives open with two hours of rest at 100 %, which would flatter every score. */
function withoutOpeningRest(track: Point[]): Point[] {
  const loaded = track.findIndex((point) => point.current_A !== 0);
  return startingAt(track, Math.max(loaded - 1, 0));
}

/** Gives the counter the tail current that serves it best on this run, among those at which it resets. */
function withBestTail(run: Run): Run {
  let best = { run, rms_points: Infinity };
  for (const tail_C of COUNTER_TAILS_C) {
    const trial = { ...run, battery: { ...run.battery, charged: { ...run.battery.charged, tail_C } } };
    const counter = counterGauge(trial);
    const { rms_points } = scoreTrace(trial, follow(counter, trial.track));
    if (counter.resets === 0) break;
    if (rms_points < best.rms_points) best = { run: trial, rms_points };
  }
  return best.run;
}

export function datasheetRuns(measured: MeasuredCell): Run[] {
  const battery = measuredBattery(measured);
  return measured.runs.map((run) => {
    const track = measured.name.includes('panasonic') ? withoutOpeningRest(run.track) : run.track;
    return withBestTail({
      name: `${measured.name}/${run.name}`,
      battery,
      track,
      full: firstFull(track, measured.rated_Ah),
    });
  });
}

/** One run by its name, such as `eve-280/hwfet-25C`. */
export function datasheetRun(name: string): Run {
  const found = datasheetRuns(measuredCell(name.slice(0, name.lastIndexOf('/')))).find((run) => run.name === name);
  if (!found) throw new Error(`There is no measured run "${name}".`);
  return found;
}

/** The track up to where it leaves the end of its first full cycle, and how many passes from end to end that holds. */
export function firstCycle(track: Point[]): { track: Point[]; passes: number } {
  let [end, passes] = ['', 0];
  for (const [i, { soc }] of track.entries()) {
    const here = soc >= FULL_SOC ? 'full' : soc <= EMPTY_SOC ? 'empty' : '';
    if (passes === 2 && here !== end) return { track: track.slice(0, i), passes };
    if (here && end && here !== end) passes++;
    end = here || end;
  }
  return { track, passes };
}

/** Each run that reaches full, a day after the first cycle of another. A whole cycle is preferred to half of one. */
export function taughtRuns(measured: MeasuredCell): Run[] {
  const runs = datasheetRuns(measured).filter((run) => !UNRELATED.test(run.name));
  const lessons = runs
    .map((run) => ({ run, ...firstCycle(run.track) }))
    .filter(({ passes }) => passes > 0)
    .sort((a, b) => b.passes - a.passes);
  return runs.flatMap((run) => {
    const lesson = lessons.find((other) => other.run !== run);
    if (!lesson || run.full === undefined) return [];
    const name = `${run.name} after ${lesson.run.name.split('/').at(-1)}`;
    return { ...run, name, track: startingAt(run.track, 0, DAY_S), lesson: lesson.track };
  });
}
