import { describe, expect, test } from 'vitest';
import { Plant } from '../../../dist/hil/p2d/plant.js';
import { M50 } from '../../support/cells.js';

const FARADAY_C_MOL = 96485.33212;

describe("Doyle's Bellcore cell", () => {
  const electrode = (side, thickness_m, start, exchange_A_m2, particle) => ({
    thickness_m,
    particles: [
      {
        ...M50[side].particles[0],
        ...particle,
        fullStoichiometry: start,
        rateConstant_mol_m2_s: exchange_A_m2 / (FARADAY_C_MOL * Math.sqrt(start * (1 - start))),
      },
    ],
  });
  const pores = (porosity) => ({ porosity, transportEfficiency: porosity ** 3.3 });
  const cell = {
    ...M50,
    area_m2: 0.0024,
    negative: electrode('negative', 100e-6, 0.61, 1.1, {
      radius_m: 12.5e-6,
      volumeFraction: 0.471,
      maxConcentration_mol_m3: 24030,
      emptyStoichiometry: 0,
      diffusivity_m2_s: 3.9e-14,
      filmResistance_ohm_m2: 0.08,
      ocp_V: '-0.16 + 1.32 * exp(-3 * x)',
    }),
    positive: electrode('positive', 174e-6, 0.18, 0.8, {
      radius_m: 8.5e-6,
      volumeFraction: 0.297,
      maxConcentration_mol_m3: 22860,
      emptyStoichiometry: 0.7644,
      diffusivity_m2_s: 1e-13,
      ocp_V: `4.19829 + 0.0565661 * tanh(8.60942 - 14.5546 * x) - 0.0275479 * ((0.998432 - x) ** -0.492465 - 1.90111)
        - 0.157123 * exp(-0.04738 * x ** 8) + 0.810239 * exp(-40 * (x - 0.133875))`,
    }),
    transport: {
      electrolyte: {
        ...M50.transport.electrolyte,
        concentration_mol_m3: 2000,
        transferenceNumber: 0.36,
        diffusivity_m2_s: 9e-11,
        conductivity_S_m: '1.0793e-2 + 6.7461e-4*x - 5.2245e-7*x**2 + 1.3605e-10*x**3 - 1.1724e-14*x**4',
      },
      negative: { ...pores(0.503), conductivity_S_m: 100 * 0.471 ** 1.5 },
      separator: { ...pores(1), thickness_m: 52e-6 },
      positive: { ...pores(0.63), conductivity_S_m: 3.8 * 0.297 ** 1.5 },
    },
  };
  const oneC_A = 17.5 * cell.area_m2;

  test('gives its published 44.7 mAh at 0.1C within 2 %', () => {
    const plant = new Plant(cell);
    plant.step(50_000, oneC_A / 10, () => plant.voltage_V < 2);
    expect(Math.abs((plant.time_s * oneC_A) / 36 / 44.7 - 1)).toBeLessThan(0.02);
    expect(plant.stopped).toBe('negative surface empty');
  });

  test("follows a second solver's voltages at 1C", () => {
    const plant = new Plant(cell);
    for (const expected_V of [3.6976, 3.5789, 3.4138]) {
      plant.step(600, oneC_A);
      expect(Math.abs(plant.voltage_V - expected_V)).toBeLessThan(0.002);
    }
  });
});

test("the salt follows Shi's analytic step response", () => {
  // Slow kinetics and good conductors make the reaction even, as the benchmark assumes.
  const electrode = (side) => ({
    thickness_m: 50e-6,
    particles: [{ ...M50[side].particles[0], rateConstant_mol_m2_s: 1e-7, filmResistance_ohm_m2: 50 }],
  });
  const pores = (porosity) => ({ porosity, transportEfficiency: porosity ** 1.5, conductivity_S_m: 1e3 });
  const transport = {
    electrolyte: { ...M50.transport.electrolyte, diffusivity_m2_s: 2.6e-10, transferenceNumber: 0.363 },
    negative: pores(0.332),
    separator: { ...pores(1), thickness_m: 1e-9 },
    positive: pores(0.28),
  };
  const cell = { ...M50, area_m2: 1.0452, negative: electrode('negative'), positive: electrode('positive'), transport };
  const plant = new Plant(cell, { soc: 0.5, mesh: { negative: 40, separator: 1, positive: 40, radial: 8 } });
  const expected = [-0.830883, -1.633943, -3.005104, -4.84435, -6.48768, -7.191828];
  for (const [time_s, across_mol_m3] of [...expected.map((value, k) => [2 ** k, value]), [128, -7.274247]]) {
    while (plant.time_s < time_s) plant.step(0.125, 1);
    const salt = plant.salt_mol_m3;
    expect(Math.abs((salt.at(-1) - salt[0]) / across_mol_m3 - 1)).toBeLessThan(0.002);
  }
});
