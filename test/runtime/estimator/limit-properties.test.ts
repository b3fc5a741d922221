// What must hold of the limits and of the reported SoC, whatever the readings.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createEstimator, createPack } from '../../../dist/src/index.js';
import { garbage, within } from '../../support/arbitraries.js';
import { feed, M50 } from '../../support/cells.js';
import { follow, inSeries, LFP, moved, movesSmoothly, readAs, record, SeriesPlant } from '../../support/packs.js';

const READINGS = ['cells', 'extremes', 'pack'];
const SERIES = 4;

describe.each([
  ['NMC', M50, 5, 0.3],
  // On a plateau the voltage leaves SoC open by many points, so the start is given.
  ['LFP', LFP, 2.3, 0.02],
])('%s', (_, cell, oneC_A, socSigma) => {
  const situation = (leastSoc, mostSoc) =>
    fc.record({
      soc: within(leastSoc, mostSoc),
      rate_C: within(-0.5, 0.5),
      dt_s: fc.constantFrom(0.2, 1, 5),
      readings: fc.constantFrom(...READINGS),
    });

  /** Twenty good samples, and then ten that are made worse by each of two amounts. */
  function expectNoLarger(limit, { soc, rate_C, dt_s, readings }, temperature_C, amounts, worsen) {
    const plant = new SeriesPlant(cell, [{ soc }], temperature_C);
    const track = inSeries(record(plant, dt_s, [30 * dt_s, rate_C * oneC_A]), SERIES);
    const [bad, worse] = [Math.min(...amounts), Math.max(...amounts)].map((amount) => {
      const samples = track.map((sample, i) => readAs(readings, i < 20 ? sample : worsen(sample, amount)));
      const rows = follow(createPack(cell, { series: SERIES, readings }), samples);
      return rows.map(({ limits }) => limits[limit]);
    });
    // Limits lie on a ladder, whose rungs are about this far apart.
    const rung_A = 0.007 * oneC_A;
    expect(Math.max(...worse.map((limit_A, i) => limit_A - bad[i]))).toBeLessThanOrEqual(rung_A);
  }

  const twoUpTo = (most) =>
    fc.array(
      fc.integer({ min: 0, max: 100 }).map((step) => most * (step / 100) ** 2),
      { minLength: 2, maxLength: 2 },
    );

  test.each([
    ['higher', 'charge_A', 1],
    ['lower', 'discharge_A', -1],
  ])('a cell whose voltage really is %s never has a larger %s', (_, limit, sign) => {
    const worsen = (sample, by_V) => moved(sample, 1, sample.cells_V[1] + sign * by_V);
    fc.assert(
      fc.property(situation(0.05, 0.97), twoUpTo(1.5), (given, amounts_V) =>
        expectNoLarger(limit, given, 25, amounts_V, worsen),
      ),
    );
  });

  // Each starts where the derating has begun, at a middling SoC: elsewhere a warmer cell really can give more.
  test.each([
    ['hotter', 'charge_A', 52, 1],
    ['hotter', 'discharge_A', 57, 1],
    ['colder', 'charge_A', 4, -1],
    ['colder', 'discharge_A', -26, -1],
  ])('a cell that is %s never has a larger %s', (_, limit, from_C, sign) => {
    const worsen = (sample, by_K) => ({ ...sample, temperature_C: from_C + sign * by_K });
    fc.assert(
      fc.property(situation(0.3, 0.7), twoUpTo(30), (given, amounts_K) =>
        expectNoLarger(limit, given, from_C, amounts_K, worsen),
      ),
      { numRuns: 25 },
    );
  });

  test.each(READINGS)("SoC lies between the lowest and the highest cell's for any input, with %s read", (readings) => {
    const count = readings === 'extremes' ? 2 : SERIES;
    const call = fc.tuple(
      garbage(within(0, 100)),
      garbage(within(-10, 10)),
      garbage(within(10, 17)),
      garbage(within(-20, 50)),
      garbage(fc.array(garbage(within(2.5, 4.2)), { minLength: count, maxLength: count })),
    );
    fc.assert(
      fc.property(fc.array(call, { minLength: 20, maxLength: 40 }), (calls) => {
        const pack = createPack(cell, { series: SERIES, readings });
        for (const one of [[1, 0, 13.2, 25, Array(count).fill(3.3)], ...calls]) {
          pack.step(...one);
          const socs = [0, pack.socMin, pack.soc, pack.socMax, 1];
          if (!socs.every((soc, i) => soc >= (socs[i - 1] ?? 0))) expect.fail(`out of order: ${socs}`);
        }
      }),
      { numRuns: 25 },
    );
  });

  test('the same signal sampled at 0.1 to 100 Hz gives SoC within half a point', () => {
    const phases = fc.array(fc.tuple(fc.constantFrom(20, 30), within(-oneC_A, oneC_A)), { minLength: 6, maxLength: 6 });
    fc.assert(
      fc.property(within(0.15, 0.85), within(0, 0.005), phases, (soc, added_ohm, load) => {
        const finest = record(new SeriesPlant(cell, [{ soc, added_ohm }]), 0.01, [20, 0], ...load);
        const socs = [1, 10, 100, 1000].map((stride) => {
          const estimator = createEstimator(cell, { soc, socSigma });
          const kept = finest.filter((_, i) => (i + 1) % stride === 0);
          feed(
            estimator,
            kept.map((sample) => ({ ...sample, dt_s: stride * sample.dt_s })),
          );
          return estimator.soc;
        });
        expect(Math.max(...socs) - Math.min(...socs)).toBeLessThan(0.005);
      }),
      { numRuns: 5 },
    );
  });

  test('the shown SoC never jumps or moves against the current, even when the voltage moves the estimate', () => {
    const stretch = fc.record({
      dt_s: within(0.1, 10),
      current_A: fc.integer({ min: -4, max: 4 }).map((quarters) => (quarters * oneC_A) / 4),
      voltage_V: within(cell.limits.minVoltage_V, cell.limits.maxVoltage_V),
    });
    fc.assert(
      fc.property(
        fc.array(stretch, { minLength: 3, maxLength: 8 }),
        fc.constantFrom(...READINGS),
        (stretches, readings) => {
          const pack = createPack(cell, { series: SERIES, readings });
          const track = inSeries(
            stretches.flatMap((one) => Array(8).fill({ ...one, temperature_C: 25 })),
            SERIES,
          );
          let [before] = follow(pack, [readAs(readings, track[0])]);
          for (const sample of track) {
            const learned = pack.sohCapacity;
            const [row] = follow(pack, [readAs(readings, sample)]);
            // The count is against the capacity as learned.
            const isSmooth = movesSmoothly(oneC_A * Math.min(learned, pack.sohCapacity, 1));
            if (!isSmooth(row, before))
              expect.fail(`from ${before.shownSoc} to ${row.shownSoc} at ${sample.current_A} A`);
            before = row;
          }
        },
      ),
    );
  });
});
