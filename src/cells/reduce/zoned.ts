import { ZERO_CELSIUS_K } from '../../runtime/index.js';
import type { ErrorSpec, Modes, SaltMeshSpec, ZonedElectrodeSpec, ZonedSpec } from '../../runtime/index.js';
import { capacity_As, electrodeAtRest, FARADAY_C_MOL, lithiumAtSoc_As, particleCharge_As } from '../balance.js';
import type { Fn } from '../curve.js';
import type { CellTransport, PhysicalCell, Side } from '../schema.js';
import { activation_K, reduceParticle, solid_ohm } from './particle.js';
import { electrolyteProperties, slices } from './salt-profile.js';
import { memoised, rounded, tabulateAll } from './tabulate.js';

/** Each electrode has at least this many slices of electrolyte, and at least two for each zone. */
const FEWEST_SLICES = 12;
const SEPARATOR_SLICES = 2;

function reduceElectrode(cell: PhysicalCell, side: Side, zones: number): ZonedElectrodeSpec {
  const { particles } = cell[side];
  const atRest = electrodeAtRest(cell, side);
  const stoichiometries = memoised((soc) => {
    const lithium_As = lithiumAtSoc_As(cell, side, soc);
    return particles.length > 1
      ? atRest(lithium_As).stoichiometries
      : [lithium_As / particleCharge_As(cell, side, particles[0])];
  });
  // One grid for all kinds, so that their lithium adds up exactly between the knots too.
  const columns = particles.map((_, i) => ({ fn: (soc: number) => stoichiometries(soc)[i], tolerance: () => 3e-4 }));
  const { grid, values } = tabulateAll(columns, -0.125, 1.125, particles.length > 1 ? 10 : 1, 9);
  return {
    branches: particles.map((particle, i) => ({
      ...reduceParticle(cell, side, particle, 1 / zones),
      atRest: { ...grid, values: values[i] },
    })),
    solid_ohm: rounded(solid_ohm(cell, side) / zones),
  };
}

function reduceSalt(cell: PhysicalCell, transport: CellTransport, zones: number): SaltMeshSpec | null {
  const { electrolyte } = transport;
  const atRest_mol_m3 = electrolyte.concentration_mol_m3;
  const perZone = electrolyte.transferenceNumber === 1 ? 1 : Math.max(2, Math.ceil(FEWEST_SLICES / zones));
  const mesh = slices(cell, transport, zones * perZone, SEPARATOR_SLICES);
  const { diffusivity, conductivity } = electrolyteProperties(transport);
  const column = (property: Fn) => ({
    fn: (salt: number) => property(salt * atRest_mol_m3),
    tolerance: (salt: number) => 0.002 * (property(salt * atRest_mol_m3) + property(atRest_mol_m3)),
  });
  const { grid, values } = tabulateAll([column(diffusivity), column(conductivity)], 0, 5, 10, 4);
  const regionOf = (layer: string, i: number): number => {
    if (layer === 'separator') return zones;
    return layer === 'negative' ? Math.floor(i / perZone) : Math.floor((i - SEPARATOR_SLICES) / perZone) + 1;
  };
  return {
    ...grid,
    diffusivity_m2_s: values[0],
    conductivity_S_m: values[1],
    pores_m3: mesh.map((slice) => rounded(slice.pores_m3)),
    path_per_m: mesh.map((slice) => rounded(slice.path_per_m)),
    region: mesh.map((slice, i) => regionOf(slice.layer, i)),
    saltPerCharge_m3_As: rounded((1 - electrolyte.transferenceNumber) / FARADAY_C_MOL / atRest_mol_m3),
    junction: rounded(2 * (1 - electrolyte.transferenceNumber)),
    reference_K: rounded(cell.referenceTemperature_C + ZERO_CELSIUS_K),
    diffusionActivation_K: activation_K(electrolyte.diffusivityActivation_J_mol),
    conductionActivation_K: activation_K(electrolyte.conductivityActivation_J_mol),
  };
}

export function reduceZoned(cell: PhysicalCell, modes: Modes, zones: number, error: ErrorSpec): ZonedSpec {
  return {
    kind: 'zoned',
    zones,
    capacity_As: rounded(capacity_As(cell), 10),
    modes,
    negative: reduceElectrode(cell, 'negative', zones),
    positive: reduceElectrode(cell, 'positive', zones),
    salt: cell.transport && reduceSalt(cell, cell.transport, zones),
    series_ohm: rounded(cell.seriesResistance_ohm),
    error,
  };
}
