// Faults that users of other gauges report, each against a simulated cell.
import { describe, expect, test } from 'vitest';
import { createEstimator, loadCell, Status } from '../../../dist/src/index.js';
import { score, withNoise, withOffset } from '../../../dist/validation/tracks.js';
import { driving, feed, M50, outputs, simulator, steps } from '../../support/cells.js';

const DRIVE = withNoise(steps(M50, { soc: 0.8 }, [1200, driving(12)]), 1);
const errorAtEnd = (estimator, track) => Math.abs(estimator.soc - track.at(-1).soc);

function afterDriving(samples = 600) {
  const estimator = createEstimator(M50);
  feed(estimator, DRIVE.slice(0, samples));
  return estimator;
}

test.each([0, 0.3, 0.5, 1, undefined])('it converges from a start of %s, with a 50 mA offset', (soc) => {
  const result = score(createEstimator(M50, { soc }), withOffset(DRIVE, 0.05), 120);
  expect(result.rms_points).toBeLessThan(0.4);
  expect(result.coverage).toBe(1);
});

test('a guess that is confident and wrong does not lock the truth out', () => {
  const estimator = createEstimator(M50, { soc: 0.2, socSigma: 0.001 });
  feed(estimator, DRIVE.slice(0, 120));
  expect(errorAtEnd(estimator, DRIVE.slice(0, 120))).toBeLessThan(0.01);
});

test('a start in mid-drive raises no false alarm', () => {
  for (const from of [100, 300, 500]) expect(feed(createEstimator(M50), DRIVE.slice(from)).filter(Boolean)).toEqual([]);
});

test('discharge, a rest and charge make no step in SoC', () => {
  const track = withNoise(steps(M50, { soc: 0.8 }, [1200, 5], [900, 0], [900, -2.5]), 2);
  const estimator = createEstimator(M50);
  const errors = [];
  score(estimator, track, 120, (point) => errors.push(estimator.soc - point.soc));
  expect(Math.max(...errors.slice(1).map((error, i) => Math.abs(error - errors[i])))).toBeLessThan(0.001);
});

describe('a snapshot that cannot be used is refused with the reason, and voltage gives a clean start', () => {
  const good = afterDriving().save();
  const flipped = good.slice(0, 90) + (good[90] === 'A' ? 'B' : 'A') + good.slice(91);
  test.each([
    [/missing or empty/, undefined],
    [/cut short or corrupt/, good.slice(0, 200)],
    [/cut short or corrupt/, flipped],
    [/not of format SG1/, '{"soc":0.5}'],
    [/another cell/, createEstimator({ ...M50, area_m2: 0.2, nominalCapacity_Ah: 10 }).save()],
    [/for model shell10z1/, createEstimator(M50, { model: 'shell' }).save()],
  ])('%s', (reason, snapshot) => {
    const estimator = createEstimator(M50);
    expect(() => estimator.restore(snapshot)).toThrow(reason);
    feed(estimator, DRIVE.slice(0, 600));
    expect(outputs(estimator)).toEqual(outputs(afterDriving()));
  });
});

test("after an hour's unseen charge, a restored estimate opens its band and recovers", () => {
  const before = createEstimator(M50);
  feed(before, withNoise(steps(M50, { soc: 0.3 }, [600, 0.5]), 3));
  const estimator = createEstimator(M50);
  estimator.restore(before.save());
  const statuses = feed(estimator, DRIVE.slice(0, 10));
  expect(statuses.some((status) => status & Status.reopened)).toBe(true);
  expect(estimator.socSigma).toBeGreaterThan(1.3 * before.socSigma);
  feed(estimator, DRIVE.slice(10, 300));
  expect(errorAtEnd(estimator, DRIVE.slice(0, 300))).toBeLessThan(0.015);
});

test('before the first good sample it is not ready, with no SoC and no limits', () => {
  const estimator = createEstimator(M50);
  expect(estimator.status).toBe(Status.notReady);
  expect(estimator.step(1, 0, NaN, 25) & Status.notReady).toBeTruthy();
  expect(estimator.ready).toBe(false);
  expect(outputs(estimator)).toMatchObject({ soc: NaN, discharge_A: 0, charge_W: 0, dischargeBound: 'notReady' });
});

