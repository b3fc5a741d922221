// The cells that the COMSOL and PyBaMM curves were computed for.
import { FARADAY_C_MOL } from '../src/cells/balance.js';
import { loadCell } from '../src/cells/load.js';
import type { PhysicalCell } from '../src/cells/schema.js';

export const lgM50 = async (): Promise<PhysicalCell> => structuredClone(await loadCell('lg-m50')) as PhysicalCell;

/** PyBaMM's listed initial state of the LG M50, x = 0.9014, within the built-in cell's window. */
export const PYBAMM_START_SOC = (0.9014 - 0.026346) / (0.910618 - 0.026346);

/** Chen 2020 as PyBaMM had it when the curves were made, with a Bruggeman exponent of 1.5 on the solids. */
export async function pybammCell(): Promise<PhysicalCell> {
  const cell = await lgM50();
  for (const side of ['negative', 'positive'] as const) {
    cell.transport![side].conductivity_S_m *= cell[side].particles[0].volumeFraction ** 1.5;
  }
  return cell;
}

/**
 * The settings of the thermal runs are not published. These were inferred from the curves: the electrolyte has
 * activation energies, and the heat goes into the electrode stack's volume rather than the can's.
 */
export async function pybammThermalCell(): Promise<PhysicalCell> {
  const cell = await pybammCell();
  const canOverStack = 2.42e-5 / (0.1027 * (12 + 85.2 + 12 + 75.6 + 16) * 1e-6);
  cell.transport!.electrolyte.diffusivityActivation_J_mol = 37040;
  cell.transport!.electrolyte.conductivityActivation_J_mol = 34700;
  cell.thermal!.heatCapacity_J_K /= canOverStack;
  cell.thermal!.skinToAmbient_K_W *= canOverStack;
  return cell;
}

const GRAPHITE_V = [
  '0.194 + 1.5 * exp(-120 * x) + 0.0351 * tanh((x - 0.286) / 0.083) - 0.0045 * tanh((x - 0.849) / 0.119)',
  '- 0.035 * tanh((x - 0.9233) / 0.05) - 0.0147 * tanh((x - 0.5) / 0.034) - 0.102 * tanh((x - 0.194) / 0.142)',
  '- 0.022 * tanh((x - 0.9) / 0.0164) - 0.011 * tanh((x - 0.124) / 0.0226) + 0.0155 * tanh((x - 0.105) / 0.029)',
].join(' ');
const COBALT_OXIDE_V = [
  '2.16216 + 0.07645 * tanh(30.834 - 54.4806 * S) + 2.1581 * tanh(52.294 - 50.294 * S)',
  '- 0.14169 * tanh(11.0923 - 19.8543 * S) + 0.2051 * tanh(1.4684 - 5.4888 * S)',
  '+ 0.2531 * tanh((0.56478 - S) / 0.1316) - 0.02167 * tanh((S - 0.525) / 0.006)',
]
  .join(' ')
  .replaceAll('S', '(1.062 * x)');

/** Marquis et al. 2019 over one square metre, with SoC 1 at the state that the COMSOL runs start from. */
export async function comsolCell(): Promise<PhysicalCell> {
  const cell = await lgM50();
  const electrodes = {
    negative: { share: 0.6, most: 24983.2619938437, x: [0.1, 0.8], ocp_V: GRAPHITE_V, D: 3.9e-14, m: 2e-5, S_m: 126 },
    positive: {
      share: 0.5,
      most: 51217.9257309275,
      x: [0.6 + (0.7 * 40.175) / 68.636, 0.6],
      ocp_V: COBALT_OXIDE_V,
      D: 1e-13,
      m: 6e-7,
      S_m: 16.6,
    },
  };
  const transport = cell.transport!;
  for (const side of ['negative', 'positive'] as const) {
    const { share, most, x, ocp_V, D, m, S_m } = electrodes[side];
    cell[side].thickness_m = 1e-4;
    Object.assign(cell[side].particles[0], {
      radius_m: 1e-5,
      volumeFraction: share,
      maxConcentration_mol_m3: most,
      emptyStoichiometry: x[0],
      fullStoichiometry: x[1],
      ocp_V,
      diffusivity_m2_s: D,
      rateConstant_mol_m2_s: (m * most * Math.sqrt(1000)) / FARADAY_C_MOL,
    });
    transport[side] = { porosity: 0.3, transportEfficiency: 0.3 ** 1.5, conductivity_S_m: S_m * share ** 1.5 };
  }
  transport.separator = { thickness_m: 2.5e-5, porosity: 1, transportEfficiency: 1 };
  Object.assign(transport.electrolyte, {
    transferenceNumber: 0.4,
    diffusivity_m2_s: '5.34e-10 * exp(-0.65 * x / 1000)',
    conductivity_S_m: '0.0911 + 1.9101 * (x / 1000) - 1.052 * (x / 1000) ** 2 + 0.1554 * (x / 1000) ** 3',
  });
  return { ...cell, name: 'Marquis 2019', area_m2: 1, nominalCapacity_Ah: 24 };
}
