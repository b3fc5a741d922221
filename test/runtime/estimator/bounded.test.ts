// With `boundedStep`, updates and searches are spread over the samples that follow.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createEstimator, createPack, loadCell, Status } from '../../../dist/src/index.js';
import { garbage, within } from '../../support/arbitraries.js';
import { driving, feed, M50, outputs, steps } from '../../support/cells.js';
import { firstBreach, follow, moved, movesSmoothly, record, SeriesPlant, take } from '../../support/packs.js';

const BOUNDED = { boundedStep: true };
const LONGEST_SEARCH = 60;
const DRIVE = steps(M50, { soc: 0.8 }, [900, driving(10)]);
/** Another cell takes the first one's place, with no warning. */
const SWAPPED = [...DRIVE.slice(0, 700), ...steps(M50, { soc: 0.3 }, [300, 3]).slice(1)];

const truthIsInside = (gauge, { soc }) => Math.abs(gauge.soc - soc) <= 3 * gauge.socSigma;

/** The most reads of the curve, and passes over the covariance, that any one step of a track makes. */
function mostWork(gauge, track) {
  const [work, most] = [{}, { read: 0, move: 0 }];
  const counted = (object, name) => {
    const method = object[name].bind(object);
    object[name] = (...args) => (work[name]++, method(...args));
  };
  counted(gauge.filter, 'read');
  counted(gauge.filter.kalman, 'move');
  for (const sample of track) {
    work.read = work.move = 0;
    take(gauge, sample);
    for (const name in most) most[name] = Math.max(most[name], work[name]);
  }
  return most;
}

test('a step reads the curve for one stage of one fit, where the usual step makes a whole search', () => {
  expect(mostWork(createEstimator(M50), SWAPPED).read).toBeGreaterThan(100);
  expect(mostWork(createEstimator(M50, BOUNDED), SWAPPED)).toEqual({ read: 17, move: 1 });
});

test('the start is found from the first sample, and the charge drawn meanwhile is counted', async () => {
  // Only the first sample is at rest, and only that shows LFP to be full.
  const gauge = createEstimator(await loadCell('lfp', { capacity_Ah: 100 }), BOUNDED);
  expect(gauge.step(0, 0, 3.45, 25)).toBe(Status.notReady);
  let seconds = 0;
  for (; !gauge.ready && seconds < LONGEST_SEARCH; seconds++) {
    expect(gauge.powerLimits(10).dischargeBound).toBe('notReady');
    gauge.step(1, 200, 3.2, 25);
  }
  const usual = createEstimator(await loadCell('lfp', { capacity_Ah: 100 }));
  usual.step(0, 0, 3.45, 25);
  expect(seconds).toBeGreaterThan(10);
  expect(gauge.soc).toBeCloseTo(usual.soc - (200 * seconds) / 3600 / 100, 3);
});

test('it follows a drive as the usual step does', () => {
  const [usual, bounded] = [createEstimator(M50), createEstimator(M50, BOUNDED)];
  for (const [i, sample] of DRIVE.entries()) {
    take(usual, sample);
    const status = take(bounded, sample);
    if (i < LONGEST_SEARCH) continue;
    expect(status).toBe(0);
    expect(Math.abs(bounded.soc - usual.soc)).toBeLessThan(0.005);
    expect(bounded.powerLimits(10).discharge_W / usual.powerLimits(10).discharge_W).toBeCloseTo(1, 1);
  }
});

test('it starts although most samples have no voltage', () => {
  const gauge = createEstimator(M50, BOUNDED);
  const sparse = DRIVE.map((sample, i) => ({ ...sample, voltage_V: i % 5 ? NaN : sample.voltage_V }));
  feed(gauge, sparse);
  expect(Math.abs(gauge.soc - DRIVE.at(-1).soc)).toBeLessThan(0.01);
});

describe('a new search', () => {
  const rows = follow(createEstimator(M50, BOUNDED), SWAPPED);
  const reopened = rows.findIndex((row) => row.status & Status.reopened);

  test('flags every sample until the truth is back in the band, and never switches the battery off', () => {
    const gauge = createEstimator(M50, BOUNDED);
    feed(gauge, SWAPPED.slice(0, 700));
    for (const sample of SWAPPED.slice(700)) {
      const isFlagged = take(gauge, sample) & (Status.outlier | Status.searching);
      expect(isFlagged > 0 || truthIsInside(gauge, sample)).toBe(true);
      expect(gauge.powerLimits(10).discharge_A).toBeGreaterThan(3);
    }
    expect(reopened - 700).toBeGreaterThan(4);
    expect(Math.abs(rows[reopened + LONGEST_SEARCH].soc - SWAPPED[reopened + LONGEST_SEARCH].soc)).toBeLessThan(0.05);
  });

  test('goes on counting, and the shown SoC does not jump', () => {
    const [from, to] = [rows[reopened + 1], rows[reopened + 5]];
    expect([from.status, to.status]).toEqual([Status.searching, Status.searching]);
    expect((from.soc - to.soc) / ((4 * 3) / 3600 / 5)).toBeCloseTo(1, 0);
    const ready = rows.filter((row) => !(row.status & Status.notReady));
    expect(firstBreach(ready, movesSmoothly(M50.nominalCapacity_Ah))).toBeUndefined();
  });

  test('starts again after a restore or a hole at any of its samples', () => {
    for (let cut = 700; cut < reopened + LONGEST_SEARCH; cut++) {
      const [first, restored] = [createEstimator(M50, BOUNDED), createEstimator(M50, cut % 2 ? BOUNDED : {})];
      feed(first, SWAPPED.slice(0, cut));
      restored.restore(first.save());
      first.step(1000, 0, NaN, 25);
      for (const gauge of [first, restored]) {
        feed(gauge, SWAPPED.slice(cut));
        expect(truthIsInside(gauge, SWAPPED.at(-1)), `cut at ${cut}`).toBe(true);
        expect(gauge.socSigma).toBeLessThan(0.05);
      }
    }
  });
});

