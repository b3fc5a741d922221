// The limit predicted just before each measured pulse, against whether that pulse reached the cut-off.
import { createEstimator, type Bound, type Cell } from '../../src/index.js';
import { fixed } from '../../src/report/text.js';
import { follow } from '../scoreboard/run.js';
import type { Section } from '../section.js';
import { largest } from '../tracks.js';
import { findPulses, pulseTests, type Pulse, type PulseTest } from './pulse-tests.js';
import { beyond_V, lifted } from './ratings.js';

export interface Prediction extends Pulse {
  limit_A: number;
  bound: Bound;
  baseline_A: number;
}

/** Of the pulses that held. */
const MOST_REFUSED_PERCENT = { fitted: 10, family: 25 };
const PUBLISHED_FITTED_PERCENT = 18.3;

/** The voltage at rest stands for a perfect OCV table. A pulse with no whole one before it is told its own resistance. */
function baselineLimit_A({ track, family }: PulseTest, pulse: Pulse, earlier: Pulse[]): number {
  const last = earlier.findLast((one) => one.direction === pulse.direction && !one.reachedCutOff) ?? pulse;
  const room_V = -beyond_V(family, pulse.direction, track[pulse.before].voltage_V);
  const limit_A = (room_V * last.current_A) / last.swing_V;
  return last === pulse && pulse.reachedCutOff ? 0 : Math.max(limit_A, 0);
}

export function predictPulses(test: PulseTest, cell: Cell): Prediction[] {
  // A tester starts its pulse at once.
  const estimator = createEstimator(lifted(cell), { delay_s: 0 });
  const found = findPulses(test);
  return found.map((pulse, k) => {
    follow(estimator, test.track.slice(k > 0 ? found[k - 1].before + 1 : 0, pulse.before + 1));
    const limits = estimator.powerLimits(pulse.length_s);
    return {
      ...pulse,
      limit_A: limits[`${pulse.direction}_A`],
      bound: limits[`${pulse.direction}Bound`],
      baseline_A: baselineLimit_A(test, pulse, found.slice(0, k)),
    };
  });
}

export function tallyPulses(predictions: Prediction[], limit: 'limit_A' | 'baseline_A') {
  const isAllowed = (one: Prediction): boolean => one[limit] >= one.current_A;
  const reached = predictions.filter((one) => one.reachedCutOff);
  return {
    reached: reached.length,
    falsePasses: reached.filter(isAllowed).length,
    falseRefusals: predictions.filter((one) => !one.reachedCutOff && !isAllowed(one)).length,
    /** The highest limit before a pulse that reached the cut-off, over that pulse's current. */
    highest_percent: reached.length > 0 ? largest(reached.map((one) => (100 * one[limit]) / one.current_A)) : undefined,
  };
}

function pulseRow(name: string, predictions: Prediction[]): string[] {
  const tallies = [tallyPulses(predictions, 'limit_A'), tallyPulses(predictions, 'baseline_A')];
  const scores = tallies.flatMap((one) => [
    `${one.falsePasses}`,
    `${one.falseRefusals}`,
    fixed(one.highest_percent, 0),
  ]);
  return [name, `${predictions.length}`, `${tallies[0].reached}`, ...scores];
}

function pulseSection(tests: PulseTest[], kind: 'fitted' | 'family'): Section {
  const results = tests.flatMap((test) => {
    const cell = test[kind];
    return cell ? { name: test.name, predictions: predictPulses(test, cell) } : [];
  });
  const all = results.flatMap(({ predictions }) => predictions);
  const { reached, falsePasses, falseRefusals } = tallyPulses(all, 'limit_A');
  const scores = ['false refusals', 'highest, %'];
  return {
    title: `Measured pulses, with ${kind === 'fitted' ? 'a cell fitted on these very tests' : 'a family'}`,
    header: ['', 'pulses', 'at cut-off', 'false passes', ...scores, 'baseline: false passes', ...scores],
    rows: [...results.map(({ name, predictions }) => pulseRow(name, predictions)), pulseRow('all', all)],
    checks: [
      { name: `${kind}, pulses that reach the cut-off`, measured: reached, atLeast: 20 },
      { name: `${kind}, false passes`, measured: falsePasses, atMost: 0 },
      {
        name: `${kind}, false refusals, % of the pulses that held`,
        measured: (100 * falseRefusals) / (all.length - reached),
        atMost: MOST_REFUSED_PERCENT[kind],
        published: kind === 'fitted' ? PUBLISHED_FITTED_PERCENT : undefined,
      },
    ],
  };
}

export async function pulses(): Promise<Section[]> {
  const tests = await pulseTests();
  return [pulseSection(tests, 'fitted'), pulseSection(tests, 'family')];
}
