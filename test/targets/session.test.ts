import { expect, test, vi } from 'vitest';
import { createEstimator, createPack, loadCell } from '../../dist/src/index.js';
import { createSession } from '../../dist/targets/session.js';
import { record, SeriesPlant } from '../support/packs.js';
import { NO_ESTIMATE } from './mqtt/samples.js';

const cell = await loadCell('lg-m50');
const help = { name: 'field', remedy: 'Check it' };
const source = { current: help, voltage: help, temperature: help, cells: help, time: help, warn() {} };

test.each([
  ['steady', [1.7e9, 1.7e9 + 1, 1.7e9 + 1, 1.7e9 + 3], [0, 1, 0, 2]],
  ['one late sample', [100, 50, 101, 102], [0, -50, 1, 1]],
  ['a clock set back', [100, 97, 98, 99, 100, 101], [0, -3, 1, 1, 1, 1]],
])('counts each second once: %s', (_, times_s, steps_s) => {
  const gauge = createEstimator(cell);
  const step = vi.spyOn(gauge, 'step');
  const session = createSession(gauge, 10, 5, source);
  for (const time_s of times_s) session.sample(0, time_s, 1, 3.8, 25);
  expect(step.mock.calls.map(([dt_s]) => dt_s)).toEqual(steps_s);
});

test('hides even a guess until a good sample, and goes stale when neither current nor voltage can be used', () => {
  const session = createSession(createEstimator(cell, { soc: 0.5 }), 10, 5, source);
  expect(session.report(0)).toMatchObject({ state: 'waiting', ...NO_ESTIMATE });
  session.sample(0, 0, 0, 3.8, 25);
  for (let time_s = 1; time_s <= 6; time_s++) {
    expect(session.report(time_s - 1).discharge_limit_A).toBeGreaterThan(0);
    session.sample(time_s, time_s, NaN, 65.535, 25);
  }
  expect(session.report(6)).toMatchObject({ state: 'stale', ...NO_ESTIMATE });
});

test('counts on without a voltage, and says that it is missing', () => {
  const session = createSession(createEstimator(cell), 10, 5, source);
  for (let time_s = -900; time_s <= 0; time_s += 5) session.sample(time_s, time_s, 0, 3.8, 25);
  const { soc } = session.report(0);
  for (let time_s = 1; time_s <= 37; time_s++) session.sample(time_s, time_s, 5, NaN, 25);
  const faults = [expect.stringContaining('is missing')];
  expect(session.report(37)).toMatchObject({ state: 'ok', soc: expect.closeTo(soc - 0.01, 3), faults });
});

test.each([
  [2, 'time_to_empty_s', 'timeToEmpty_s', 'time_to_full_s'],
  [-2, 'time_to_full_s', 'timeToFull_s', 'time_to_empty_s'],
])('at %d A it reports %s, in whole seconds', (current_A, field, property, other) => {
  const session = createSession(createEstimator(cell), 10, 5, source);
  for (let time_s = 0; time_s <= 60; time_s++)
    session.sample(time_s, time_s, current_A, 3.8 - current_A * (0.03 + time_s / 1e4), 25);
  expect(session.report(60)).toMatchObject({ [field]: Math.round(session.gauge[property]), [other]: null });
});

test.each(['recovering', 'sensor'])('reports the bound %s', (bound) => {
  const session = createSession(createEstimator(cell), 10, 5, source);
  session.sample(0, 0, 0, 3.8, 25);
  vi.spyOn(session.gauge, 'powerLimits').mockReturnValue({ dischargeBound: bound, chargeBound: bound });
  expect(session.report(0)).toMatchObject({ discharge_bound: bound, charge_bound: bound });
});

test("claims nothing of single cells from the pack's voltage alone", () => {
  const session = createSession(createPack(cell, { series: 4, readings: 'pack' }), 10, 5, source);
  session.sample(0, 0, 0, 4 * 3.8, 25);
  expect(session.report(0)).toMatchObject({ soc_min: null, soc_max: null, usable_soc: expect.closeTo(0.55, 1) });
});

test('names the cell whose reading has frozen, though another is further from the rest', () => {
  const plant = new SeriesPlant(cell, [{ soc: 0.6 }, { soc: 0.6 }, { soc: 0.3 }, { soc: 0.6 }]);
  const session = createSession(createPack(cell, { series: 4 }), 10, 5, source);
  for (const { time_s, current_A, voltage_V, cells_V } of record(plant, 2, [1200, -1.5]))
    session.sample(time_s, time_s, current_A, voltage_V, 25, cells_V.with(1, Math.min(cells_V[1], 3.92)));
  expect(session.report(1200).faults).toEqual([expect.stringContaining('entry 2 is stuck at 3.92 V')]);
});
