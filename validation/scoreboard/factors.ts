// The factors of the sweep. Each changes one thing about a run.
import type { Point } from '../tracks.js';
import { startingAt, times_s, type Run } from './run.js';
import { polled, sensed, subdivided, withHoles, type Sensors } from './sensors.js';

export interface Factor {
  name: string;
  /** Whether a sound logger would never do this. */
  isFault?: boolean;
  apply(run: Run): Run;
}

/** A run at a short interval is cut to this many samples: 25 minutes at 10 ms. */
const MOST_POINTS = 150_000;

/** With another track over the same time, scored from the same moment. */
function retimed(run: Run, track: Point[]): Run {
  const full_s = times_s(run.track)[run.full ?? 0];
  return { ...run, track, full: times_s(track).findIndex((time_s) => time_s >= full_s) };
}

/** Sensors are given for one cell of 1 Ah, and scaled to the battery. */
function reading(name: string, sensors: Sensors): Factor {
  const apply = (run: Run): Run => {
    const { rated_Ah, series } = run.battery;
    const { offset_A = 0, deadBand_A = 0, resolution_A = 0, resolution_V = 0 } = sensors;
    const currents = {
      offset_A: offset_A * rated_Ah,
      deadBand_A: deadBand_A * rated_Ah,
      resolution_A: resolution_A * rated_Ah,
    };
    return { ...run, track: sensed(run.track, { ...sensors, ...currents, resolution_V: resolution_V * series }) };
  };
  return { name, apply };
}

/** Begins where the truth first falls to `soc` after the full charge. All of what is left is scored. */
function start(name: string, soc: number, guess?: number): Factor {
  const apply = (run: Run): Run => {
    const index = run.track.findIndex((point, i) => i >= (run.full ?? 0) && point.soc <= soc);
    if (index < 0) throw new Error(`${run.name} never falls to ${soc}.`);
    return { ...run, track: startingAt(run.track, index), full: undefined, guess };
  };
  return { name, apply };
}

/** From a minute before the full charge ends, with a trace of noise so that held readings do not look stuck. */
function faster(name: string, interval_s: number): Factor {
  const apply = (run: Run): Run => {
    const at_s = times_s(run.track);
    const from = at_s.findIndex((time_s) => time_s >= at_s[run.full ?? 0] - 60);
    const stretch = { ...run, track: startingAt(run.track, from), full: (run.full ?? 0) - from };
    const track = subdivided(stretch.track, interval_s, MOST_POINTS);
    return retimed(stretch, sensed(track, { noise_V: 0.0003 * run.battery.series }));
  };
  return { name, apply };
}

function slower(name: string, interval_s: number): Factor {
  return { name, apply: (run) => retimed(run, polled(run.track, interval_s)) };
}

function holes(name: string, hole_s: number, period_s: number): Factor {
  return { name, isFault: true, apply: (run) => retimed(run, withHoles(run.track, hole_s, period_s)) };
}

export const FACTORS: Factor[] = [
  { name: 'as it is', apply: (run) => run },
  { name: 'guess 30 %', apply: (run) => ({ ...run, guess: 0.3 }) },
  start('start at 80 %', 0.8),
  start('start at 50 %', 0.5),
  start('start at 80 %, guess 50', 0.8, 0.5),
  start('start at 50 %, guess 80', 0.5, 0.8),
  reading('offset +0.003C', { offset_A: 0.003 }),
  reading('offset -0.003C', { offset_A: -0.003 }),
  reading('gain +2 %', { currentGain: 0.02 }),
  reading('gain -2 %', { currentGain: -0.02 }),
  reading('voltage +0.3 %', { voltageGain: 0.003 }),
  reading('voltage -0.3 %', { voltageGain: -0.003 }),
  reading('dead band 0.01C', { deadBand_A: 0.01 }),
  reading('rounded to 0.01C and 10 mV a cell', { resolution_A: 0.01, resolution_V: 0.01 }),
  faster('every 10 ms', 0.01),
  faster('every 1 s', 1),
  slower('every 10 s', 10),
  slower('every 60 s', 60),
  slower('every 5 min', 300),
  holes('holes of 2 min in 30', 120, 1800),
  holes('holes of 30 min in 3 h', 1800, 10800),
];
