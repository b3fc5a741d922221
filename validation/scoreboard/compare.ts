// Scores the three contenders on a set of runs.
import { mean } from '../../src/cells/curve.js';
import type { ScoreResult } from '../../src/report/score.js';
import { pooled } from '../tracks.js';
import { counterGauge, ourTrace, textbookTrace } from './gauges.js';
import type { OffsetNoise } from './offset-filter.js';
import { follow, scoreTrace, type Run } from './run.js';

export interface Outcome {
  name: string;
  isSeen: boolean;
  isFromFull: boolean;
  ours: ScoreResult;
  counter: ScoreResult;
  counterResets: number;
  /** Left out of the quick subset. */
  textbook?: ScoreResult;
}

/** From a filter that follows the voltage to one that does little but count. */
const NOISES: OffsetNoise[] = [1e-7, 1e-5, 1e-3].flatMap((pair_V2) =>
  [1e-3, 1e-1].flatMap((voltage_V2) => [3e-4, 3e-3].map((offset_C) => ({ soc: 1e-11, pair_V2, voltage_V2, offset_C }))),
);

/** The settings with the least pooled error on these very runs. */
export function tuneTextbook(runs: Run[]): OffsetNoise {
  const errors = NOISES.map(
    (noise) => pooled(runs.map((run) => scoreTrace(run, textbookTrace(run, noise)))).rms_points,
  );
  return NOISES[errors.indexOf(Math.min(...errors))];
}

/** With the band scaled to the given mean width, so that coverage can be compared. */
function scoreTextbook(runs: Run[], noise: OffsetNoise, band_points: number): ScoreResult[] {
  const traces = runs.map((run) => textbookTrace(run, noise));
  const scale = band_points / mean(runs.map((run, k) => scoreTrace(run, traces[k]).band_points));
  return runs.map((run, k) => scoreTrace(run, traces[k], scale));
}

/** The textbook filter takes part if it is given its settings. */
export function compare(runs: Run[], noise?: OffsetNoise): Outcome[] {
  const ours = runs.map((run) => scoreTrace(run, ourTrace(run)));
  const textbook = noise && scoreTextbook(runs, noise, pooled(ours).band_points);
  return runs.map((run, k) => {
    const counter = counterGauge(run);
    return {
      name: run.name,
      isSeen: run.battery.isSeen,
      isFromFull: run.full !== undefined,
      ours: ours[k],
      counter: scoreTrace(run, follow(counter, run.track)),
      counterResets: counter.resets,
      textbook: textbook?.[k],
    };
  });
}
