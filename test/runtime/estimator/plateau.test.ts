// An LFP battery whose plateau is not where its cell file has it. Each case is a simulated cell.
import { describe, expect, test } from 'vitest';
import { createEstimator, createPack, loadCell } from '../../../dist/src/index.js';
import { holding, inSeries, LFP, record, SeriesPlant, take, until } from '../../support/packs.js';

const FILES = {
  'a123-lfp': await loadCell('a123-lfp'),
  'eve-280': await loadCell('eve-280'),
  lfp: await loadCell('lfp', { capacity_Ah: 2.3 }),
};
const A123 = FILES['a123-lfp'];
const oneC_A = (cell) => createEstimator(cell).filter.settings.oneC_A;

/** `lfp-26650` through phases, at the size of the file's cell, and read `level_V` high. */
function trackFor(file, soc, level_V, ...phases) {
  const plant = new SeriesPlant(LFP, [{ soc, size: oneC_A(file) / oneC_A(LFP) }]);
  return record(plant, 10, [30, 0], ...phases).map((one) => ({ ...one, voltage_V: one.voltage_V + level_V }));
}

function coverage(gauge, track) {
  const inside = track.filter((sample) => {
    take(gauge, sample);
    return Math.abs(gauge.soc - sample.socs[0]) <= 3 * gauge.socSigma;
  });
  return inside.length / track.length;
}

describe.each(Object.keys(FILES))('another cell than %s', (name) => {
  const file = FILES[name];
  const load_A = oneC_A(file) / 4;
  const LOADS = [0, until(2.9, load_A), until(3.45, -load_A)];

  // As it is, its plateau is 35 to 50 mV below the files'. Read 80 mV high, it is about as far above.
  test.each([0, 0.08])('read %f V high, is inside the band from starts on the plateau', (level_V) => {
    const shares = [0.25, 0.45, 0.65, 0.85].flatMap((soc) =>
      LOADS.map((load) => coverage(createEstimator(file), trackFor(file, soc, level_V, [3600, load]))),
    );
    expect(shares.reduce((sum, share) => sum + share) / shares.length).toBeGreaterThan(0.8);
  });
});

test('a pack keeps the band of the plateau across a power cycle', () => {
  const track = inSeries(trackFor(A123, 0.6, 0, [600, 0.6]), 4);
  const [first, second] = [0, 1].map(() => createPack(A123, { series: 4 }));
  expect(coverage(first, track.slice(0, 20))).toBe(1);
  second.restore(first.save());
  expect(coverage(second, track.slice(20))).toBe(1);
});

test('the band narrows at the lower knee, and closes at a full charge', () => {
  const sigmaAfter = (...phases) => {
    const estimator = createEstimator(A123);
    coverage(estimator, trackFor(A123, 0.5, 0.04, ...phases));
    return estimator.socSigma;
  };
  expect(sigmaAfter([600, 1])).toBeGreaterThan(0.1);
  expect(sigmaAfter([9000, until(2.8, 1)])).toBeLessThan(0.06);
  expect(sigmaAfter([9000, until(3.5, -1)], [900, holding(3.5, 1)], [600, 1])).toBeLessThan(0.02);
});

test('the band closes when the first cell of a pack is full, though the others are on the plateau', () => {
  const plant = new SeriesPlant(
    LFP,
    [0.5, 0.5, 0.5, 0.54].map((soc) => ({ soc })),
  );
  const charging = ({ cells_V }) => (Math.max(...cells_V) < 3.55 ? -0.2 : undefined);
  const pack = createPack(LFP, { series: 4 });
  expect(coverage(pack, record(plant, 10, [30_000, charging], [600, 0.2]))).toBe(1);
  expect(pack.socSigma).toBeLessThan(0.1);
});

test('a SoC that is known stays known on the plateau', () => {
  const estimator = createEstimator(LFP, { soc: 0.6, socSigma: 0.01 });
  expect(coverage(estimator, trackFor(LFP, 0.6, 0, [600, 0.6]))).toBe(1);
  expect(estimator.socSigma).toBeLessThan(0.04);
});

test('a larger battery than its rating, known by its family, is inside the band at the lower knee', () => {
  const plant = new SeriesPlant(LFP, [{ soc: 0.99, size: 1.125 }]);
  const track = record(plant, 10, [60, 0], [20_000, until(2.85, 0.5)], [3600, 0]);
  expect(coverage(createEstimator(FILES.lfp), track)).toBeGreaterThan(0.99);
});
