// Where the lithium sits at rest: the meaning of SoC for a physical cell.
import { compileCurve, linspace, rootOfRising, sum, type Fn } from './curve.js';
import { SIDES, type Cell, type CellParticle, type PhysicalCell, type Side } from './schema.js';

export const FARADAY_C_MOL = 96485.33212;

/** The charge that takes one kind of particle from stoichiometry 0 to 1. */
export function particleCharge_As(cell: PhysicalCell, side: Side, particle: CellParticle): number {
  const volume_m3 = cell.area_m2 * cell[side].thickness_m * particle.volumeFraction;
  return FARADAY_C_MOL * particle.maxConcentration_mol_m3 * volume_m3;
}

/** The lithium in an electrode at either end of its window. */
export function lithiumAt_As(cell: PhysicalCell, side: Side, end: 'empty' | 'full'): number {
  return sum(cell[side].particles.map((one) => particleCharge_As(cell, side, one) * one[`${end}Stoichiometry`]));
}

export function window_As(cell: PhysicalCell, side: Side): number {
  return Math.abs(lithiumAt_As(cell, side, 'full') - lithiumAt_As(cell, side, 'empty'));
}

/** The charge between SoC 0 and 1: for a physical cell, the narrower of the two electrodes' windows. */
export function capacity_As(cell: Cell): number {
  if (cell.kind === 'fitted') return 3600 * cell.capacity_Ah;
  return Math.min(...SIDES.map((side) => window_As(cell, side)));
}

export function lithiumAtSoc_As(cell: PhysicalCell, side: Side, soc: number): number {
  const drawn_As = (1 - soc) * capacity_As(cell);
  return lithiumAt_As(cell, side, 'full') + (side === 'negative' ? -drawn_As : drawn_As);
}

/** Stoichiometry against potential. Bumps in a measured curve are levelled, so that it has one inverse. */
function inverse(ocp: Fn): Fn {
  const stoichiometry = linspace(1e-6, 1 - 1e-6, 4001);
  const potential_V = stoichiometry.map(ocp);
  for (let i = 1; i < potential_V.length; i++) potential_V[i] = Math.min(potential_V[i], potential_V[i - 1] - 1e-9);
  return compileCurve({ x: potential_V, y: stoichiometry });
}

export interface ElectrodeAtRest {
  stoichiometries: number[];
  potential_V: number;
}

/** Shares an amount of lithium among an electrode's particles so that they have one potential. */
export function electrodeAtRest(cell: PhysicalCell, side: Side): (lithium_As: number) => ElectrodeAtRest {
  const charges_As = cell[side].particles.map((particle) => particleCharge_As(cell, side, particle));
  const ocps = cell[side].particles.map((particle) => compileCurve(particle.ocp_V));
  if (ocps.length === 1) {
    return (lithium_As) => {
      const stoichiometry = Math.min(1, Math.max(0, lithium_As / charges_As[0]));
      return { stoichiometries: [stoichiometry], potential_V: ocps[0](stoichiometry) };
    };
  }
  const inverses = ocps.map(inverse);
  const held_As: Fn = (potential_V) => sum(inverses.map((at, i) => charges_As[i] * at(potential_V)));
  return (lithium_As) => {
    const potential_V = rootOfRising((trial_V) => lithium_As - held_As(trial_V), -1, 7);
    return { stoichiometries: inverses.map((at) => at(potential_V)), potential_V };
  };
}

/** Both electrodes at rest, against SoC. */
export function cellAtRest(cell: PhysicalCell): (soc: number) => Record<Side, ElectrodeAtRest> {
  const negative = electrodeAtRest(cell, 'negative');
  const positive = electrodeAtRest(cell, 'positive');
  return (soc) => ({
    negative: negative(lithiumAtSoc_As(cell, 'negative', soc)),
    positive: positive(lithiumAtSoc_As(cell, 'positive', soc)),
  });
}

export function openCircuitCurve(cell: Cell): Fn {
  if (cell.kind === 'fitted') return compileCurve(cell.ocv_V);
  const atRest = cellAtRest(cell);
  return (soc) => {
    const { negative, positive } = atRest(soc);
    return positive.potential_V - negative.potential_V;
  };
}
