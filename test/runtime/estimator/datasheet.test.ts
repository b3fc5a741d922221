// A battery known only by its datasheet. The plant is the scoreboard's LFP cell, which is not the estimator's model.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Random } from '../../../dist/hil/scenarios/random.js';
import { packagePath } from '../../../dist/src/files/package.js';
import { createEstimator, createPack, loadCell, Status } from '../../../dist/src/index.js';
import { AGED_CELL, HomeCell, NEW_CELL } from '../../../dist/validation/scoreboard/home-plant.js';
import { score, withOffset } from '../../../dist/validation/tracks.js';
import { feed } from '../../support/cells.js';
import { csvRows } from '../../support/cli.js';

const LFP = await loadCell('lfp', { capacity_Ah: 280 });
const HOUR_S = 3600;

const hold = (current_A, length_s) => (_, time_s) => (time_s < length_s ? current_A : undefined);
/** A load that changes every ten minutes. */
const drawTo = (soc) => (plant, time_s) => (plant.soc > soc ? (time_s % 1200 < 600 ? 30 : 80) : undefined);
const empty = (plant, time_s) => (plant.voltage_V > 2.6 ? drawTo(-1)(plant, time_s) : undefined);
const FILL = [
  (plant) => (plant.voltage_V < 3.5 ? -56 : undefined),
  (plant) => (plant.voltage_V < 3.6 ? -10 : undefined),
  hold(0, HOUR_S),
];

/** Each phase gives the current for the plant and the time in that phase, or nothing to end. */
function simulate({ soc, wear = NEW_CELL, dt_s = 10 }, ...phases) {
  const plant = new HomeCell(wear, soc);
  const random = new Random(1);
  const track = [];
  for (const phase of phases) {
    for (let time_s = 0, current_A; (current_A = phase(plant, time_s)) !== undefined; time_s += dt_s) {
      plant.step(dt_s, current_A, 25);
      const voltage_V = plant.voltage_V + 3e-4 * random.normal();
      track.push({ dt_s, current_A, voltage_V, temperature_C: 25, soc: plant.soc });
    }
  }
  return track;
}

const firstFull = (track) => track.findIndex((point) => point.current_A === 0 && point.soc > 0.99);

/** In points RMS from the first full charge, with the rated capacity. */
function counterError(track) {
  const scored = track.slice(firstFull(track));
  const counter = {
    soc: 1,
    socSigma: 0,
    step: (dt_s, current_A) => (counter.soc -= (current_A * dt_s) / HOUR_S / 280),
  };
  return score(counter, scored, 0).rms_points;
}

function scoreFromFull(gauge, track) {
  feed(gauge, track.slice(0, firstFull(track)));
  return score(gauge, track.slice(firstFull(track)), 0);
}

describe('faults from the field', () => {
  test.each(['a123-lfp', 'lfp'])(
    'after a full charge and a rest, SoC follows the charge drawn, with %s',
    async (name) => {
      const rows = csvRows(readFileSync(packagePath('test/runtime/estimator/fixtures/lfp-collapse.csv'), 'utf8'));
      const pack = createPack(await loadCell(name, { capacity_Ah: 490 }), { series: 16, readings: 'pack' });
      rows.forEach((row, i) => pack.step(row.time_s - (rows[i - 1]?.time_s ?? 0), row.current_A, row.voltage_V, 27));
      expect(Math.abs(pack.soc - rows.at(-1).true_soc)).toBeLessThan(0.015);
    },
  );

  const DAY = [drawTo(0.35), hold(0, HOUR_S), ...FILL];
  const WEEK = simulate({ soc: 0.8 }, ...FILL, ...Array(7).fill(DAY).flat());

  test.each([
    ['0.3 % high', (voltage_V) => 1.003 * voltage_V],
    ['0.4 V high on 16 cells', (voltage_V) => voltage_V + 0.4 / 16],
    ['0.4 V low on 16 cells', (voltage_V) => voltage_V - 0.4 / 16],
  ])('a voltage that reads %s leaves it as good as a counter', (_, read) => {
    const estimator = createEstimator(LFP);
    const misread = WEEK.map((point) => ({ ...point, voltage_V: read(point.voltage_V) }));
    const { rms_points, coverage } = scoreFromFull(estimator, misread);
    expect(rms_points).toBeLessThan(counterError(WEEK) + 0.5);
    expect(coverage).toBe(1);
    expect(Math.abs((280 * estimator.sohCapacity) / NEW_CELL.capacity_Ah - 1)).toBeLessThan(0.06);
  });

  test.each([28, 56])(
    'a current that reads 0 for two hours of a charge at %d A is said, and inside the band',
    (charge_A) => {
      const before = simulate({ soc: 0.8 }, ...FILL, drawTo(0.3), hold(-charge_A, HOUR_S / 2));
      const track = simulate({ soc: 0.8 }, ...FILL, drawTo(0.3), hold(-charge_A, 3 * HOUR_S));
      const dead = track.slice(before.length, before.length + 720).map((point) => ({ ...point, current_A: 0 }));
      const estimator = createEstimator(LFP);
      expect(feed(estimator, before).filter(Boolean)).toEqual([]);
      let said = 0;
      expect(score(estimator, dead, 0, () => (said += estimator.status & Status.mismatch ? 1 : 0)).coverage).toBe(1);
      expect(said / dead.length).toBeGreaterThan(0.95);
      expect(score(estimator, track.slice(before.length + 720), 0).coverage).toBe(1);
      expect(estimator.status).toBe(0);
    },
  );

  test("an inverter's ripple, aliased into the current, leaves health as it was", () => {
    const track = simulate({ soc: 0.9, dt_s: 1 }, hold(0, 60), drawTo(0.3));
    const random = new Random(2);
    // A single-phase inverter draws I (1 - cos 2wt), and the voltage reading is filtered.
    const rippled = (point) => ({ ...point, current_A: point.current_A * (1 - Math.cos(1e3 * random.normal())) });
    const [clean, later, always] = [Infinity, 4000, 0].map((from) => {
      const estimator = createEstimator(LFP);
      feed(estimator, [...track.slice(0, from), ...track.slice(from).map(rippled)]);
      return estimator;
    });
    expect(Math.abs(later.sohResistance / clean.sohResistance - 1)).toBeLessThan(0.1);
    expect(Math.abs(later.sohCapacity - clean.sohCapacity)).toBeLessThan(0.02);
    expect(always.sohResistance).toBeGreaterThan(0.9);
    expect(Math.abs(always.sohResistance - clean.sohResistance)).toBeLessThan(2 * always.health().resistanceSigma);
  });
});

