// What `boundedStep` costs in accuracy: the same runs with it and without.
import { Status } from '../../src/index.js';
import type { ScoreResult } from '../../src/report/score.js';
import { fixed } from '../../src/report/text.js';
import { measuredCells } from '../families/measured-cells.js';
import type { Check, Section } from '../section.js';
import { largest, pooled } from '../tracks.js';
import { AGEING_CELL, datasheetRuns, taughtRuns } from './cell-runs.js';
import { ourGauge } from './gauges.js';
import { follow, scoreTrace, startingAt, times_s, type Run } from './run.js';
import { percent, worstOf } from './table.js';

/** The option is for sampling at about 1 Hz or faster: a run is that if its mean interval is under this. */
const FAST_S = 2;
/** Where a run is upset, as shares of its length, and for how many samples it then goes on. */
const UPSETS = [0.3, 0.6];
const SAMPLES_AFTER = 3600;

const isFast = ({ track }: Run): boolean => times_s(track).at(-1)! - track[0].dt_s < FAST_S * track.length;

function startedLate(run: Run): Run[] {
  return UPSETS.map((share) => {
    const track = startingAt(run.track, Math.floor(share * run.track.length)).slice(0, SAMPLES_AFTER);
    return { ...run, track, full: undefined };
  });
}

/** A tenth of the run goes missing, and the logger tells of that time or does not. Only what follows is scored. */
function holed(run: Run, isTold: boolean): Run[] {
  const at_s = times_s(run.track);
  return UPSETS.map((share) => {
    const [from, to] = [share, share + 0.1].map((one) => Math.floor(one * run.track.length));
    const before = run.track.slice(0, from).map((point) => ({ ...point, soc: NaN }));
    const after = startingAt(run.track, to, isTold ? at_s[to] - at_s[from - 1] : 1).slice(0, SAMPLES_AFTER);
    return { ...run, track: [...before, ...after], full: undefined };
  });
}

/** Both are scored from the first sample at which the bounded one has none of the `unscored` bits. */
function scoreBoth(run: Run, unscored: number): { usual: ScoreResult; bounded: ScoreResult; first: number } {
  const [usual, bounded] = [false, true].map((boundedStep) => follow(ourGauge(run, { boundedStep }), run.track));
  const first = bounded.status.findIndex((status) => !(status & unscored));
  const track = run.track.map((point, i) => (i < first ? { ...point, soc: NaN } : point));
  const scored = { track, full: run.full };
  return { usual: scoreTrace(scored, usual), bounded: scoreTrace(scored, bounded), first };
}

export function boundedStep(): Section {
  const cells = measuredCells().filter((cell) => cell.name !== AGEING_CELL);
  const fresh = cells.flatMap(datasheetRuns).filter((run) => run.full !== undefined);
  const fast = fresh.filter(isFast);
  const taught = cells.flatMap(taughtRuns).filter(isFast);
  const sets = [
    { name: 'from the datasheet', runs: fast },
    // These open with a day's hole, in which some were charged from empty. SoC is the old one until the search ends.
    { name: 'after a cycle', runs: taught, published: 4 },
    { name: 'after a cycle, once the first search is over', runs: taught, unscored: Status.gap | Status.searching },
    { name: 'started part of the way in', runs: fast.flatMap(startedLate) },
    { name: 'with a hole', runs: fast.flatMap((run) => holed(run, true)) },
    { name: 'with a hole that is not told', runs: fast.flatMap((run) => holed(run, false)) },
    { name: 'sampled slowly', runs: fresh.filter((run) => !isFast(run)) },
  ];
  const rows: string[][] = [];
  const checks: Check[] = [];
  for (const { name, runs, published, unscored = Status.notReady } of sets) {
    const scores = runs.map((run) => scoreBoth(run, unscored));
    const [usual, bounded] = [scores.map((one) => one.usual), scores.map((one) => one.bounded)];
    const columns = (set: ScoreResult[]): string[] => [
      fixed(pooled(set).rms_points, 2),
      fixed(worstOf(set).rms_points, 1),
      percent(pooled(set).coverage),
    ];
    const mostUnscored = largest(scores.map((one) => one.first));
    rows.push([name, String(runs.length), ...columns(usual), ...columns(bounded), String(mostUnscored)]);
    if (!runs.some(isFast)) continue;
    const ratio = pooled(bounded).rms_points / pooled(usual).rms_points;
    const lost_percent = 100 * (pooled(usual).coverage - pooled(bounded).coverage);
    checks.push(
      { name: `${name}, RMS over the usual`, measured: ratio, atMost: 1.1, published },
      { name: `${name}, less inside the band, %`, measured: lost_percent, atMost: 1 },
    );
  }
  const titles = ['RMS', 'worst run', 'inside, %'];
  return {
    title: 'Measured cells with the usual step and then with a bounded one, in points',
    header: ['', 'runs', ...titles, ...titles, 'most samples not scored'],
    rows,
    checks,
  };
}
