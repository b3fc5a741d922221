import { M50 } from './cells.js';

function particle(side) {
  const [own] = M50[side].particles;
  const window = [own.emptyStoichiometry, own.fullStoichiometry];
  return {
    'Minimum stoichiometry': Math.min(...window),
    'Maximum stoichiometry': Math.max(...window),
    'Maximum concentration [mol.m-3]': own.maxConcentration_mol_m3,
    'Particle radius [m]': own.radius_m,
    'Surface area per unit volume [m-1]': (3 * own.volumeFraction) / own.radius_m,
    'Diffusivity [m2.s-1]': own.diffusivity_m2_s,
    'OCP [V]': own.ocp_V,
    'Reaction rate constant [mol.m-2.s-1]': own.rateConstant_mol_m2_s,
    'Reaction rate constant activation energy [J.mol-1]': own.rateActivation_J_mol,
  };
}

function layer(name) {
  const own = { ...M50[name], ...M50.transport[name] };
  return {
    'Thickness [m]': own.thickness_m,
    Porosity: own.porosity,
    'Transport efficiency': own.transportEfficiency,
    ...(name !== 'separator' && { 'Conductivity [S.m-1]': own.conductivity_S_m, ...particle(name) }),
  };
}

/** The built-in LG M50, written as a BPX document of the given version. */
export function bpxOfM50(version) {
  const isOld = String(version).startsWith('0');
  const { electrolyte } = M50.transport;
  return {
    Header: { BPX: version, Model: 'DFN', Title: 'LG M50' },
    Parameterisation: {
      Cell: {
        'Electrode area [m2]': M50.area_m2 / 2,
        'Number of electrode pairs connected in parallel to make a cell': 2,
        'Lower voltage cut-off [V]': 2.5,
        'Upper voltage cut-off [V]': 4.2,
        'Nominal cell capacity [A.h]': 5,
        'Reference temperature [K]': 298.15,
        ...(isOld && { 'Ambient temperature [K]': 298.15 }),
      },
      Electrolyte: {
        'Cation transference number': electrolyte.transferenceNumber,
        'Diffusivity [m2.s-1]': electrolyte.diffusivity_m2_s,
        'Conductivity [S.m-1]': electrolyte.conductivity_S_m,
        ...(isOld && { 'Initial concentration [mol.m-3]': 1000 }),
      },
      'Negative electrode': layer('negative'),
      'Positive electrode': layer('positive'),
      Separator: layer('separator'),
    },
    ...(!isOld && { State: { 'Initial conditions': { 'Initial electrolyte concentration [mol.m-3]': 1000 } } }),
  };
}
