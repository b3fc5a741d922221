// The limits in closed loop on the P2D, with a charger or a load that answers late.
import { mean } from '../../src/cells/curve.js';
import { fixed } from '../../src/report/text.js';
import type { Check, Scope, Section } from '../section.js';
import { largest } from '../tracks.js';
import { ALLOWED_MV, bestBaseline, ourLoop } from './controllers.js';
import { idealRun, loopName, setupOf, type LoopCase, type LoopResult } from './loop.js';
import { DIRECTIONS } from './ratings.js';
import type { SubjectName } from './subjects.js';
import { combinations, worstBy, type Sweep } from './sweep.js';

export interface LoopRow {
  name: string;
  cases: LoopCase[];
  /** For what the limits do not promise, which is shown and not checked. */
  isShownOnly?: boolean;
  /** The figures of a row that misses its targets. */
  published?: { excess_mV: number; mean_percent: number; least_percent: number };
}

const TUNING_CELLS: SubjectName[] = ['LG M50', 'LFP 26650'];
const CONFIRMATION_CELLS: SubjectName[] = ['NMC pouch (BPX)', 'LFP 18650 (BPX)'];
const DELAYS_S = [1, 15, 45];
const PACK_SERIES = 4;
/** At 5 C this cell's surfaces fill within a minute at 0.12C, which no family expects. */
const COLD_LFP_MISS = { excess_mV: 260, mean_percent: 55.5, least_percent: 22.5 };
/** The ideal CC-CV heeds neither plating nor a delay, so a safe limit must fall short of it. */
const LEAST_PROGRESS_PERCENT = { mean: 60, worst: 25 };

function row(name: string, cell: SubjectName, sweep: Partial<Sweep<LoopCase>>): LoopRow {
  const cases = combinations<LoopCase>({
    cell: [cell],
    direction: ['charge'],
    obeys: ['current'],
    delay_s: [45],
    isInverter: [false],
    lateness: ['sampled', 'queued'],
    age: ['aged', 'fresh'],
    temperature_C: [5, 25],
    series: [1, PACK_SERIES],
    knowledge: ['true file', 'family'],
    ...sweep,
  });
  // At one second the two ways of being late are the same.
  return { name: `${cell}, ${name}`, cases: cases.filter((one) => one.delay_s > 1 || one.lateness === 'queued') };
}

export function tuningRows(): LoopRow[] {
  return TUNING_CELLS.flatMap((cell) => [
    ...DIRECTIONS.flatMap((direction) =>
      DELAYS_S.map((delay_s) =>
        row(`${direction}, ${delay_s} s`, cell, {
          direction: [direction],
          delay_s: [delay_s],
          isInverter: [direction === 'discharge' && delay_s > 1],
        }),
      ),
    ),
    {
      ...row('discharge at 3C, 15 s', cell, { direction: ['discharge'], delay_s: [15], series: [1] }),
      isShownOnly: true,
    },
    { ...row('discharge at 3C, 45 s', cell, { direction: ['discharge'], series: [1] }), isShownOnly: true },
    row('charge voltage alone', cell, {
      obeys: ['voltage'],
      delay_s: [45, 1],
      lateness: ['queued'],
      temperature_C: [25],
      series: [PACK_SERIES],
    }),
  ]);
}

/** Nothing is tuned on these loops. */
export function confirmationRows(): LoopRow[] {
  return CONFIRMATION_CELLS.flatMap((cell) =>
    DIRECTIONS.map((direction) => ({
      ...row(direction, cell, {
        direction: [direction],
        delay_s: [45, 1],
        isInverter: [direction === 'discharge'],
        series: [PACK_SERIES],
      }),
      published: cell === 'LFP 18650 (BPX)' && direction === 'charge' ? COLD_LFP_MISS : undefined,
    })),
  );
}

function summary(results: LoopResult[]) {
  const progress_percent = results.map((one) => 100 * one.progress);
  return {
    excess_mV: largest(results.map((one) => one.excess_mV)),
    mean_percent: mean(progress_percent),
    least_percent: Math.min(...progress_percent),
    stops: results.filter((one) => one.stopped).length,
  };
}

function columns(results: LoopResult[]): string[] {
  const { excess_mV, mean_percent, least_percent, stops } = summary(results);
  const excess = `${fixed(excess_mV, 1)}${stops > 0 ? ` (${stops} stopped)` : ''}`;
  return [excess, fixed(mean_percent, 0), fixed(least_percent, 0)];
}

function baselineColumns(cases: LoopCase[]): string[] {
  const { width_V, results } = bestBaseline(cases);
  return [fixed(1000 * width_V, 0), ...columns(results)];
}

export function loopChecks(name: string, results: LoopResult[], published?: LoopRow['published']): Check[] {
  const { excess_mV, mean_percent, least_percent, stops } = summary(results);
  return [
    { name: `${name}, mV past the voltage`, measured: excess_mV, atMost: ALLOWED_MV, published: published?.excess_mV },
    { name: `${name}, runs that stop the P2D`, measured: stops, atMost: 0 },
    {
      name: `${name}, mean progress, %`,
      measured: mean_percent,
      atLeast: LEAST_PROGRESS_PERCENT.mean,
      published: published?.mean_percent,
    },
    {
      name: `${name}, least progress, %`,
      measured: least_percent,
      atLeast: LEAST_PROGRESS_PERCENT.worst,
      published: published?.least_percent,
    },
  ];
}

function loopSection(title: string, loopRows: LoopRow[], { hasTunedBaselines }: Scope): Section {
  const scores = ['mV past', 'progress, %', 'least'];
  const header = [
    '',
    'cases',
    ...scores,
    ...(hasTunedBaselines ? ['baseline: width, mV', ...scores] : []),
    'our worst',
  ];
  const section: Section = { title, header, rows: [], checks: [] };
  for (const { name, cases, isShownOnly, published } of loopRows) {
    const ours = cases.map((one) => ({ one, ...ourLoop(one) }));
    const baseline = hasTunedBaselines ? baselineColumns(cases) : [];
    const worst = loopName(worstBy(ours, ({ excess_mV }) => excess_mV).one);
    section.rows.push([name, `${cases.length}`, ...columns(ours), ...baseline, worst]);
    if (!isShownOnly) section.checks.push(...loopChecks(name, ours, published));
  }
  const idle = loopRows.flatMap(({ cases }) => cases).filter((one) => !idealRun(setupOf(one)).isHeldBack);
  section.checks.push({ name: 'cases in which the rating alone would do', measured: idle.length, atMost: 0 });
  return section;
}

export function closedLoop(scope: Scope): Section[] {
  return [
    loopSection('Closed loop, simulated', tuningRows(), scope),
    loopSection('Closed loop, simulated: the confirmation set', confirmationRows(), scope),
  ];
}
