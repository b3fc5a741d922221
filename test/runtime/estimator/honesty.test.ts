// Where the estimate cannot be right, the band or the status must say so. Each case is a simulated cell.
import { describe, expect, test } from 'vitest';
import { createEstimator, loadCell, Status } from '../../../dist/src/index.js';
import { score, withNoise } from '../../../dist/validation/tracks.js';
import { driving, feed, M50, simulator, steps } from '../../support/cells.js';
import { record, SeriesPlant } from '../../support/packs.js';

const STEADY = withNoise(steps(M50, { soc: 0.9 }, [60, 0], [1500, 5], [1200, 0]), 1);
const DRIVE = withNoise(steps(M50, { soc: 0.8 }, [3600, driving(12)]), 1);
const LOAD_ENDS = 1561;

test('noise in the current of a resting cell is not taken for a low resistance', () => {
  const estimator = createEstimator(M50);
  const rest = Array.from({ length: 20_000 }, () => ({ dt_s: 1, current_A: 0, voltage_V: 3.75, temperature_C: 25 }));
  expect(feed(estimator, withNoise(rest, 1)).filter(Boolean)).toEqual([]);
  expect(estimator.sohResistance).toBeCloseTo(1, 2);
});

test('a full LFP cell stays full at rest, on the cliff of its curve', async () => {
  const cell = await loadCell('lfp-26650');
  const result = score(createEstimator(cell), withNoise(steps(cell, { soc: 1 }, [1800, 0]), 1), 0);
  expect(result.max_points).toBeLessThan(0.5);
});

test.each([
  ['in a 1C discharge', 900],
  ['5 s after it', LOAD_ENDS + 5],
  ['a minute after it', LOAD_ENDS + 60],
])('after a start %s, the band holds the unseen lag', (_, from) => {
  expect(score(createEstimator(M50), STEADY.slice(from), 30).coverage).toBeGreaterThan(0.95);
});

test('a start under load does not move a SoC that is known', () => {
  const track = STEADY.slice(900, 1300);
  expect(score(createEstimator(M50, { soc: track[0].soc, socSigma: 0.001 }), track, 0).max_points).toBeLessThan(2);
});

test.each([NaN, 0])('charge that moved in a hole is found, although the first voltage after it is %d', (voltage_V) => {
  const estimator = createEstimator(M50);
  const after = steps(M50, { soc: 0.3 }, [300, 3]).slice(1);
  feed(estimator, DRIVE.slice(0, 700));
  expect(estimator.step(1000, 0, voltage_V, 25)).toBe(Status.gap | Status.badVoltage);
  const restored = createEstimator(M50);
  restored.restore(estimator.save());
  expect(feed(restored, after)[0]).toBe(Status.reopened);
  expect(Math.abs(restored.soc - after.at(-1).soc)).toBeLessThan(0.03);
});

test.each([0.5, -0.5])('one voltage that is %d V out under a changing load is no knee of LFP', async (glitch_V) => {
  const cell = await loadCell('lfp', { capacity_Ah: 100 });
  const track = record(new SeriesPlant(cell, [{ soc: 0.55 }]), 1, [5, 0], [900, driving(100)]);
  const estimator = createEstimator(cell);
  feed(estimator, track.slice(0, 800));
  const [snapshot, { soc }] = [estimator.save(), estimator];
  for (let at = 30; at < 90; at++) {
    estimator.restore(snapshot);
    const rest = track.slice(800);
    feed(estimator, rest.with(at, { ...rest[at], voltage_V: rest[at].voltage_V + glitch_V }));
    expect(Math.abs(estimator.soc - soc), `at ${at}`).toBeLessThan(0.03);
  }
});

