// One factor at a time, on measured runs of every chemistry and on the home battery.
import { fixed } from '../../src/report/text.js';
import { heldOutCell } from '../families/held-out.js';
import type { Check, Scope, Section } from '../section.js';
import { datasheetRun, measuredCell } from './cell-runs.js';
import { compare, tuneTextbook, type Outcome } from './compare.js';
import { FACTORS } from './factors.js';
import { AGED_CELL, NEW_CELL, type Wear } from './home-plant.js';
import { simulateHome } from './home-system.js';
import { SEASONS } from './home-weather.js';
import { homeBattery } from './home.js';
import type { Run } from './run.js';
import { combined, percent, worstOf } from './table.js';

/** The only NCA cell is in the confirmation set. */
export const SWEPT_RUNS = [
  'eve-280/hwfet-25C',
  'a123-26650/dyn-25C',
  'plett-p14/dyn-5C',
  'tue-nmc-2p85/normal',
  'measured/panasonic-18650pf/25degC_HWFET',
  'melasta-lco-hv/rates-25C',
  'nissan-leaf-2013/hppc-25C',
  'hakadi-na-18650/cycle-0p5C',
];
/** An aged cell holds this share of what its datasheet says. */
const AGED_SHARE = 0.8;
const HOME_DAYS = 14;

/** A measured run whose rating is overstated, as it would be for a cell that has aged. */
export function overrated(run: Run): Run {
  const measured = measuredCell(run.name.slice(0, run.name.lastIndexOf('/')));
  const rated_Ah = measured.rated_Ah / AGED_SHARE;
  const charged = { ...run.battery.charged, tail_C: run.battery.charged.tail_C * AGED_SHARE };
  return { ...run, battery: { ...run.battery, ...heldOutCell({ ...measured, rated_Ah }), rated_Ah, charged } };
}

/** The first two weeks of autumn and of winter, with perfect sensors. */
export function sweptHomeRuns(wear: Wear = NEW_CELL): Run[] {
  return SEASONS.filter(({ name }) => name === 'autumn' || name === 'winter').map((season) => {
    const { track, fulls } = simulateHome({ ...season, days: HOME_DAYS }, wear);
    return { name: season.name, battery: homeBattery(), track, full: fulls[0] };
  });
}

function factorRow(name: string, outcomes: Outcome[]): string[] {
  const [all, worst] = [combined(outcomes), combined(outcomes, worstOf)];
  const errors = (who: keyof typeof all) => [fixed(all[who]?.rms_points, 2), fixed(worst[who]?.rms_points, 2)];
  const band = [percent(all.ours.coverage), percent(worst.ours.coverage), fixed(all.ours.band_points, 1)];
  const culprit = outcomes.find((one) => one.ours.rms_points === worst.ours.rms_points)?.name.replace('measured/', '');
  return [
    name,
    ...errors('ours'),
    ...band,
    ...errors('counter'),
    ...errors('textbook'),
    percent(all.textbook?.coverage),
    culprit?.split('/')[0] ?? '',
  ];
}

function factorChecks(name: string, outcomes: Outcome[]): Check[] {
  const { ours, counter } = combined(outcomes);
  const checks: Check[] = [{ name: `${name}, inside the band, %`, measured: 100 * ours.coverage, atLeast: 90 }];
  // Part-way into a run the counter is told what no gauge could know.
  if (outcomes.every((one) => one.isFromFull)) {
    checks.push({
      name: `${name}, points above the counter`,
      measured: ours.rms_points - counter.rms_points,
      atMost: 1,
    });
  }
  return checks;
}

/** The textbook filter is tuned anew for each row. */
function sweep(subject: string, runs: Run[], aged: Run[], scope: Scope): Section {
  const scored = (name: string, changed: Run[]) => ({
    name,
    outcomes: compare(changed, scope.hasTunedBaselines ? tuneTextbook(changed) : undefined),
  });
  const results = [...FACTORS.map(({ name, apply }) => scored(name, runs.map(apply))), scored('aged', aged)];
  const ours = ['RMS', 'worst run', 'inside, %', 'worst run', 'band'];
  return {
    title: `One factor at a time, ${subject}, in points`,
    header: ['', ...ours, 'counter', 'worst run', 'textbook', 'worst run', 'inside, %', 'our worst'],
    rows: results.map(({ name, outcomes }) => factorRow(name, outcomes)),
    checks: results.flatMap(({ name, outcomes }) => factorChecks(`${subject}, ${name}`, outcomes)),
  };
}

export function measuredSweep(scope: Scope): Section {
  const runs = SWEPT_RUNS.map(datasheetRun);
  return sweep('measured cells', runs, runs.map(overrated), scope);
}

export function homeSweep(scope: Scope): Section {
  return sweep('home battery', sweptHomeRuns(), sweptHomeRuns(AGED_CELL), scope);
}
