// What an owner and an inverter read: the shown SoC, the charge voltage, and the times to empty and to full.
import { describe, expect, test } from 'vitest';
import { sum } from '../../../dist/src/cells/curve.js';
import { createEstimator, createPack, loadCell } from '../../../dist/src/index.js';
import { M50, steps } from '../../support/cells.js';
import {
  firstBreach,
  follow,
  holding,
  HOUSE,
  inSeries,
  LFP,
  moved,
  movesSmoothly,
  record,
  said,
  SeriesPlant,
  take,
  until,
} from '../../support/packs.js';

const PANASONIC = await loadCell('panasonic-18650pf');
const LFP_FAMILY = await loadCell('lfp', { capacity_Ah: 281 });

const houseTrack = (soc, ...phases) =>
  inSeries(record(new SeriesPlant(LFP, [{ soc, size: HOUSE.parallel }]), 30, ...phases), HOUSE.series);
const inPhase = (rows, phase) => rows.filter(({ sample }) => sample.phase === phase);
const asksFor = (voltage_V) => (row) => Math.abs(row.chargeVoltage_V - voltage_V) < 0.01;

describe.each([
  ['its own cell file', (options) => createPack(LFP, { ...HOUSE, ...options })],
  [
    'the family and the pack voltage alone',
    (options) => createPack(LFP_FAMILY, { series: 16, readings: 'pack', ...options }),
  ],
])('a house battery of LFP, with %s,', (_, create) => {
  const chargedAt = (cell_V) =>
    houseTrack(
      0.6,
      [60, 0],
      [Infinity, until(cell_V - 0.03, -50)],
      [3600, holding(cell_V, 50)],
      [10_800, holding(3.375, 50)],
      [7200, 50],
    );
  const [BULK, ABSORPTION, FLOAT, EVENING] = [1, 2, 3, 4];

  test('shows 100 % after an hour at 55.2 V, holds it in float, and leaves it with the load', () => {
    const rows = follow(create(), chargedAt(3.45));
    const full = [inPhase(rows, ABSORPTION).at(-1), ...inPhase(rows, FLOAT)];
    expect(firstBreach(full, ({ shownSoc }) => shownSoc >= 0.995)).toBeUndefined();
    expect(firstBreach(rows, movesSmoothly(270))).toBeUndefined();
    expect(Math.abs(rows.at(-1).shownSoc - rows.at(-1).soc)).toBeLessThan(0.05);
    expect(rows.at(-1).shownSoc).toBeLessThan(0.7);
  });

  test.each([
    [3.5, 3.375, {}],
    [3.45, 3.35, { absorption_V: 3.45, float_V: 3.35 }],
  ])(
    'asks for %d V a cell, for %d V after half an hour at full, and for the first again once drawn on',
    (absorption_V, float_V, options) => {
      const rows = follow(create(options), chargedAt(absorption_V));
      const held = inPhase(rows, ABSORPTION);
      const after = (time_s) => held.findIndex(({ sample }) => sample.time_s >= held[0].sample.time_s + time_s);
      const absorbing = [...inPhase(rows, BULK), ...held.slice(0, after(1500)), inPhase(rows, EVENING).at(-1)];
      expect(firstBreach(absorbing, asksFor(16 * absorption_V))).toBeUndefined();
      expect(firstBreach([...held.slice(after(3000)), ...inPhase(rows, FLOAT)], asksFor(16 * float_V))).toBeUndefined();
    },
  );
});

test('NMC asks for its maximum voltage', () => {
  const track = inSeries(record(new SeriesPlant(M50, [{ soc: 0.5 }]), 10, [600, -2]), 4);
  expect(firstBreach(follow(createPack(M50, { series: 4 }), track), asksFor(16.8))).toBeUndefined();
});

test('a charger that obeys only the charge voltage fills the highest cell, and takes it no further', () => {
  const plant = new SeriesPlant(
    LFP,
    [0.9, 0.97, 0.9, 0.9].map((soc) => ({ soc })),
  );
  const pack = createPack(LFP, { series: 4 });
  take(pack, record(plant, 2, [2, 0])[0]);
  expect(pack.chargeVoltage_V).toBeGreaterThan(plant.voltage_V);
  let highest_V = 0;
  for (let time_s = 0; time_s < 1200; time_s += 2) {
    take(pack, record(plant, 2, [2, Math.min(plant.currentAt(2, pack.chargeVoltage_V, 0.5), 0)])[0]);
    highest_V = Math.max(highest_V, ...plant.cells_V);
  }
  expect(highest_V).toBeLessThan(3.61);
  expect(plant.socs[1]).toBeGreaterThan(0.99);
  expect(pack.chargeVoltage_V).toBeLessThan(13.9);
});