test.each([[[0]], [[0, 1, 2]], [[0, 3, 6]], [[0, 1, 4]]])(
  'glitches at samples %j are set aside at any moment',
  (at) => {
    const gauge = createEstimator(M50, BOUNDED);
    feed(gauge, DRIVE.slice(0, 700));
    const snapshot = gauge.save();
    for (let from = 0; from < 60; from++) {
      gauge.restore(snapshot);
      for (const [i, sample] of DRIVE.slice(700, 800).entries()) {
        const voltage_V = sample.voltage_V - (at.includes(i - from) ? 0.5 : 0);
        expect(take(gauge, { ...sample, voltage_V }) & Status.reopened).toBe(0);
        expect(Math.abs(gauge.soc - sample.soc)).toBeLessThan(0.01);
      }
      // They have not passed for noise, which would let this one through.
      expect(take(gauge, { ...DRIVE[799], voltage_V: DRIVE[799].voltage_V - 0.15 })).toBe(Status.outlier);
    }
  },
);

test('after a charge in a long hole, the shown SoC catches up as soon as the search is over', () => {
  const [usual, bounded] = [{}, BOUNDED].map((options) => {
    const gauge = createEstimator(M50, options);
    for (let i = 0; i < 100; i++) gauge.step(1, 0, 3.4 + 1e-4 * (i % 2), 25);
    for (let i = 0; i < LONGEST_SEARCH; i++) gauge.step(i ? 1 : 86400, 0, 4.1 + 1e-4 * (i % 2), 25);
    return gauge;
  });
  expect(usual.shownSoc).toBeGreaterThan(0.8);
  expect(bounded.shownSoc).toBeCloseTo(usual.shownSoc, 1);
});

describe('a pack', () => {
  const plant = new SeriesPlant(
    M50,
    Array.from({ length: 8 }, (_, cell) => ({ soc: cell === 5 ? 0.6 : 0.7 })),
  );
  const track = record(plant, 1, [5, 0], [400, driving(8)]);

  test('tells its cells apart with one turn in a step', () => {
    const pack = createPack(M50, { series: 8, ...BOUNDED });
    follow(pack, track);
    expect(pack.weakestCell).toBe(5);
    for (const [cell, soc] of track.at(-1).socs.entries()) expect(pack.cellSoc[cell]).toBeCloseTo(soc, 1.5);
  });

  test.each([
    ['charge_A', 4.3],
    ['discharge_A', 2.45],
  ])('has no %s at once when a cell reads %d V, whatever chore is under way', (limit, cell_V) => {
    // The hole starts a search.
    const upset = track.with(200, { ...track[200], dt_s: 3600 });
    let searching = 0;
    for (let at = 195; at < 240; at++) {
      const pack = createPack(M50, { series: 8, ...BOUNDED });
      for (const sample of upset.slice(0, at)) take(pack, sample);
      expect(pack.powerLimits(10)[limit]).toBeGreaterThan(0);
      if (take(pack, moved(upset[at], 2, cell_V)) & Status.searching) searching++;
      expect(pack.powerLimits(10)[limit], `at ${at}`).toBe(0);
    }
    expect(searching).toBeGreaterThan(2);
  });
});

test('whatever the samples, each search ends, the outputs are finite, and asking for limits changes nothing', () => {
  const sample = fc.tuple(
    garbage(fc.constantFrom(0.1, 1, 1, 1, 7, 700)),
    garbage(within(-5, 10)),
    garbage(within(2.4, 4.3)),
    garbage(within(0, 40)),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(sample, fc.integer({ min: 1, max: 40 })), { maxLength: 10 }), (runs) => {
      const [asked, left] = [createEstimator(M50, BOUNDED), createEstimator(M50, BOUNDED)];
      let searching = 0;
      for (const args of runs.flatMap(([one, times]) => Array(times).fill(one))) {
        const status = left.step(...args);
        if (asked.step(...args) !== status) return false;
        const { discharge_W, charge_W } = asked.powerLimits(30);
        const figures = discharge_W + charge_W + asked.soc + asked.socSigma + asked.shownSoc + asked.model_V;
        searching = status & Status.searching ? searching + 1 : 0;
        if (searching > LONGEST_SEARCH || (asked.ready && !Number.isFinite(figures))) return false;
      }
      expect(outputs(asked)).toEqual(outputs(left));
      return asked.save() === left.save();
    }),
  );
});

test('the option is true or false', () => {
  expect(() => createEstimator(M50, { boundedStep: 'no' })).toThrow('boundedStep must be true or false, not "no"');
});