describe('a current sensor that falls to 0', () => {
  const deadFrom = (track, from) => track.map((point, i) => (i < from ? point : { ...point, current_A: 0 }));

  test.each([
    ['under a steady load', deadFrom(STEADY.slice(0, LOAD_ENDS), 300)],
    ['in a drive', deadFrom(DRIVE.slice(0, 2400), 900)],
  ])('%s is flagged, and the truth stays in the band', (_, track) => {
    const estimator = createEstimator(M50);
    expect(score(estimator, track).coverage).toBeGreaterThan(0.95);
    expect(estimator.status & Status.mismatch).toBeTruthy();
  });
});

test('a drive sampled every 30 s keeps the truth in the band, and claims no resistance', () => {
  const sparse = DRIVE.filter((_, i) => i % 30 === 0).map((point) => ({ ...point, dt_s: 30 }));
  const estimator = createEstimator(M50);
  expect(score(estimator, sparse).coverage).toBeGreaterThan(0.95);
  expect(estimator.health().resistanceLearned).toBe(false);
});

test('after two minutes with no usable sample the limits are zero, until the next', () => {
  const estimator = createEstimator(M50);
  const afterBlind = (length_s) => {
    for (let time_s = 0; time_s < length_s; time_s++) estimator.step(1, NaN, 7, 25);
    return estimator.powerLimits();
  };
  feed(estimator, STEADY.slice(0, 30));
  expect(afterBlind(110).discharge_A).toBeGreaterThan(0);
  expect(afterBlind(20)).toMatchObject({ discharge_A: 0, charge_A: 0, chargeBound: 'notReady' });
  feed(estimator, [STEADY[30]]);
  expect({ ...estimator.powerLimits() }).toEqual(estimator.powerLimits(10));
  expect(estimator.powerLimits().discharge_A).toBeGreaterThan(0);
});

test('a start in a pause of a steady load keeps the truth in the band', () => {
  const paused = withNoise(steps(M50, { soc: 0.9 }, [900, 5], [4, 0], [900, 5]), 1).slice(902);
  expect(score(createEstimator(M50), paused, 30).coverage).toBeGreaterThan(0.95);
});

test('slow cycling of LFP with a voltage that reads 2 mV high teaches no resistance', async () => {
  const cell = await loadCell('lfp-26650');
  const [plant, estimator] = [simulator(cell, {}, 0.75), createEstimator(cell, { soc: 0.75, socSigma: 0.01 })];
  for (let minute = 0; minute < 5 * 1440; minute++) {
    const current_A = 0.125 * Math.sin((2 * Math.PI * minute) / 1440);
    plant.step(60, current_A);
    expect(estimator.step(60, current_A, plant.voltage_V + 0.002, 25)).toBe(0);
  }
  expect(Math.abs(estimator.soc - plant.soc)).toBeLessThan(0.05);
  expect(Math.abs(estimator.sohResistance - 1)).toBeLessThan(0.1);
  expect(estimator.health()).toMatchObject({ resistanceLearned: false, capacityLearned: false });
});

test('while voltages in a row speak against a stale estimate, the limits heed them', () => {
  const [stale, fresh] = [0, 1].map(() => createEstimator(M50, { maxCharge_A: 50 }));
  feed(stale, withNoise(steps(M50, { soc: 0.2 }, [60, 0]), 1));
  expect(feed(stale, STEADY.slice(1, 3))).toEqual([Status.outlier, Status.outlier]);
  feed(fresh, STEADY.slice(1, 60));
  expect(stale.powerLimits().charge_A).toBeLessThan(1.1 * fresh.powerLimits().charge_A);
});

test('a cold start that a skewed first sample puts at empty comes back within 10 points', async () => {
  const cell = await loadCell('panasonic-18650pf');
  const plant = simulator(cell, {}, 0.95, -20);
  const estimator = createEstimator(cell);
  estimator.step(0, 0, 3.2, -20);
  for (let time_s = 0; time_s < 300; time_s++) {
    const current_A = time_s % 20 < 10 ? 5 : 0;
    plant.step(1, current_A);
    estimator.step(1, current_A, plant.voltage_V, -20);
  }
  expect(Math.abs(estimator.soc - plant.soc)).toBeLessThan(Math.min(0.1, 3 * estimator.socSigma));
});
