// The rows and checks that the scoreboard's tables share.
import type { ScoreResult } from '../../src/report/score.js';
import { fixed } from '../../src/report/text.js';
import type { Check } from '../section.js';
import { largest, pooled } from '../tracks.js';
import type { Outcome } from './compare.js';

type Scores = Pick<Outcome, 'ours' | 'counter' | 'textbook'>;

export const OUTCOME_TITLES = [
  'RMS',
  'at worst',
  'inside, %',
  'band',
  'counter',
  'at worst',
  'textbook',
  'at worst',
  'inside, %',
];

export const percent = (share: number | undefined): string => fixed(share === undefined ? NaN : 100 * share, 1);

export function outcomeColumns({ ours, counter, textbook }: Scores): string[] {
  const errors = (score?: ScoreResult) => [fixed(score?.rms_points, 2), fixed(score?.max_points, 1)];
  const band = [percent(ours.coverage), fixed(ours.band_points, 1)];
  return [...errors(ours), ...band, ...errors(counter), ...errors(textbook), percent(textbook?.coverage)];
}

/** The worst of each figure, whichever run it is from. */
export function worstOf(scores: ScoreResult[]): ScoreResult {
  return {
    rms_points: largest(scores.map((one) => one.rms_points)),
    max_points: largest(scores.map((one) => one.max_points)),
    coverage: Math.min(...scores.map((one) => one.coverage)),
    band_points: largest(scores.map((one) => one.band_points)),
  };
}

/** Each contender's scores over several runs, pooled unless told otherwise. */
export function combined(outcomes: Outcome[], combine = pooled): Scores {
  const textbook = outcomes.flatMap((one) => one.textbook ?? []);
  return {
    ours: combine(outcomes.map((one) => one.ours)),
    counter: combine(outcomes.map((one) => one.counter)),
    textbook: textbook.length > 0 ? combine(textbook) : undefined,
  };
}

export function summaryRows(name: string, outcomes: Outcome[]): string[][] {
  return [
    [`${name}, pooled`, ...outcomeColumns(combined(outcomes))],
    [`${name}, worst`, ...outcomeColumns(combined(outcomes, worstOf))],
  ];
}

/** A check on the highest figure among the runs, which names that run. A figure that is no number is the highest. */
export function worstCheck(name: string, outcomes: Outcome[], figure: (one: Outcome) => number, atMost: number): Check {
  const figures = outcomes.map(figure);
  const measured = figures.length > 0 ? largest(figures) : NaN;
  const culprit = outcomes[figures.findIndex((value) => Object.is(value, measured))];
  return { name: `${name} (${culprit?.name})`, measured, atMost };
}

/** Where the targets are missed, `published` has the percentages inside the band pooled, and outside it at worst. */
export function coverageChecks(
  name: string,
  outcomes: Outcome[],
  published?: { inside: number; outside: number },
): Check[] {
  const outside_percent = (one: Outcome): number => 100 - 100 * one.ours.coverage;
  return [
    {
      name: `${name}, inside the band, pooled, %`,
      measured: 100 * combined(outcomes).ours.coverage,
      atLeast: 98,
      published: published?.inside,
    },
    {
      ...worstCheck(`${name}, outside the band in the worst run, %`, outcomes, outside_percent, 10),
      published: published?.outside,
    },
  ];
}