test.each([3.37, 3.385, 3.4])(
  'an LFP cell found resting at %d V is taken for full, with a band that doubts it',
  (voltage_V) => {
    const estimator = createEstimator(LFP);
    for (let time_s = 0; time_s < 60; time_s++) estimator.step(1, 0, voltage_V, 25);
    expect(estimator.soc).toBeGreaterThan(0.95);
    expect(estimator.socSigma).toBeGreaterThan(0.03);
  },
);

test('at 3.35 V, which the top of the plateau has too, the band holds both', () => {
  const estimator = createEstimator(LFP);
  for (let time_s = 0; time_s < 60; time_s++) estimator.step(1, 0, 3.35, 25);
  expect(estimator.soc).toBeGreaterThan(0.85);
  expect(estimator.soc + 3 * estimator.socSigma).toBeGreaterThan(1);
  expect(estimator.soc - 3 * estimator.socSigma).toBeLessThan(0.75);
});

describe('it learns', () => {
  const CYCLE = [empty, hold(0, HOUR_S), ...FILL];
  const life = simulate({ soc: 0.8, wear: AGED_CELL }, ...FILL, ...CYCLE, drawTo(0.3));
  const taught = life.findLastIndex((point) => point.current_A === 0);

  test("a worn battery's capacity in one cycle, keeps it in the snapshot, and narrows its band", () => {
    const [first, restored] = [0, 1].map(() => createEstimator(LFP));
    const before = scoreFromFull(first, life.slice(0, taught));
    restored.restore(first.save());
    const after = score(restored, life.slice(taught), 0);
    expect(restored.health().capacityLearned).toBe(true);
    // The plant still holds some charge at the cut-off, which is no capacity to its user.
    const usable_Ah = AGED_CELL.capacity_Ah * (1 - Math.min(...life.map((point) => point.soc)));
    expect(Math.abs((280 * restored.sohCapacity) / usable_Ah - 1)).toBeLessThan(0.03);
    expect([before.coverage, after.coverage]).toEqual([1, 1]);
    expect(after.rms_points).toBeLessThan(1.5);
    expect(after.band_points).toBeLessThan(before.band_points / 2);
  });

  test('the curve, so that the voltage alone then finds the SoC better', () => {
    const found = simulate({ soc: 0.2, wear: AGED_CELL }, hold(0, 60));
    const [fresh, learned] = [0, 1].map(() => createEstimator(LFP));
    feed(learned, life.slice(0, taught));
    feed(fresh, found);
    feed(learned, found);
    expect(learned.socSigma).toBeLessThan(0.8 * fresh.socSigma);
    expect(Math.abs(learned.soc - 0.2)).toBeLessThan(3 * learned.socSigma);
  });

  test("resistance, in proportion to the battery's", () => {
    const [young, old] = [NEW_CELL, AGED_CELL].map((wear) => {
      const estimator = createEstimator(LFP);
      feed(estimator, simulate({ soc: 0.9, wear, dt_s: 2 }, hold(0, 60), drawTo(0.3)));
      return estimator.sohResistance;
    });
    expect(Math.abs(old / young / AGED_CELL.resistance - 1)).toBeLessThan(0.15);
  });

  test.each([0.6, -0.6])("a sensor's offset of %d A", (offset_A) => {
    const estimator = createEstimator(LFP);
    const day = [drawTo(0.6), hold(0, 14 * HOUR_S), ...FILL];
    feed(estimator, withOffset(simulate({ soc: 0.8, dt_s: 30 }, ...FILL, ...Array(7).fill(day).flat()), offset_A));
    expect(Math.abs(estimator.offset_A - offset_A)).toBeLessThan(0.15);
  });

  test('no capacity from a year of shallow cycles, and says so', () => {
    const estimator = createEstimator(LFP);
    feed(
      estimator,
      simulate(
        { soc: 0.8, dt_s: 60 },
        ...Array(365)
          .fill([...FILL, drawTo(0.75)])
          .flat(),
      ),
    );
    const { capacityLearned, capacitySigma } = estimator.health();
    expect(capacityLearned).toBe(false);
    expect(Math.abs(estimator.sohCapacity - NEW_CELL.capacity_Ah / 280)).toBeLessThan(Math.min(capacitySigma, 0.1));
  });
});

test('a cell file that claims more than it knows has its band widened until it holds', async () => {
  const borrowed = await loadCell('a123-lfp', { capacity_Ah: 280 });
  const track = simulate({ soc: 0.8 }, ...FILL, drawTo(0.2), hold(0, HOUR_S), ...FILL, drawTo(0.2));
  expect(scoreFromFull(createEstimator(borrowed), track).coverage).toBeGreaterThan(0.9);
});
