import { THERMAL_V_K, ZERO_CELSIUS_K, type ElectrolyteSpec, type ErrorSpec } from '../../runtime/index.js';
import { compileCurve, linspace, rootOfRising, sum } from '../curve.js';
import type { CellTransport, PhysicalCell, Side } from '../schema.js';
import { saltLimits } from './depletion.js';
import { foldFastModes } from './modes.js';
import { activation_K } from './particle.js';
import { SaltProfile } from './salt-profile.js';
import { rounded, tabulateAll } from './tabulate.js';

/** A real reaction moves away from where salt is scarce. Below this share of rest, the even profile is eased off. */
const SCARCE = 0.1;
/** The plating margin in a long charge, as a share of the settled drop from the anode's mean to its face. */
const UNEVEN_SHARE = 0.42;
/** The table spans this multiple of the load that would run salt out. */
const SPAN = 2;

/** The part of the ionic resistance that lies in one electrode, or all of it. */
function ionic_ohm(profile: SaltProfile, salt: number[], side?: Side): number {
  return sum(
    profile.slices.map((slice, i) => {
      const carried = profile.carried[i] - slice.source / 2;
      return side && slice.layer !== side ? 0 : (carried ** 2 * slice.path_per_m) / profile.conductivity(salt[i]);
    }),
  );
}

/** The columns of the runtime's table, at one load. */
function effects(profile: SaltProfile, junction: number, load_A: number): number[] {
  const { slices, atRest_mol_m3 } = profile;
  const meanOver = (side: Side, values: number[]): number =>
    sum(slices.map(({ layer, source }, i) => (layer === side ? Math.abs(source) * values[i] : 0)));
  const scarce = SCARCE * atRest_mol_m3;
  const salt = profile.steady(load_A).map((c) => (c > scarce ? c : scarce / (2 - c / scarce)));
  const logs = salt.map(Math.log);
  const roots = salt.map((c) => Math.sqrt(c / atRest_mol_m3));
  const face = slices.findIndex(({ layer }) => layer === 'separator') - 1;
  return [
    junction * (meanOver('positive', logs) - meanOver('negative', logs)),
    junction * (meanOver('negative', logs) - (1.5 * logs[face] - 0.5 * logs[face - 1])),
    ionic_ohm(profile, salt),
    meanOver('negative', roots),
    meanOver('positive', roots),
  ];
}

export function reduceElectrolyte(cell: PhysicalCell, transport: CellTransport, error: ErrorSpec): ElectrolyteSpec {
  const { electrolyte } = transport;
  const profile = new SaltProfile(cell, transport);
  const depleting_A = (sign: number): number =>
    sign * rootOfRising((load_A) => -Math.min(...profile.steady(sign * load_A)), 0, 200 * cell.nominalCapacity_Ah, 17);
  const mostLoad_A = depleting_A(1);

  const loads_A = linspace(-SPAN * mostLoad_A, SPAN * mostLoad_A, 81);
  const samples = loads_A.map((load_A) => effects(profile, 2 * (1 - electrolyte.transferenceNumber), load_A));
  const atRest = profile.steady(0);
  const columns = [0.01, 0.01, 0.01 * ionic_ohm(profile, atRest), 0.005, 0.005].map((tolerance, k) => ({
    fn: compileCurve({ x: loads_A, y: samples.map((sample) => Number(sample[k].toFixed(k === 2 ? 12 : 6))) }),
    tolerance: (load_A: number) => tolerance * (1 + ((4 * load_A) / mostLoad_A) ** 2),
  }));
  const { grid, values } = tabulateAll(columns, -SPAN * mostLoad_A, SPAN * mostLoad_A, 10, 4);
  const [junction, anodeJunction, ionic, negativeRoot, positiveRoot] = values;

  const [below, above] = samples.slice(samples.length >> 1);
  const anodeJunction_ohm = (THERMAL_V_K * 298.15 * (above[1] - below[1])) / (loads_A[1] - loads_A[0]);
  const response = foldFastModes(profile.modes(profile.slices.map(({ source }) => source)), 0);
  return {
    ...grid,
    modes: {
      weights: response.weights.map((weight) => rounded(weight / sum(response.weights))),
      rates: response.rates.map((rate) => rounded(rate)),
    },
    reference_K: rounded(cell.referenceTemperature_C + ZERO_CELSIUS_K),
    diffusionActivation_K: activation_K(electrolyte.diffusivityActivation_J_mol),
    conductionActivation_K: activation_K(electrolyte.conductivityActivation_J_mol),
    junction,
    anodeJunction,
    ionic_ohm: ionic,
    negativeRoot,
    positiveRoot,
    anodeShare: rounded(ionic_ohm(profile, atRest, 'negative') / ionic_ohm(profile, atRest)),
    leastLoad_A: rounded(depleting_A(-1)),
    uneven_ohm: rounded(UNEVEN_SHARE * (ionic_ohm(profile, atRest, 'negative') + anodeJunction_ohm), 3),
    ...saltLimits(cell, mostLoad_A, 1 / response.rates[0], error),
  };
}
