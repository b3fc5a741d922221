// Whether a healthy battery is ever switched off, and what its owner sees.
import { mean, sum } from '../../src/cells/curve.js';
import { fixed } from '../../src/report/text.js';
import { counterGauge, ourGauge } from '../scoreboard/gauges.js';
import type { Check, Section } from '../section.js';
import { largest } from '../tracks.js';
import { RUN_GROUPS, type HealthyRun } from './healthy-runs.js';
import { OutageWatch, type Outage } from './outages.js';
import { scoreDisplays, type Display, type ShownScore } from './shown.js';
import { worstBy } from './sweep.js';

export interface Availability {
  name: string;
  asked: number;
  outages: Outage[];
  counterOutages: number;
  /** Ours, then the counter's. Empty unless asked for. */
  shown: ShownScore[];
}

interface GroupResult {
  name: string;
  results: Availability[];
}

export function watchRun(run: HealthyRun, scoresShown = true): Availability {
  const { name, track, battery } = run;
  const [gauge, counter, watch] = [run.gauge?.() ?? ourGauge(run), counterGauge(run), new OutageWatch(run)];
  const blank = (): Display => ({ soc: new Float64Array(track.length), timeLeft_s: new Float64Array(track.length) });
  const [ours, counted] = [blank(), blank()];
  track.forEach(({ dt_s, current_A, voltage_V, temperature_C, cells_V }, i) => {
    gauge.step(dt_s, current_A, voltage_V, temperature_C, cells_V);
    counter.step(dt_s, current_A, voltage_V);
    watch.look(i, gauge, counter.soc);
    ours.soc[i] = gauge.shownSoc;
    ours.timeLeft_s[i] = current_A > 0 ? gauge.timeToEmpty_s : gauge.timeToFull_s;
    counted.soc[i] = counter.soc;
    counted.timeLeft_s[i] = ((current_A > 0 ? counter.soc : counter.soc - 1) * 3600 * battery.rated_Ah) / current_A;
  });
  const { asked, outages, counterOutages } = watch;
  return { name, asked, outages, counterOutages, shown: scoresShown ? scoreDisplays(run, [ours, counted]) : [] };
}

export function outageSection(groups: GroupResult[]): Section {
  const section: Section = {
    title: 'Limits of zero on a healthy battery that is not full, not empty and within its temperatures',
    header: ['', 'runs', 'samples asked', 'zero', 'runs with any', 'counter: zero', 'our worst'],
    rows: [],
    checks: [],
  };
  for (const { name, results } of groups) {
    const total = (count: (one: Availability) => number): number => sum(results.map(count));
    const zeros = total((one) => one.outages.length);
    const worst = worstBy(results, (one) => one.outages.length);
    const counts = [
      results.length,
      total((one) => one.asked),
      zeros,
      total((one) => Math.sign(one.outages.length)),
      total((one) => one.counterOutages),
    ];
    section.rows.push([name, ...counts.map(String), zeros > 0 ? `${worst.name}: ${worst.outages.length}` : '']);
    section.checks.push({ name: `${name}, limits of zero`, measured: zeros, atMost: 0 });
  }
  return section;
}

/** The mean errors of the time left that miss the target, in %. */
const PUBLISHED_TIME_ERRORS: Record<string, number> = { 'measured cells': 32, 'Leaf module': 20 };

function shownRow(name: string, scores: ShownScore[]): { row: string[]; checks: Check[] } {
  const [blanks, reversals] = [sum(scores.map((one) => one.blanks)), sum(scores.map((one) => one.reversals))];
  const step_points = largest(scores.map((one) => one.step_points));
  const row = [name, `${blanks}`, fixed(step_points, 1), `${reversals}`];
  const checks: Check[] = [
    { name: `${name}, samples with no SoC shown`, measured: blanks, atMost: 0 },
    { name: `${name}, largest step, points`, measured: step_points, atMost: 2 },
    { name: `${name}, moves against the current`, measured: reversals, atMost: 0 },
  ];
  const misses = [
    {
      what: 'short of 100 % at full, points',
      atMost: 1,
      of: (one: ShownScore) => one.atFull_percent.map((at) => 100 - at),
    },
    { what: 'left at cut-off, points', atMost: 2, of: (one: ShownScore) => one.atCutOff_percent },
    {
      what: 'error of the time left, %',
      atMost: 15,
      published: PUBLISHED_TIME_ERRORS[name],
      of: (one: ShownScore) => one.timeErrors_percent.map(Math.abs),
    },
  ];
  for (const { what, atMost, published, of } of misses) {
    const values = scores.flatMap(of);
    row.push(`${values.length}`, values.length > 0 ? `${fixed(mean(values), 1)} (${fixed(largest(values), 1)})` : '');
    if (values.length > 0) checks.push({ name: `${name}, mean ${what}`, measured: mean(values), atMost, published });
  }
  return { row, checks };
}

export function shownSection(groups: GroupResult[]): Section {
  const scored = groups.map(({ name, results }) =>
    [name, '  counter'].map((label, who) =>
      shownRow(
        label,
        results.map((one) => one.shown[who]),
      ),
    ),
  );
  const moves = ['blank', 'step, points', 'against the current'];
  const ends = ['full charges', 'short, points', 'cut-offs', 'left, points', 'times', 'error, %'];
  return {
    title: 'The shown SoC and the time left: means, with the worst in brackets',
    header: ['', ...moves, ...ends],
    rows: scored.flat().map(({ row }) => row),
    checks: scored.flatMap(([ours]) => ours.checks),
  };
}

export function availability(): Section[] {
  const groups = RUN_GROUPS.map(({ name, runs, isSweep }) => ({
    name,
    isSweep,
    results: Array.from(runs(), (run) => watchRun(run, !isSweep)),
  }));
  return [outageSection(groups), shownSection(groups.filter(({ isSweep }) => !isSweep))];
}
