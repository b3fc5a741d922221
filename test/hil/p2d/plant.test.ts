import { describe, expect, test } from 'vitest';
import { stepAtPower, stepAtVoltage } from '../../../dist/hil/p2d/control.js';
import { DEFAULT_MESH } from '../../../dist/hil/p2d/mesh.js';
import { Plant } from '../../../dist/hil/p2d/plant.js';
import { Rig } from '../../../dist/hil/p2d/rig.js';
import { sum, rms } from '../../../dist/src/cells/curve.js';
import { ageCell, loadCell } from '../../../dist/src/index.js';
import { driving, M50 } from '../../support/cells.js';

const scaled = (factor) => Object.fromEntries(Object.entries(DEFAULT_MESH).map(([key, n]) => [key, factor * n]));

function voltages(options, dt_s, every_s = 100, end_s = 3400) {
  const plant = new Plant(M50, options);
  return Array.from({ length: end_s / every_s }, () => {
    for (let part = 0; part < every_s / dt_s; part++) plant.step(dt_s, 5);
    return plant.voltage_V;
  });
}
const apart_V = (a, b) => rms(a.map((value, i) => value - b[i]));

test.each(['lg-m50', 'lg-m50t'])('%s conserves lithium, and SoC follows the charge, to 1e-9', async (name) => {
  const plant = new Plant(await loadCell(name), { soc: 0.7, thermal: true });
  const held = () => ['negative', 'positive', 'electrolyte'].map((where) => plant.lithium_As(where));
  const [before, start] = [held(), plant.soc];
  const load = driving(15);
  let drawn_As = 0;
  for (let time_s = 0; time_s < 300; time_s++) {
    plant.step(1, load());
    drawn_As += plant.current_A;
  }
  expect(Math.abs(sum(held()) / sum(before) - 1)).toBeLessThan(1e-9);
  expect(Math.abs(held()[2] / before[2] - 1)).toBeLessThan(1e-9);
  expect(Math.abs(plant.soc - start + drawn_As / plant.capacity_As)).toBeLessThan(1e-9);
});

describe('convergence', () => {
  test('halving the mesh and the step moves the voltage by less than 0.5 mV', () => {
    const finer = voltages({ mesh: scaled(2), tolerance_V: 5e-4 / 4 }, 50);
    expect(apart_V(voltages({}, 100), finer)).toBeLessThan(5e-4);
  });

  const order = ([coarse, middle, fine]) => Math.log2(apart_V(coarse, middle) / apart_V(middle, fine));

  test('is of second order in space', () => {
    const runs = [0.5, 1, 2].map((factor) => voltages({ mesh: scaled(factor), tolerance_V: 1e-5 }, 5, 100, 1500));
    expect(order(runs)).toBeCloseTo(2, 0);
  });

  test('is of second order in time', () => {
    expect(order([1, 0.5, 0.25].map((dt_s) => voltages({ tolerance_V: 1 }, dt_s, 20, 200)))).toBeCloseTo(2, 0);
  });
});

test('at 5C it stops with a named reason and keeps its last output', () => {
  const plant = new Plant(M50);
  expect(plant.step(3600, 25)).toBe(false);
  expect(plant.stopped).toBe('salt depleted');
  expect(plant.time_s).toBeGreaterThan(20);
  expect(plant.voltage_V).toBeGreaterThan(2);
  expect(plant.soc).toBeCloseTo(1 - (25 * plant.time_s) / plant.capacity_As, 6);
});

test('a rewound plant repeats itself exactly', () => {
  const plant = new Plant(M50, { thermal: true });
  plant.step(100, 7);
  const saved = plant.save();
  const next = () => [plant.step(50, -2), plant.voltage_V, plant.anode_V, plant.temperature_C];
  const first = next();
  plant.step(3600, 30);
  plant.restore(saved);
  expect(next()).toEqual(first);
});

test('it steps under voltage and under power', () => {
  const rig = new Rig(M50, { soc: 0.9 });
  expect(stepAtVoltage(rig, 5, 4.2)).toBe(true);
  expect(rig.voltage_V).toBeCloseTo(4.2, 4);
  expect(rig.current_A).toBeLessThan(-1);
  expect(stepAtPower(rig, 5, 30)).toBe(true);
  expect(rig.current_A * rig.voltage_V).toBeCloseTo(30, 3);
  expect(stepAtPower(rig, 5, 3000)).toBe(false);
});

test('ageing takes capacity and adds resistance as stated', () => {
  const lost = ageCell(M50, { lostLithium: 0.15, lostNegative: 0.15, lostPositive: 0.15 });
  expect(new Plant(lost).capacity_As / new Plant(M50).capacity_As).toBeCloseTo(0.85, 4);
  const [fresh, resistive] = [M50, ageCell(M50, { addedResistance_ohm: 0.01 })].map((cell) => new Plant(cell));
  for (const plant of [fresh, resistive]) plant.step(10, 5);
  expect(fresh.voltage_V - resistive.voltage_V).toBeCloseTo(0.05, 5);
});

test('it names what it lacks', async () => {
  expect(() => new Plant({ ...M50, transport: null })).toThrow(/needs electrolyte and separator/);
  expect(() => new Plant({ ...M50, thermal: null }, { thermal: true })).toThrow(/no thermal parameters/);
  const fitted = await loadCell('a123-lfp');
  expect(() => new Plant(fitted)).toThrow(/fitted from its terminals/);
});

test('a blend goes on charging when its smallest particles are full', async () => {
  const plant = new Plant(await loadCell('lg-m50t'), { soc: 0.6 });
  expect(plant.step(1800, -3.2)).toBe(true);
  const fullest = Math.max(...[0, 1, 2, 3].flatMap((kind) => [...plant.surface('negative', kind)]));
  expect(fullest).toBeGreaterThan(0.995);
  expect(plant.soc).toBeCloseTo(0.6 + (1800 * 3.2) / plant.capacity_As, 6);
});
