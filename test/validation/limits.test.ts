import { describe, expect, it } from 'vitest';
import type { Estimator } from '../../src/index.js';
import { loopChecks } from '../../validation/limits/closed-loop.js';
import { bestBaseline } from '../../validation/limits/controllers.js';
import { runLoop, type LoopCase } from '../../validation/limits/loop.js';
import { OutageWatch } from '../../validation/limits/outages.js';
import { findPulses } from '../../validation/limits/pulse-tests.js';
import { lifted, liftedForDischarge, rated_A } from '../../validation/limits/ratings.js';
import { scoreDisplays } from '../../validation/limits/shown.js';
import { subject } from '../../validation/limits/subjects.js';
import type { Run } from '../../validation/scoreboard/run.js';
import { passes } from '../../validation/section.js';
import type { Point } from '../../validation/tracks.js';

const { family } = subject('LG M50');

const points = (count: number, changes: Partial<Point>): Point[] =>
  Array.from({ length: count }, () => ({
    dt_s: 1,
    current_A: 0,
    voltage_V: 3.7,
    temperature_C: 25,
    soc: 0.5,
    ...changes,
  }));

function runOf(track: Point[]): Run {
  const battery = { cell: family, series: 1, rated_Ah: 5, charged: { cell_V: 4.17, tail_C: 0.07 }, isSeen: false };
  return { name: 'made up', battery, track };
}

describe('the closed loop', () => {
  const one: LoopCase = {
    cell: 'LG M50',
    direction: 'charge',
    obeys: 'current',
    delay_s: 15,
    lateness: 'sampled',
    age: 'fresh',
    temperature_C: 25,
    series: 4,
    knowledge: 'true file',
  };
  const failures = (answer: number, changes: Partial<LoopCase> = {}): string =>
    loopChecks('', [runLoop({ ...one, ...changes }, () => answer, 100)])
      .filter((check) => !passes(check))
      .map((check) => check.name)
      .join();

  it('fails a limit that stays open, and one that stays shut', () => {
    expect(failures(5)).toContain('past the voltage');
    expect(failures(0)).toContain('progress');
  });

  it('fails a charge voltage that ignores the cell that is ahead', () => {
    expect(failures(4 * 4.2, { obeys: 'voltage' })).toContain('past the voltage');
    expect(failures(4 * 4.16, { obeys: 'voltage' })).toBe('');
  });

  it.each(['queued', 'sampled'] as const)('obeys an answer late by the delay when %s', (lateness) => {
    let [time_s, flowed_s] = [0, NaN];
    runLoop({ ...one, lateness }, ({ dt_s, current_A }) => {
      // A sample reads the current of the interval that it ends.
      if (current_A < -0.5) flowed_s = time_s;
      time_s += dt_s;
      return time_s === 300 ? 1 : 0;
    });
    expect(flowed_s).toBe(315);
  });

  it('gives the baseline a width at which it is safe', () => {
    const [{ excess_mV, progress }] = bestBaseline([one]).results;
    expect(excess_mV).toBeLessThanOrEqual(10);
    expect(progress).toBeGreaterThan(0.5);
  });
});

it('lifts the ratings, but not for the charge of a family', () => {
  expect(rated_A(lifted(family), 'charge', 0)).toBe(50);
  expect(rated_A(liftedForDischarge(family), 'charge', 5)).toBe(rated_A(family, 'charge', 5));
});

describe('a limit of zero', () => {
  function outages(changes: Partial<Point>): string[] {
    const watch = new OutageWatch(runOf(points(2, changes)));
    const gauge = { status: 1, powerLimits: () => ({ discharge_A: 0, charge_A: 0 }) };
    watch.look(1, gauge as unknown as Estimator, 0.5);
    return watch.outages.map((outage) => outage.direction);
  }

  it('is excused only in the direction that is in danger', () => {
    expect(outages({})).toEqual(['discharge', 'charge']);
    expect(outages({ soc: 0.99 })).toEqual(['discharge']);
    expect(outages({ voltage_V: 2.55 })).toEqual(['charge']);
    expect(outages({ temperature_C: -10 })).toEqual(['discharge']);
  });
});

describe('what the owner sees', () => {
  const track = [...points(1000, { current_A: 5 }), ...points(1, { current_A: 5, voltage_V: 2.5 })];
  const timeLeft_s = Float64Array.from(track, (_, i) => 1.1 * (1000 - i));
  const soc = Float64Array.from(track, (_, i) => 0.4 - i / 3600 + (i >= 500 ? 0.05 : 0));

  it('is scored for a jump, its value at cut-off and its time to empty', () => {
    const [score] = scoreDisplays(runOf(track), [{ soc, timeLeft_s }]);
    expect(score.reversals).toBe(1);
    expect(score.step_points).toBeCloseTo(4.94, 1);
    expect(score.atCutOff_percent).toEqual([100 * soc[1000]]);
    expect(score.timeErrors_percent.map(Math.round)).toEqual([10, 10, 10]);
  });

  it('has no cut-off where the discharge goes on', () => {
    const [score] = scoreDisplays(runOf([...track, ...points(300, { current_A: 5 })]), [{ soc, timeLeft_s }]);
    expect(score.atCutOff_percent).toEqual([]);
  });
});

it('finds the pulses that held and those cut short, but no longer load', () => {
  const loads = [
    points(10, { current_A: 5, voltage_V: 3.4 }),
    points(3, { current_A: 20, voltage_V: 2.5 }),
    points(60, { current_A: 5, voltage_V: 3.3 }),
  ];
  const track = loads.flatMap((load) => [...points(5, {}), ...load]);
  const found = findPulses({ name: 'made up', track, lengths_s: { discharge: 10, charge: 10 }, family });
  expect(found).toMatchObject([
    { before: 4, current_A: 5, reachedCutOff: false },
    { before: 19, current_A: 20, reachedCutOff: true },
  ]);
});
