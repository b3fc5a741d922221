import { THERMAL_V_K, ZERO_CELSIUS_K, type ParticleSpec, type Table } from '../../runtime/index.js';
import { FARADAY_C_MOL, particleCharge_As } from '../balance.js';
import { compileCurve, type Curve, type Fn } from '../curve.js';
import type { CellParticle, PhysicalCell, Side } from '../schema.js';
import { rounded, tabulate } from './tabulate.js';

const OCP_TOLERANCE_V = 2e-4;

/** An activation energy over the gas constant. */
export function activation_K(activation_J_mol: number): number {
  return rounded(activation_J_mol / (THERMAL_V_K * FARADAY_C_MOL));
}

/** Fits run wild, or are undefined, outside their data. There the value is bounded, or taken from further in. */
export function tamed(curve: Curve, least: number, most: number, inside = 0.5): Fn {
  const fn = compileCurve(curve);
  return (x) => {
    let value = fn(x);
    for (let share = 2 ** -30; Number.isNaN(value) && share <= 1; share *= 2) value = fn(x + (inside - x) * share);
    return Math.min(most, Math.max(least, value));
  };
}

function ocpTable(particle: CellParticle): Table {
  const ends = [particle.emptyStoichiometry, particle.fullStoichiometry];
  const ocp = tamed(particle.ocp_V, -1, 6);
  // Knots are spent inside the window, and not where the curve is so steep that the error is a trace of SoC.
  const tolerance: Fn = (x) => {
    const outside = Math.max(0, Math.min(...ends) - x - 0.01, x - Math.max(...ends) - 0.01);
    const rise_V = Math.abs(ocp(Math.min(x + 5e-5, 1)) - ocp(Math.max(x - 5e-5, 0)));
    return OCP_TOLERANCE_V * (1 + (outside / 0.03) ** 2) + rise_V / 2;
  };
  return tabulate({ fn: ocp, tolerance }, 0, 1, 25, 5);
}

/** `share` is the part of the electrode that these particles stand for. */
export function reduceParticle(cell: PhysicalCell, side: Side, particle: CellParticle, share = 1): ParticleSpec {
  const solid_m3 = share * cell.area_m2 * cell[side].thickness_m * particle.volumeFraction;
  const surface_m2 = (3 * solid_m3) / particle.radius_m;
  const diffusivity = tamed(particle.diffusivity_m2_s, 1e-24, 1e-6);
  const typical_m2_s = diffusivity((particle.emptyStoichiometry + particle.fullStoichiometry) / 2);
  const factor: Fn = (x) => typical_m2_s / diffusivity(x);
  const entropic = tamed(particle.entropic_V_K, -0.01, 0.01);
  return {
    charge_As: rounded(share * particleCharge_As(cell, side, particle), 10),
    ocp_V: ocpTable(particle),
    entropic_V_K: particle.entropic_V_K === 0 ? null : tabulate({ fn: entropic, tolerance: () => 1e-5 }, 0, 1, 5, 3),
    diffusionTime_s: rounded(particle.radius_m ** 2 / typical_m2_s),
    diffusionFactor:
      typeof particle.diffusivity_m2_s === 'number'
        ? null
        : tabulate({ fn: factor, tolerance: (x) => 0.02 * factor(x) }, 0, 1, 10, 4),
    diffusionActivation_K: activation_K(particle.diffusivityActivation_J_mol),
    exchangeActivation_K: activation_K(particle.rateActivation_J_mol),
    exchangeScale_A: rounded(FARADAY_C_MOL * particle.rateConstant_mol_m2_s * surface_m2),
    film_ohm: rounded(particle.filmResistance_ohm_m2 / surface_m2),
    reference_K: rounded(cell.referenceTemperature_C + ZERO_CELSIUS_K),
  };
}

/** Of an electrode's solid, from one face to the other. */
export function solid_ohm(cell: PhysicalCell, side: Side): number {
  return cell.transport ? cell[side].thickness_m / cell.area_m2 / cell.transport[side].conductivity_S_m : 0;
}
