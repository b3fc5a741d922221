// Every measured cell, scored with a family derived without it.
import { measuredCells } from '../families/measured-cells.js';
import type { Check, Section } from '../section.js';
import { capacitySection, lifeRun } from './capacity.js';
import { AGEING_CELL, datasheetRuns, isConfirmation, taughtRuns } from './cell-runs.js';
import { compare, tuneTextbook, type Outcome } from './compare.js';
import type { Run } from './run.js';
import { combined, coverageChecks, OUTCOME_TITLES, outcomeColumns, summaryRows, worstCheck } from './table.js';

/** A run holds a full charge if its truth rises from below the first of these to the second. */
const REFILL_SOCS = [0.9, 0.995];

const fromFull = (outcomes: Outcome[]): Outcome[] => outcomes.filter((one) => one.isFromFull);

function holdsFullCharge({ track }: Run): boolean {
  const drawn = track.findIndex((point) => point.soc < REFILL_SOCS[0]);
  return drawn >= 0 && track.findLastIndex((point) => point.soc >= REFILL_SOCS[1]) > drawn;
}

function table(title: string, outcomes: Outcome[]): Section {
  const label = (one: Outcome) => `${one.name}${one.isSeen ? ' (seen)' : ''}${one.isFromFull ? '' : ' (never full)'}`;
  const rows = outcomes.map((one) => [label(one), ...outcomeColumns(one)]);
  return {
    title,
    header: ['', ...OUTCOME_TITLES],
    rows: [...rows, ...summaryRows('from full', fromFull(outcomes))],
    checks: [],
  };
}

/** The confirmation set has a table of its own, and is pooled with the others under the last table. */
function tables(title: string, outcomes: Outcome[], checks: Check[]): Section[] {
  const first = table(
    title,
    outcomes.filter((one) => !isConfirmation(one)),
  );
  if (!outcomes.some(isConfirmation)) return [{ ...first, checks }];
  const second = table(`${title}: the confirmation set`, outcomes.filter(isConfirmation));
  return [first, { ...second, rows: [...second.rows, ...summaryRows('both sets', fromFull(outcomes))], checks }];
}

function datasheetChecks(runs: Run[], outcomes: Outcome[]): Check[] {
  const scored = fromFull(outcomes);
  const eve = scored.filter((one) => one.name.startsWith('eve-280/'));
  const missed = runs.filter((run, k) => holdsFullCharge(run) && outcomes[k].counterResets === 0);
  return [
    {
      name: 'from the datasheet, pooled, points RMS',
      measured: combined(scored).ours.rms_points,
      atMost: 2.5,
      published: 3.05,
    },
    {
      ...worstCheck('points above the counter', scored, (one) => one.ours.rms_points - one.counter.rms_points, 1),
      published: 7.6,
    },
    worstCheck('eve-280, points RMS', eve, (one) => one.ours.rms_points, 1.5),
    worstCheck('eve-280, points at worst', eve, (one) => one.ours.max_points, 4),
    ...coverageChecks('from the datasheet', outcomes, { inside: 97.7, outside: 34 }),
    {
      name: `runs whose full charge the counter misses (${missed.map((run) => run.name)})`,
      measured: missed.length,
      atMost: 0,
    },
  ];
}

function taughtChecks(outcomes: Outcome[]): Check[] {
  const { rms_points, band_points } = combined(outcomes).ours;
  return [
    { name: 'after a cycle, pooled, points RMS', measured: rms_points, atMost: 1.5 },
    { name: 'after a cycle, mean band, points', measured: band_points, atMost: 5, published: 5.1 },
    ...coverageChecks('after a cycle', outcomes, { inside: 97.1, outside: 40 }),
  ];
}

export function cellSections(hasConfirmation: boolean, hasTextbook: boolean): Section[] {
  const cells = measuredCells().filter(
    (cell) => cell.name !== AGEING_CELL && (hasConfirmation || !isConfirmation(cell)),
  );
  const life = lifeRun();
  const runs = [...cells.flatMap(datasheetRuns), life];
  const noise = hasTextbook ? tuneTextbook(runs.filter((run) => run.full !== undefined)) : undefined;
  const [fresh, taught] = [runs, cells.flatMap(taughtRuns)].map((set) => compare(set, noise));
  return [
    ...tables('Measured cells from the datasheet alone, in points', fresh, datasheetChecks(runs, fresh)),
    ...tables('Measured cells after one cycle on another run, in points', taught, taughtChecks(taught)),
    capacitySection(life),
  ];
}
