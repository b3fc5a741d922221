// The electrolyte under a reaction spread evenly over each electrode, which the lumped model assumes.
import type { Modes } from '../../runtime/index.js';
import { FARADAY_C_MOL } from '../balance.js';
import { rootOfRising, sum, type Fn } from '../curve.js';
import type { CellTransport, PhysicalCell, Side } from '../schema.js';
import { chainModes } from './modes.js';
import { tamed } from './particle.js';

export interface Slice {
  layer: Side | 'separator';
  /** Pore volume, and the slice's width over its area and transport efficiency. */
  pores_m3: number;
  path_per_m: number;
  /** Its share of the cell's reaction: positive in the anode, negative in the cathode. */
  source: number;
}

export function slices(
  cell: PhysicalCell,
  transport: CellTransport,
  perElectrode: number,
  inSeparator: number,
): Slice[] {
  return (['negative', 'separator', 'positive'] as const).flatMap((layer) => {
    const count = layer === 'separator' ? inSeparator : perElectrode;
    const width_m = (layer === 'separator' ? transport.separator : cell[layer]).thickness_m / count;
    return Array.from({ length: count }, () => ({
      layer,
      pores_m3: width_m * cell.area_m2 * transport[layer].porosity,
      path_per_m: width_m / cell.area_m2 / transport[layer].transportEfficiency,
      source: { negative: 1, separator: 0, positive: -1 }[layer] / count,
    }));
  });
}

export function electrolyteProperties({ electrolyte }: CellTransport): { diffusivity: Fn; conductivity: Fn } {
  return {
    diffusivity: tamed(electrolyte.diffusivity_m2_s, 1e-14, 1e-6, electrolyte.concentration_mol_m3),
    conductivity: tamed(electrolyte.conductivity_S_m, 1e-4, 1e3, electrolyte.concentration_mol_m3),
  };
}

export class SaltProfile {
  readonly slices: Slice[];
  readonly atRest_mol_m3: number;
  readonly diffusivity: Fn;
  readonly conductivity: Fn;
  /** The share of the current in the electrolyte at the face after each slice. */
  readonly carried: number[];
  private readonly facePath_per_m: number[];
  private readonly saltPerCharge_mol_As: number;

  constructor(cell: PhysicalCell, transport: CellTransport, perElectrode = 24) {
    const { electrolyte } = transport;
    this.slices = slices(cell, transport, perElectrode, 4);
    this.atRest_mol_m3 = electrolyte.concentration_mol_m3;
    ({ diffusivity: this.diffusivity, conductivity: this.conductivity } = electrolyteProperties(transport));
    this.saltPerCharge_mol_As = (1 - electrolyte.transferenceNumber) / FARADAY_C_MOL;
    this.facePath_per_m = this.slices.slice(1).map((next, i) => (this.slices[i].path_per_m + next.path_per_m) / 2);
    let carried = 0;
    this.carried = this.slices.map(({ source }) => (carried += source));
  }

  /** The step response of `weights` . ce to a current, up to a common factor, with the diffusivity at rest. */
  modes(weights: number[]): Modes {
    const conductances = this.facePath_per_m.map((path) => this.diffusivity(this.atRest_mol_m3) / path);
    const modes = chainModes(
      this.slices.map((slice) => slice.pores_m3),
      conductances,
    );
    const along = (shape: number[], vector: number[]): number => sum(shape.map((value, i) => value * vector[i]));
    const sources = this.slices.map(({ source }) => source);
    return {
      weights: modes.map(({ rate, shape }) => (along(shape, weights) * along(shape, sources)) / rate),
      rates: modes.map(({ rate }) => rate),
    };
  }

  /** The settled concentrations under a current, with the diffusivity varying. They go negative past depletion. */
  steady(current_A: number): number[] {
    const { diffusivity } = this;
    // March from the depleted end, whose value is chosen so that no salt is gained or lost.
    const order = current_A > 0 ? [...this.slices.keys()].reverse() : [...this.slices.keys()];
    const march = (first_mol_m3: number): number[] => {
      const salt: number[] = [];
      salt[order[0]] = first_mol_m3;
      for (let k = 1; k < order.length; k++) {
        const face = Math.min(order[k - 1], order[k]);
        const pushed = Math.abs(current_A) * this.saltPerCharge_mol_As * this.carried[face] * this.facePath_per_m[face];
        const before = salt[order[k - 1]];
        const midway = before + pushed / diffusivity(Math.max(before, 0)) / 2;
        salt[order[k]] = before + pushed / diffusivity(Math.max(midway, 0));
      }
      return salt;
    };
    const gained: Fn = (first) => sum(march(first).map((c, i) => (c - this.atRest_mol_m3) * this.slices[i].pores_m3));
    return march(rootOfRising(gained, -10 * this.atRest_mol_m3, this.atRest_mol_m3, 30));
  }
}
