// Limits where the cell file is not the whole truth: a borrowed file, an aged cell, and a datasheet's temperatures.
import { describe, expect, test } from 'vitest';
import { trueLimit } from '../../../dist/hil/p2d/control.js';
import { Rig } from '../../../dist/hil/p2d/rig.js';
import { ageCell, createEstimator, createPack, loadCell } from '../../../dist/src/index.js';
import { M50, simulator } from '../../support/cells.js';
import { follow, record, SeriesPlant, until } from '../../support/packs.js';

function limitsAtRest(gauge, voltage_V, temperature_C) {
  for (let time_s = 0; time_s < 60; time_s++) gauge.step(1, 0, voltage_V, temperature_C);
  return gauge.powerLimits(10);
}

describe.each([
  ['lg-m50', {}],
  ['nmc', { minVoltage_V: 2.5 }],
])('with %s borrowed for another cell', (name, datasheet) => {
  test.each([25, 0])('no power is offered once that is at 2.5 V under load, at %d C', async (temperature_C) => {
    const plant = new SeriesPlant(await loadCell('panasonic-18650pf'), [{ soc: 0.5 }], temperature_C);
    const gauge = createEstimator(await loadCell(name, { capacity_Ah: 2.9, ...datasheet }));
    const rows = follow(gauge, record(plant, 2, [10, 0], [Infinity, until(2.5, 2.9)]));
    expect(rows[0].limits.discharge_W).toBeGreaterThan(5);
    expect(rows.at(-1).limits).toMatchObject({ discharge_A: 0, discharge_W: 0 });
  });
});

test.each([
  [0.9, 0],
  [0.9, -1],
  [0.8, 2],
])(
  'five minutes after a start at SoC %d and %d A, an aged cell is offered no more charge than it can take',
  (soc, current_A) => {
    const rig = new Rig(ageCell(M50, { lostLithium: 0.1, lostNegative: 0.15, addedResistance_ohm: 0.005 }), { soc });
    const estimator = createEstimator(M50, { maxCharge_A: 50 });
    for (let time_s = 0; time_s < 300; time_s += 5) {
      rig.step(5, time_s === 0 ? 0 : current_A);
      estimator.step(5, rig.current_A, rig.voltage_V, 25);
    }
    const share = estimator.powerLimits(10).charge_A / trueLimit(rig, 10, -1, 50).current_A;
    expect(share).toBeLessThanOrEqual(1.02);
    expect(share).toBeGreaterThan(0.5);
  },
);

test('a fit that does not match its cell gives the same limits once restored, before any sample', async () => {
  const plant = new SeriesPlant(M50, [{ soc: 0.6 }], 25);
  const borrowed = await loadCell('panasonic-18650pf', { capacity_Ah: 5 });
  const [unbroken, restored] = [0, 1].map(() => createEstimator(borrowed, { maxDischarge_A: 100, delay_s: 0 }));
  const pulses = Array.from({ length: 10 }, () => [
    [60, 0],
    [60, 8],
  ]);
  follow(unbroken, record(plant, 2, ...pulses.flat(), [60, 0]));
  restored.restore(unbroken.save());
  expect(unbroken.powerLimits(10).dischargeBound).toBe('voltage');
  expect(restored.powerLimits(10)).toEqual(unbroken.powerLimits(10));
});

test.each(['lfp', 'lfp-26650', 'a123-lfp', 'eve-280'])(
  '%s takes no charge at -2 C, and still discharges',
  async (name) => {
    const cell = await loadCell(name, name === 'lfp' ? { capacity_Ah: 100 } : undefined);
    const limits = limitsAtRest(createEstimator(cell), simulator(cell, {}, 0.5).voltage_V, -2);
    expect(limits).toMatchObject({ charge_A: 0, chargeBound: 'temperature' });
    expect(limits.discharge_A).toBeGreaterThan(0);
  },
);

describe.each([
  ['a cell', 1, (options) => createEstimator(M50, options)],
  ['a pack', 4, (options) => createPack(M50, { series: 4, parallel: 2, readings: 'pack', ...options })],
])("an option replaces one of the file's temperatures for %s", (_, series, create) => {
  const limitsWith = (options, at_C) => limitsAtRest(create(options), series * simulator(M50, {}, 0.5).voltage_V, at_C);

  test.each([
    [{ minChargeTemperature_C: 15 }, 14, 'charge', 'discharge'],
    [{ maxChargeTemperature_C: 35 }, 36, 'charge', 'discharge'],
    [{ minDischargeTemperature_C: 15 }, 14, 'discharge', 'charge'],
    [{ maxDischargeTemperature_C: 35 }, 36, 'discharge', 'charge'],
  ])('%j at %d C stops %s and leaves %s', (options, at_C, stopped, left) => {
    const [limits, usual] = [limitsWith(options, at_C), limitsWith({}, at_C)];
    expect(usual[`${stopped}_A`]).toBeGreaterThan(0);
    expect(limits).toMatchObject({ [`${stopped}_A`]: 0, [`${stopped}Bound`]: 'temperature' });
    expect(limits[`${left}_A`] / usual[`${left}_A`]).toBeCloseTo(1, 1);
  });

  test('a wider range allows what the file forbids', () => {
    expect(limitsWith({}, 62).discharge_A).toBe(0);
    expect(limitsWith({ maxDischargeTemperature_C: 75 }, 62).discharge_A).toBeGreaterThan(0);
  });

  test('a range that is upside down is refused', () => {
    expect(() => create({ minChargeTemperature_C: 40, maxChargeTemperature_C: 30 })).toThrow(
      /ChargeTemperature_C must be/,
    );
  });
});
