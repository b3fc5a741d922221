// The three contenders, each run along one run. Ours is used through the public API alone.
import { createEstimator, createPack, type Estimator, type EstimatorOptions, type Pack } from '../../src/index.js';
import type { Point } from '../tracks.js';
import { circuitOf } from './circuit.js';
import { Counter } from './counter.js';
import { OffsetFilter, type OffsetNoise } from './offset-filter.js';
import { follow, type Battery, type Run, type Trace } from './run.js';

const snapshots = new WeakMap<Point[], string>();

function create({ cell, series }: Battery, options: EstimatorOptions = {}): Estimator | Pack {
  return series > 1 ? createPack(cell, { series, readings: 'pack', ...options }) : createEstimator(cell, options);
}

function snapshotAfter(battery: Battery, lesson: Point[]): string {
  if (!snapshots.has(lesson)) {
    const pupil = create(battery);
    follow(pupil, lesson);
    snapshots.set(lesson, pupil.save());
  }
  return snapshots.get(lesson)!;
}

/** Our estimator as it stands before the run's first sample. */
export function ourGauge({ battery, guess, lesson }: Run, options: EstimatorOptions = {}): Estimator | Pack {
  const gauge = create(battery, { soc: guess, ...options });
  if (lesson) gauge.restore(snapshotAfter(battery, lesson));
  return gauge;
}

/** Told the true start, where there is one. */
export function counterGauge({ battery, track }: Run): Counter {
  return new Counter(battery, Number.isNaN(track[0].soc) ? 0.5 : track[0].soc);
}

export const ourTrace = (run: Run): Trace => follow(ourGauge(run), run.track);
export const counterTrace = (run: Run): Trace => follow(counterGauge(run), run.track);

export function textbookTrace({ battery, guess, track }: Run, noise: OffsetNoise): Trace {
  return follow(new OffsetFilter(circuitOf(battery.cell), noise, guess, battery.series), track);
}