describe('the shown SoC reaches 0 smoothly at cut-off, with charge left inside,', () => {
  test.each([
    [
      'at -20 C',
      PANASONIC,
      2.9,
      () => record(new SeriesPlant(PANASONIC, [{ soc: 0.95 }], -20), 2, [10, 0], [Infinity, until(2.5, 5)]),
    ],
    ['for the P2D at -20 C', M50, 5, () => steps(M50, { soc: 0.6, temperature_C: -20 }, [10, 0], [2000, 10])],
  ])('%s', (_, cell, capacity_Ah, discharge) => {
    const rows = follow(createEstimator(cell), discharge());
    const last = rows.at(-1);
    expect(last.sample.voltage_V).toBeLessThan(2.52);
    expect(last.soc).toBeGreaterThan(0.05);
    expect(last.shownSoc).toBeLessThan(0.01);
    expect(rows[rows.length >> 1].shownSoc).toBeGreaterThan(0.1);
    expect(firstBreach(rows, movesSmoothly(0.95 * capacity_Ah))).toBeUndefined();
  });
});

describe('under a steady current, the time that is told is within a tenth of what the plant takes', () => {
  const unequal = [0.9, 0.75, 0.9, 0.88].map((soc) => ({ soc, size: 3 }));
  const untilFirstEmpty = (plant) => (Math.min(...plant.cells_V) > 2.5 ? 6 : undefined);
  test.each([
    [
      'to empty',
      'timeToEmpty_s',
      () => createEstimator(M50),
      () => record(new SeriesPlant(M50, [{ soc: 0.9 }]), 10, [10, 0], [Infinity, until(2.5, 2)]),
    ],
    [
      "to a pack's first empty cell",
      'timeToEmpty_s',
      () => createPack(M50, { series: 4, parallel: 3 }),
      () => record(new SeriesPlant(M50, unequal), 10, [10, 0], [Infinity, untilFirstEmpty]),
    ],
    [
      'to full',
      'timeToFull_s',
      () => createPack(LFP, HOUSE),
      () => houseTrack(0.1, [60, 0], [Infinity, until(3.5, -50)]),
    ],
  ])('%s', (_, time, create, run) => {
    const rows = follow(create(), run());
    const end_s = rows.at(-1).sample.time_s;
    const middle = rows.slice(0.25 * rows.length, 0.7 * rows.length);
    expect(firstBreach(middle, (row) => Math.abs(row[time] / (end_s - row.sample.time_s) - 1) < 0.1)).toBeUndefined();
    const other = time === 'timeToFull_s' ? 'timeToEmpty_s' : 'timeToFull_s';
    expect(firstBreach(middle, (row) => !Number.isFinite(row[other]))).toBeUndefined();
  });
});

test('before the first good sample the owner is told nothing', () => {
  expect(said(createPack(LFP, HOUSE))).toMatchObject({
    shownSoc: NaN,
    timeToEmpty_s: NaN,
    timeToFull_s: NaN,
    imbalance_Ah: NaN,
  });
});

test('one bad sample of the voltage does not drag the shown SoC down', () => {
  const track = houseTrack(0.6, [60, 0], [3600, 30]);
  const glitched = track.map((sample, i) => (i === 60 ? moved(sample, 3, 2.4) : sample));
  const [troubled, sound] = [glitched, track].map((samples) => follow(createPack(LFP, HOUSE), samples));
  expect(Math.max(...troubled.map(({ shownSoc }, i) => Math.abs(shownSoc - sound[i].shownSoc)))).toBeLessThan(0.015);
});

test('a bank of LFP that was run empty soon asks for its whole charge voltage', () => {
  const cells = [0.1, 0.04, 0.1, 0.11].map((soc) => ({ soc }));
  const plant = new SeriesPlant(LFP, cells);
  const untilFirstEmpty = () => (Math.min(...plant.cells_V) > 2.6 ? 0.5 : undefined);
  const rows = follow(createPack(LFP, { series: 4 }), record(plant, 5, [Infinity, untilFirstEmpty], [1200, -0.5]));
  expect(firstBreach(inPhase(rows, 1), (row) => row.chargeVoltage_V > row.sample.voltage_V + 0.2)).toBeUndefined();
  expect(rows.at(-1).chargeVoltage_V).toBeCloseTo(14, 1);
});

test('when one cell runs ahead to full, a pack that started unknown on the plateau is found to be nearly full', () => {
  const cells = [0.8, 0.88, 0.8, 0.81].map((soc) => ({ soc, size: HOUSE.parallel }));
  const plant = new SeriesPlant(LFP, cells);
  const untilFirstFull = () => (Math.max(...plant.cells_V) < 3.55 ? -20 : undefined);
  const last = follow(createPack(LFP_FAMILY, { series: 4 }), record(plant, 30, [Infinity, untilFirstFull])).at(-1);
  expect(Math.abs(last.soc - sum(last.sample.socs) / 4)).toBeLessThan(0.08);
});
