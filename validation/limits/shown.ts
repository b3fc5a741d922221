// What the owner sees along a run: the shown SoC, and the times to empty and to full.
import { times_s } from '../scoreboard/run.js';
import type { HealthyRun } from './healthy-runs.js';
import { END_SOC, leadingBeyond_V } from './outages.js';
import { SIGNS, type Direction } from './ratings.js';

/** A value for each point of the track. */
export interface Display {
  soc: Float64Array;
  /** To empty on discharge, and to full on charge. */
  timeLeft_s: Float64Array;
}

export interface ShownScore {
  /** Samples with good readings and nothing shown. */
  blanks: number;
  /** The largest change between two samples, less the charge that passed between them. */
  step_points: number;
  /** Samples at which it rose on discharge or fell on charge. */
  reversals: number;
  atFull_percent: number[];
  atCutOff_percent: number[];
  /** Over the true time left. NaN where no time was given. */
  timeErrors_percent: number[];
}

/** Across a longer step the current is not known well enough to judge a move. */
const LONGEST_JUDGED_S = 15;
/** A smaller current may be the sensor's offset. */
const FLOWING_C = 0.02;
/** Just above the highest current at which any tester ends a charge. */
const TAIL_C = 0.07;
const AT_CUT_OFF_V = 0.01;
/** A visit to an end is over once this much charge has passed. */
const LEFT_SOC = 0.05;
/** A constant current stays within this share of its first value, for at least this long. */
const STEADY = { share: 0.03, least_s: 900 };
/** How far into a constant current its time is judged. */
const JUDGED_SHARES = [0.25, 0.5, 0.75];

function isAtEnd(run: HealthyRun, index: number, direction: Direction): boolean {
  const { current_A, voltage_V, soc } = run.track[index];
  const { rated_Ah, series, charged } = run.battery;
  if (direction === 'discharge')
    return current_A > FLOWING_C * rated_Ah && leadingBeyond_V(run, index, direction) >= -AT_CUT_OFF_V;
  const isTail = current_A < 0 && -current_A <= Math.max(TAIL_C, charged.tail_C) * rated_Ah;
  return isTail && voltage_V >= series * charged.cell_V && soc >= 1 - END_SOC;
}

/** The last sample of each full charge, or of each cut-off. One after which the run goes on the same way is none. */
function visitEnds(run: HealthyRun, direction: Direction): number[] {
  const ends: number[] = [];
  let visit: { index: number; onward_soc: number } | undefined;
  for (const [index, { dt_s, current_A }] of run.track.entries()) {
    if (isAtEnd(run, index, direction)) visit = { index, onward_soc: 0 };
    else if (visit) {
      visit.onward_soc += (SIGNS[direction] * current_A * dt_s) / (3600 * run.battery.rated_Ah) || 0;
      if (visit.onward_soc < -LEFT_SOC) ends.push(visit.index);
      if (Math.abs(visit.onward_soc) > LEFT_SOC) visit = undefined;
    }
  }
  return visit ? [...ends, visit.index] : ends;
}

/** The true time left at points along each constant current that runs into its voltage, and on to its end. */
function timesLeft(run: HealthyRun): { index: number; left_s: number }[] {
  const { track, battery } = run;
  const at_s = times_s(track);
  const judged = [];
  for (let start = 0, last = 0; start < track.length; start = ++last) {
    const steady_A = track[start].current_A;
    if (!(Math.abs(steady_A) > FLOWING_C * battery.rated_Ah)) continue;
    while (Math.abs(track[last + 1]?.current_A / steady_A - 1) <= STEADY.share) last++;
    const direction = steady_A > 0 ? 'discharge' : 'charge';
    const lasted_s = at_s[last] - at_s[start];
    if (lasted_s < STEADY.least_s || !(leadingBeyond_V(run, last, direction) >= -AT_CUT_OFF_V)) continue;
    // A charge goes on at constant voltage until its current has fallen to the tail.
    let end = last;
    while (!isAtEnd(run, end, direction) && SIGNS[direction] * track[end + 1]?.current_A > 0) end++;
    if (!isAtEnd(run, end, direction)) continue;
    let index = start;
    for (const share of JUDGED_SHARES) {
      while (at_s[index] < at_s[start] + share * lasted_s) index++;
      if (index < end) judged.push({ index, left_s: at_s[end] - at_s[index] });
    }
  }
  return judged;
}

function scoreMoves({ track, battery }: HealthyRun, soc: Float64Array) {
  const moves = { blanks: 0, step_points: 0, reversals: 0 };
  const flowing_A = FLOWING_C * battery.rated_Ah;
  for (let i = 1; i < track.length; i++) {
    const { dt_s, current_A, voltage_V } = track[i];
    if (Number.isNaN(soc[i]) && Number.isFinite(current_A + voltage_V)) moves.blanks++;
    const [move, before_A] = [soc[i] - soc[i - 1], track[i - 1].current_A];
    if (dt_s > LONGEST_JUDGED_S || Number.isNaN(move + current_A + before_A)) continue;
    const passed = (Math.max(Math.abs(current_A), Math.abs(before_A)) * dt_s) / (3600 * battery.rated_Ah);
    moves.step_points = Math.max(moves.step_points, 100 * (Math.abs(move) - passed));
    if (Math.min(Math.sign(move) * current_A, Math.sign(move) * before_A) > flowing_A) moves.reversals++;
  }
  return moves;
}

export function scoreDisplays(run: HealthyRun, displays: Display[]): ShownScore[] {
  const [fulls, cutOffs, judged] = [visitEnds(run, 'charge'), visitEnds(run, 'discharge'), timesLeft(run)];
  return displays.map(({ soc, timeLeft_s }) => ({
    ...scoreMoves(run, soc),
    atFull_percent: fulls.map((index) => 100 * soc[index]),
    atCutOff_percent: cutOffs.map((index) => 100 * soc[index]),
    timeErrors_percent: judged.map(({ index, left_s }) => 100 * (timeLeft_s[index] / left_s - 1)),
  }));
}
