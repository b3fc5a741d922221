// Packs as they really read: with offsets, busbars, balancers and stale cells.
import { describe, expect, test } from 'vitest';
import { sum } from '../../../dist/src/cells/curve.js';
import { createPack, loadCell } from '../../../dist/src/index.js';
import { driving, M50 } from '../../support/cells.js';
import {
  firstBreach,
  follow,
  holding,
  HOUSE,
  inSeries,
  LFP,
  misread,
  moved,
  readAs,
  record,
  said,
  SeriesPlant,
  until,
} from '../../support/packs.js';

const M50_AH = 5.153;

describe('a day that ends in float raises no flag and closes no limit', () => {
  const plant = new SeriesPlant(LFP, [{ soc: 0.6, size: HOUSE.parallel }]);
  const phases = [
    [60, 0],
    [7200, 10],
    [Infinity, until(3.4, -50)],
    [3600, holding(3.45, 50)],
    [14_400, holding(3.375, 50)],
    [1800, 30],
  ];
  const day = inSeries(record(plant, 60, ...phases), HOUSE.series);
  const offset = (offset_V) => (sample) => ({
    ...sample,
    cells_V: sample.cells_V.map((cell_V, i) => cell_V + offset_V(i)),
  });

  test.each([
    ['each cell 3 mV out', offset((cell) => (cell % 2 ? 0.003 : -0.003))],
    ['the cells scattered over 3 mV either way', offset((cell) => 0.003 * Math.sin(2.4 * cell))],
    ['one cell 5 mV low', offset((cell) => (cell === 6 ? -0.005 : 0))],
    ['a busbar of 0.5 milliohm', (sample) => moved(sample, 8, sample.cells_V[8] - 0.0005 * sample.current_A)],
  ])('with %s', (_, read) => {
    const rows = follow(createPack(LFP, HOUSE), day.map(read));
    expect(firstBreach(rows, ({ status, limits }) => status === 0 && limits.discharge_A > 0)).toBeUndefined();
    expect(firstBreach(rows, ({ limits, sample }) => limits.charge_A > 0 || sample.socs[0] > 0.98)).toBeUndefined();
    expect(firstBreach(rows, ({ soc, socMin, socMax }) => socMin <= soc && soc <= socMax)).toBeUndefined();
    expect(Math.abs(rows.at(-1).soc - day.at(-1).socs[0])).toBeLessThan(0.02);
  });
});

test.each([
  [-0.08, 1],
  [-0.08, 5],
  [0.08, 5],
])(
  "a balancer that pulls the highest cell's reading by %d V for %d s at a time leaves the charge limit steady",
  (pull_V, on_s) => {
    const cells = [0.97, 0.9, 0.9, 0.9].map((soc) => ({ soc, size: HOUSE.parallel }));
    const track = record(new SeriesPlant(LFP, cells), 1, [
      Infinity,
      (plant) => (plant.cells_V[0] < 3.55 ? -20 : undefined),
    ]);
    const isBleeding = ({ cells_V, time_s }) => cells_V[0] > 3.4 && Math.floor(time_s / on_s) % 2 === 1;
    const read = track.map((sample) => (isBleeding(sample) ? misread(sample, 0, sample.cells_V[0] + pull_V) : sample));
    const rows = follow(createPack(LFP, { ...HOUSE, series: 4 }), read).slice(track.findIndex(isBleeding));
    // The cell only fills, so any rise of the limit is chatter. This allows a tenth of the rating.
    let least_A = Infinity;
    const isSteady = ({ limits }) => limits.charge_A < (least_A = Math.min(least_A, limits.charge_A)) + 28;
    expect(firstBreach(rows, isSteady)).toBeUndefined();
    expect(rows[0].limits.charge_A).toBeGreaterThan(20);
  },
);

describe('under a changing load', () => {
  const cells = [0.7, 0.73, 0.66, 0.71, 0.7, 0.69].map((soc) => ({ soc }));
  const track = record(new SeriesPlant(M50, cells), 1, [10, 0], [900, driving(10)]);
  const create = () => createPack(M50, { series: 6 });
  const total_A = (rows, limit) => sum(rows.map(({ limits }) => limits[limit]));
  /** Each cell is read in its turn, and its reading is repeated until the next. */
  const polled = (every_s) => (sample, i) => ({
    ...sample,
    cells_V: sample.cells_V.map((_, cell) => track[Math.max(i - ((i + cell) % every_s), 0)].cells_V[cell]),
  });

  test.each([
    ['cells that are read in turn over 3 s', polled(3)],
    ['cells that are read in turn over 6 s', polled(6)],
    [
      "cells that all arrive 2 s after the pack's voltage",
      (sample, i) => ({ ...sample, cells_V: track[Math.max(i - 2, 0)].cells_V }),
    ],
    ["a pack voltage 1 % above the cells' sum", (sample) => ({ ...sample, voltage_V: 1.01 * sample.voltage_V })],
    ["a pack voltage 1 % below the cells' sum", (sample) => ({ ...sample, voltage_V: 0.99 * sample.voltage_V })],
    [
      'a pack voltage read beyond 20 milliohm of cable',
      (sample) => ({ ...sample, voltage_V: sample.voltage_V - 0.02 * sample.current_A }),
    ],
  ])('%s cost little of SoC or of the limits', (_, read) => {
    const pack = create();
    const [rows, ideal] = [follow(pack, track.map(read)), follow(create(), track)];
    expect(firstBreach(rows, ({ limits }) => limits.charge_A > 0 && limits.discharge_A > 0)).toBeUndefined();
    for (const limit of ['charge_A', 'discharge_A'])
      expect(total_A(rows, limit) / total_A(ideal, limit)).toBeGreaterThan(0.8);
    track.at(-1).socs.forEach((soc, cell) => expect(Math.abs(pack.cellSoc[cell] - soc)).toBeLessThan(0.02));
    expect(pack.weakestCell).toBe(2);
  });
});

