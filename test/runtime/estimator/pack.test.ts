import { expect, test } from 'vitest';
import { trueLimit } from '../../../dist/hil/p2d/control.js';
import { Rig } from '../../../dist/hil/p2d/rig.js';
import { sum } from '../../../dist/src/cells/curve.js';
import { createPack, loadCell, Status } from '../../../dist/src/index.js';
import { driving, M50, simulator } from '../../support/cells.js';

const CELLS = [{ soc: 0.3 }, { soc: 0.33, size: 0.95 }, { soc: 0.27, addedResistance_ohm: 0.008 }, { soc: 0.32 }];
const rig = new Rig(M50, { series: 4, change: (i) => CELLS[i] });
const load = driving(8);
const SAMPLES = Array.from({ length: 600 }, (_, i) => {
  rig.step(1, i < 5 ? 0 : load());
  return { current_A: rig.current_A, voltage_V: rig.voltage_V, cells_V: rig.cells.map((cell) => cell.voltage_V) };
});

function run(options, read = (cells_V) => cells_V) {
  const pack = createPack(M50, { series: 4, maxDischarge_A: 50, maxCharge_A: 50, ...options });
  const statuses = SAMPLES.map((one, i) => pack.step(1, one.current_A, one.voltage_V, 25, read(one.cells_V, i)));
  return { pack, statuses };
}

const worstError = (socs, truths) => Math.max(...socs.map((soc, i) => Math.abs(soc - truths[i])));

test("each cell's SoC is within a point, and the weak cell is found", () => {
  const { pack } = run({});
  expect(worstError(pack.cellSoc, rig.groupSocs)).toBeLessThan(0.01);
  expect([pack.socMin, pack.socMax]).toEqual([Math.min(...pack.cellSoc), Math.max(...pack.cellSoc)]);
  expect(Math.abs(pack.model_V - rig.voltage_V)).toBeLessThan(0.015);
  expect(pack.cellResistance(2)).toBeGreaterThan(1.15 * pack.cellResistance(0));
});

test('the weakest cell sets the limit in each direction', () => {
  const { discharge_A, charge_A } = run({}).pack.powerLimits(10);
  for (const share of [
    discharge_A / trueLimit(rig, 10, 1, 50).current_A,
    charge_A / trueLimit(rig, 10, -1, 50).current_A,
  ]) {
    expect(share).toBeLessThanOrEqual(1.02);
    expect(share).toBeGreaterThan(0.7);
  }
});

test('usable SoC and energy end when the first cell is empty', () => {
  const { pack } = run({});
  const cells = rig.cells.map((cell) => simulator(cell.cell, {}, cell.soc));
  let energy_Wh = 0;
  while (cells.every((cell) => cell.soc > 0)) {
    for (const cell of cells) energy_Wh += (cell.step(360, 0.01) * 0.01 * cell.voltage_V) / 3600;
  }
  const [least, most] = [Math.min(...rig.groupSocs), Math.max(...rig.groupSocs)];
  expect(Math.abs(pack.energy_Wh / energy_Wh - 1)).toBeLessThan(0.05);
  expect(Math.abs(pack.usableSoc - least / (least + 1 - most))).toBeLessThan(0.01);
});

test('it works from the pack voltage alone, or with the lowest and highest cell', () => {
  expect(Math.abs(run({ readings: 'pack' }, () => undefined).pack.soc - rig.soc)).toBeLessThan(0.01);
  const { pack } = run({ readings: 'extremes' }, (cells_V) => [Math.min(...cells_V), Math.max(...cells_V)]);
  const truths = [Math.min(...rig.groupSocs), Math.max(...rig.groupSocs)];
  expect(worstError([pack.socMin, pack.socMax], truths)).toBeLessThan(0.015);
});

test.each([0, 4.1, NaN])('a sense wire that reads %s V spoils only its own cell', (wrong_V) => {
  const { pack, statuses } = run({}, (cells_V, i) => (i > 200 ? cells_V.with(3, wrong_V) : cells_V));
  expect(statuses[201] & Status.badCell).toBeTruthy();
  expect(worstError(pack.cellSoc.slice(0, 3), rig.groupSocs)).toBeLessThan(0.01);
});

test('512 cells is the most', () => {
  expect(createPack(M50, { series: 512 }).cellSoc).toHaveLength(512);
  expect(() => createPack(M50, { series: 513 })).toThrow('series must be a whole number from 1 to 512, not 513.');
});

test.each([
  [96, 1, 2],
  [96, 5, 5],
  [16, 1, 10],
  [3, 10, 2],
])('of %i cells sampled every %i s and read at one sample in %i, each low one is found', (series, dt_s, every) => {
  const [usual, low] = [0.7, 0.6].map((soc) => simulator(M50, {}, soc));
  const isLow = (cell) => cell % 8 === 0;
  const pack = createPack(M50, { series });
  for (let i = 0; i < 1800 / dt_s; i++) {
    for (const cell of [usual, low]) cell.step(dt_s, 0.5);
    const cells_V = Array.from({ length: series }, (_, cell) => (isLow(cell) ? low : usual).voltage_V);
    pack.step(dt_s, 0.5, sum(cells_V), 25, i % every ? undefined : cells_V);
  }
  const truths = pack.cellSoc.map((_, cell) => (isLow(cell) ? low : usual).soc);
  expect(worstError(pack.cellSoc, truths)).toBeLessThan(0.03);
});

test('a pack restored just as its first cell is found full goes on as the unbroken one does', async () => {
  const cell = await loadCell('a123-lfp');
  const [unbroken, restored] = [0, 1].map(() => createPack(cell, { series: 4 }));
  for (let i = 0; i < 20; i++) {
    const cells_V = [3.33, 3.33, 3.33, 3.5].map((one_V, k) => one_V + 3e-4 * Math.sin(i + k));
    restored.restore(unbroken.save());
    expect([restored.socMin, restored.soc]).toEqual([unbroken.socMin, unbroken.soc]);
    for (const pack of [unbroken, restored]) pack.step(10, -0.05, sum(cells_V), 25, cells_V);
    expect(restored.soc).toBe(unbroken.soc);
  }
});

test.each([4, 96])('of %i cells, the weakest is named from the first sample, before its turn has come', (series) => {
  const pack = createPack(M50, { series });
  const cells_V = Array.from({ length: series }, (_, cell) => (cell === series - 2 ? 3.7 : 3.8 - 0.001 * (cell % 3)));
  for (let i = 0; i < 1000; i++) {
    pack.step(0.2, 0, sum(cells_V), 25, cells_V);
    expect(pack.weakestCell, `sample ${i}`).toBe(series - 2);
  }
});