test('drawing 110 % of the configured capacity leaves SoC at 0', () => {
  const larger = simulator({ ...M50, area_m2: 1.1 * M50.area_m2 }, {}, 1);
  const estimator = createEstimator(M50);
  const socs = [];
  for (let dt_s = 0; larger.soc > 0; dt_s = 5) {
    larger.step(dt_s, 1);
    estimator.step(dt_s, 1, larger.voltage_V, 25);
    socs.push(estimator.soc);
  }
  expect(Math.min(...socs)).toBeGreaterThanOrEqual(0);
  expect(estimator.soc).toBeLessThan(0.005);
  for (let time_s = 0; time_s < 2000; time_s++) estimator.step(1, 1, NaN, 25);
  expect(estimator.soc).toBe(0);
});

test.each([-39, 105, undefined])('a temperature of %s is flagged and bridged', (temperature_C) => {
  const [estimator, untroubled] = [afterDriving(), afterDriving(601)];
  expect(feed(estimator, [{ ...DRIVE[600], temperature_C }])).toEqual([Status.badTemperature]);
  expect(outputs(estimator)).toEqual(outputs(untroubled));
});

test('with no temperature at all, the stand-in is used and every sample says so', () => {
  const estimator = createEstimator(M50, { temperature_C: 25 });
  const blind = DRIVE.map((point) => ({ ...point, temperature_C: undefined }));
  expect(feed(estimator, blind).every((status) => status & Status.badTemperature)).toBe(true);
  expect(errorAtEnd(estimator, DRIVE)).toBeLessThan(0.005);
});

test('readings of 7 V do not initialise it, and one of 0.016 V does not move it', () => {
  const estimator = createEstimator(M50);
  for (let i = 0; i < 3; i++) expect(estimator.step(1, 0, 7, 25)).toBe(Status.badVoltage | Status.notReady);
  feed(estimator, DRIVE.slice(0, 600));
  expect(feed(estimator, [{ ...DRIVE[600], voltage_V: 0.016 }])).toEqual([Status.badVoltage]);
  expect(feed(estimator, [{ ...DRIVE[601], voltage_V: 3 }])).toEqual([Status.outlier]);
  expect(errorAtEnd(estimator, DRIVE.slice(0, 602))).toBeLessThan(0.005);
});

test('a voltage that answers a step of current one sample late is not taken for a jump', async () => {
  const track = steps(M50, { soc: 0.8 }, [3, 0], [10, 5]);
  const late = track.map((point, i) => ({ ...point, voltage_V: track[Math.max(i - 1, 0)].voltage_V }));
  const statuses = feed(createEstimator(await loadCell('nmc', { capacity_Ah: 5 })), late);
  expect(statuses.filter((status) => status & Status.outlier)).toEqual([]);
});

test.each([NaN, null, undefined, '3.7'])('%s is flagged in each argument', (wrong) => {
  const flags = [Status.badTime, Status.badCurrent, Status.badVoltage, Status.badTemperature];
  const { dt_s, current_A, voltage_V } = DRIVE[600];
  flags.forEach((flag, place) => {
    const estimator = afterDriving();
    expect(estimator.step(...[dt_s, current_A, voltage_V, 25].with(place, wrong))).toBe(flag);
    expect(errorAtEnd(estimator, DRIVE.slice(0, 601))).toBeLessThan(0.005);
  });
});

test('a start under load near full, in the cold, with too high a resistance does not run away', async () => {
  const cell = await loadCell('panasonic-18650pf');
  const warmer = simulator(cell, {}, 1, -5);
  const estimator = createEstimator(cell, { soc: 0.7 });
  const load = driving(4);
  for (let time_s = 0; time_s < 2400; time_s++) {
    const current_A = 1 + Math.abs(load());
    warmer.step(1, current_A);
    if (time_s > 5) estimator.step(1, current_A, warmer.voltage_V, -20);
  }
  expect(Math.abs(estimator.soc - warmer.soc)).toBeLessThan(3 * estimator.socSigma);
  expect(Math.abs(estimator.model_V - warmer.voltage_V)).toBeLessThan(0.5);
});

test('a fitted cell says when it is used beyond its data', async () => {
  const estimator = createEstimator(await loadCell('panasonic-18650pf'));
  expect(estimator.step(1, 0, 3.7, 25) & Status.outsideFit).toBe(0);
  expect(estimator.step(1, -12, 4.1, 25) & Status.outsideFit).toBeTruthy();
});

test('a wrong option is refused at set-up', () => {
  expect(() => createEstimator(M50, { soc: 70 })).toThrow('soc must be a number from 0 to 1, not 70');
});