describe('the weakest cell is the one that the plant empties first', () => {
  test.each([
    ['the lowest', [{ soc: 0.8 }, { soc: 0.9 }, { soc: 0.9 }, { soc: 0.88 }]],
    ['a small one that is not yet the lowest', [{ soc: 0.95 }, { soc: 0.8 }, { soc: 0.95 }, { soc: 0.98, size: 0.75 }]],
    ['not the one that sags most', [{ soc: 0.9 }, { soc: 0.9, added_ohm: 0.015 }, { soc: 0.86 }, { soc: 0.9 }]],
  ])('%s', (_, cells) => {
    const plant = new SeriesPlant(M50, cells);
    const pulses = Array(9).fill([
      [240, 4],
      [120, 0],
    ]);
    const { weakestCell } = follow(createPack(M50, { series: 4 }), record(plant, 5, [30, 0], ...pulses.flat())).at(-1);
    while (Math.min(...plant.socs) > 0) plant.step(60, 0.5);
    expect(weakestCell).toBe(plant.socs.findIndex((soc) => soc <= 0));
  });
});

describe.each(['cells', 'extremes'])(
  'with %s read, the imbalance is the charge between the fullest and the emptiest cell',
  (readings) => {
    test.each([0, 0.04, 0.12])('for a spread of %d', (spread) => {
      const parallel = 10;
      const cells = [0.5, 0, 1, 0.3].map((share) => ({ soc: 0.6 + share * spread, size: parallel }));
      const track = record(new SeriesPlant(M50, cells), 2, [30, 0], [900, driving(50)]);
      const pack = createPack(M50, { series: 4, parallel, readings });
      const { imbalance_Ah } = follow(
        pack,
        track.map((sample) => readAs(readings, sample)),
      ).at(-1);
      expect(Math.abs(imbalance_Ah / (parallel * M50_AH) - spread)).toBeLessThan(0.003 + 0.15 * spread);
    });
  },
);

test('with only the family known, days on the plateau of LFP invent no imbalance', async () => {
  const cells = [0.5, 0.505, 0.42, 0.497].map((soc, i) => ({ soc, size: HOUSE.parallel, added_ohm: 3e-5 * i }));
  const plant = new SeriesPlant(LFP, cells, 17);
  const untilFirstFull = () => (Math.max(...plant.cells_V) < 3.5 ? -40 : undefined);
  const day = [
    [21_600, 12],
    [Infinity, untilFirstFull],
    [7200, 0],
    [36_000, 12],
  ];
  const offsets_V = [0.002, -0.003, -0.001, 0.003];
  const track = record(plant, 60, ...day, ...day).map((sample) => ({
    ...sample,
    cells_V: sample.cells_V.map((cell_V, i) => cell_V + offsets_V[i]),
  }));
  const rows = follow(createPack(await loadCell('lfp', { capacity_Ah: 281 }), { series: 4 }), track);
  const true_Ah = 0.085 * 281;
  expect(firstBreach(rows, ({ imbalance_Ah }) => imbalance_Ah < 2 * true_Ah)).toBeUndefined();
  expect(rows.at(-1).imbalance_Ah).toBeGreaterThan(true_Ah / 2);
});

test.each([
  ['NMC', M50, 0.55, 0.5],
  ['LFP', LFP, 0.35, 0.15],
])('a cell of %s that leaks while the pack is parked is found', (_, cell, soc, leaked) => {
  const parked = (second) => record(new SeriesPlant(cell, [{ soc }, { soc: second }, { soc }, { soc }]), 5, [900, 0]);
  const last = follow(createPack(cell, { series: 4 }, { soc }), [...parked(soc), ...parked(leaked)]).at(-1);
  expect(last.weakestCell).toBe(1);
  expect(Math.abs(last.socMin - leaked)).toBeLessThan((soc - leaked) / 4);
});

test('a pack restored at any moment goes on exactly, with its limits and all that the owner reads', () => {
  const cells = [0.95, 0.955, 0.948, 0.95].map((soc) => ({ soc }));
  const phases = [
    [3000, holding(14, 1)],
    [600, 2],
  ];
  // Each fault starts a timer or a recovery, which a snapshot must hold.
  const faults = [
    [10, 18, (sample) => misread(sample, 1, 3.9)],
    [30, 33, (sample) => ({ ...sample, temperature_C: 70 })],
    [50, 90, (sample) => ({ ...sample, current_A: NaN, voltage_V: NaN, cells_V: undefined })],
    [800, 803, (sample) => moved(sample, 2, 1.9)],
  ];
  const track = record(new SeriesPlant(LFP, cells), 4, ...phases).map(
    (sample, i) => faults.find(([from, to]) => i >= from && i < to)?.[2](sample) ?? sample,
  );
  const unbroken = follow(createPack(LFP, { series: 4 }), track);
  expect(unbroken.at(-1).shownSoc).toBeGreaterThan(0.5);
  // Two packs take turns, so each has missed a sample and must learn everything from the other's snapshot.
  let [running, spare] = [0, 1].map(() => createPack(LFP, { series: 4 }));
  for (const row of unbroken) {
    expect(follow(running, [row.sample])).toEqual([row]);
    spare.restore(running.save());
    expect(said(spare)).toEqual(said(running));
    [running, spare] = [spare, running];
  }
});
