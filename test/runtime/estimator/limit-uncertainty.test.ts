// Cases on the P2D in which a limit is safe only because it allows for what the estimator does not know.
import { expect, test } from 'vitest';
import { ourLoop } from '../../../dist/validation/limits/controllers.js';
import { compareLimits } from '../../../dist/validation/limits/limit-case.js';

const DRIVEN = 'five minutes of drive';

test.each([
  ['the resistance, before any load', 'LG M50', 'family', 'fresh', 0.95, 'rest'],
  ['that salt runs out', 'LG M50', 'family', 'fresh', 0.8, 'drive'],
  ['the lag of the surfaces', 'LFP 26650', 'family', 'fresh', 0.2, 'drive'],
  ['the place on a plateau', 'LFP 26650', 'true file', 'fresh', 0.35, 'rest'],
  ['the lost capacity', 'LFP 26650', 'true file', 'aged', 0.35, DRIVEN],
  ['where added resistance lies', 'LG M50', 'true file', 'aged', 0.5, DRIVEN],
])('not knowing %s, no limit is above the true one', (_, cell, knowledge, age, soc, history) => {
  const one = { cell, knowledge, age, soc, history, isNoisy: true, isCycled: false, temperature_C: 25 };
  const shares = compareLimits(one).flatMap(({ currentShare, powerShare }) => [currentShare, powerShare]);
  expect(Math.max(...shares)).toBeLessThanOrEqual(1.02);
  expect(Math.min(...shares)).toBeGreaterThan(0.2);
});

test.each([
  ['LG M50', 'true file', 'charge'],
  ['LG M50', 'family', 'charge'],
  ['LFP 26650', 'family', 'charge'],
  ['LFP 26650', 'true file', 'discharge'],
])('an aged %s, known by its %s, keeps its voltage in a %s that is 45 s late', (cell, knowledge, direction) => {
  const late = { obeys: 'current', delay_s: 45, lateness: 'sampled', isInverter: direction === 'discharge' };
  const result = ourLoop({ cell, knowledge, direction, age: 'aged', temperature_C: 25, series: 1, ...late });
  expect(result.stopped).toBeUndefined();
  expect(result.excess_mV).toBeLessThanOrEqual(10);
  expect(result.progress).toBeGreaterThan(0.4);
});
