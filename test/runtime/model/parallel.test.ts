import { expect, test } from 'vitest';
import { trueLimit } from '../../../dist/hil/p2d/control.js';
import { Rig } from '../../../dist/hil/p2d/rig.js';
import { P2dSimulator } from '../../../dist/hil/simulator.js';
import { sum, rms } from '../../../dist/src/cells/curve.js';
import { createPack, loadCell } from '../../../dist/src/index.js';
import { M50, simulator } from '../../support/cells.js';

const M50T = await loadCell('lg-m50t');
const currents = (group) => group.branches.filter((_, i) => i % 2 === 0);
const socs = (group) => group.branches.filter((_, i) => i % 2 === 1);

/** The parallel-cells paper's 4P module at 1C. */
function discharge(interconnect_ohm) {
  const group = simulator(M50T, { parallel: 4, interconnect_ohm }, 1);
  const oneC_A = M50T.nominalCapacity_Ah;
  const run = { peak_C: 0, middle_V: 0 };
  for (let time_s = 0; time_s < 3000; time_s += 2) {
    group.step(2, 4 * oneC_A);
    run.peak_C = Math.max(run.peak_C, currents(group)[0] / oneC_A);
    if (time_s === 1800) run.middle_V = group.voltage_V;
  }
  return run;
}

test("a 4P ladder has the paper's drop and peak currents", () => {
  const [low, high] = [discharge(0.001), discharge(0.005)];
  expect(Math.abs((1000 * (low.middle_V - high.middle_V)) / 4 - 72)).toBeLessThan(5);
  expect(Math.abs(low.peak_C - 1.2)).toBeLessThan(0.12);
  expect(Math.abs(high.peak_C - 1.8)).toBeLessThan(0.18);
});

test("a cell of that module has the paper's pulse resistance", () => {
  const cell = simulator(M50T, {}, 0.5);
  const rest_V = cell.voltage_V;
  cell.step(1, 5);
  expect(Math.abs((1000 * (rest_V - cell.voltage_V)) / 5 - 27)).toBeLessThan(3);
});

test('unequal cells carry the currents of four P2D cells within 2 %, and rebalance at rest', () => {
  const wiring = { parallel: 4, interconnect_ohm: 0.002, contact_ohm: [0, 0.003, 0, 0.001], sizes: [1, 1, 0.9, 1.05] };
  const [group, plant] = [simulator(M50, wiring, 0.95), new P2dSimulator(M50, { soc: 0.95 }, wiring)];
  const errors = [];
  for (let time_s = 0; time_s < 2400; time_s += 2) {
    for (const one of [group, plant]) one.step(2, 20);
    errors.push(...currents(group).map((current_A, k) => current_A / currents(plant)[k] - 1));
  }
  expect(rms(errors)).toBeLessThan(0.02);

  const spread = () => Math.max(...socs(group)) - Math.min(...socs(group));
  const loaded = spread();
  group.step(1, 0);
  expect(currents(group)[0]).toBeLessThan(-0.1);
  expect(sum(currents(group))).toBeCloseTo(0, 6);
  for (let time_s = 0; time_s < 20_000; time_s += 10) group.step(10, 0);
  expect(spread()).toBeLessThan(loaded / 20);
});

test.each([1, 6])('32 cells of %d zones are stable with 1 s steps', (zones) => {
  const group = simulator(M50T.zones === zones ? M50T : M50, { parallel: 32, interconnect_ohm: 5e-5 }, 0.9);
  let roughest_A = 0;
  for (let time_s = 0, before = []; time_s < 600; time_s++) {
    group.step(1, 160);
    const now = currents(group);
    if (time_s > 30) roughest_A = Math.max(roughest_A, ...now.map((current_A, k) => Math.abs(current_A - before[k])));
    before = now;
  }
  expect(sum(currents(group))).toBeCloseTo(160, 4);
  expect(roughest_A).toBeLessThan(0.1);
});

test("a group's limits keep every P2D cell within its own", () => {
  const pack = createPack(M50, { parallel: 4, interconnect_ohm: 0.003 });
  const rig = new Rig(M50, { soc: 0.6, parallel: 4, wiring: { link_ohm: 0.006, contact_ohm: [0, 0, 0, 0] } });
  for (let time_s = 0; time_s < 60; time_s++) pack.step(1, 0, rig.voltage_V, 25);
  const limits = pack.powerLimits(10);
  const shares = [
    limits.discharge_A / trueLimit(rig, 10, 1, 60).current_A,
    limits.charge_A / trueLimit(rig, 10, -1, 20).current_A,
  ];
  expect(limits.discharge_A).toBeLessThan(45);
  expect(Math.max(...shares)).toBeLessThan(1.02);
  expect(Math.min(...shares)).toBeGreaterThan(0.85);
});
