import { FARADAY_C_MOL } from '../../src/cells/balance.js';
import type { CellTransport } from '../../src/cells/schema.js';
import type { BlockTridiagonal } from './block-tridiagonal.js';
import type { ThroughMesh } from './mesh.js';
import { arrhenius, GAS_J_MOL_K, Property } from './properties.js';

/** Properties are tabulated up to this multiple of the concentration at rest. */
const RICHEST = 8;

/**
 * Transport of salt and charge between volumes. In the Newton system a volume's first row and column
 * are its salt balance and concentration; its second are its charge balance and gap, phis - phie.
 */
export class Liquid {
  readonly atRest_mol_m3: number;
  /** (1 - t+) / F */
  readonly saltPerCharge_mol_As: number;
  /** phis - phie in each volume of the electrodes. */
  readonly gap_V: Float64Array;
  private readonly conductivity: Property;
  private readonly diffusivity: Property;
  private readonly logSalt: Float64Array;
  /** Resistance of half of each volume to current and to salt, and the slopes of both with concentration. */
  private readonly ionic_ohm_m2: Float64Array;
  private readonly ionicSlope: Float64Array;
  private readonly diffusive_s_m: Float64Array;
  private readonly diffusiveSlope: Float64Array;
  private conductivityFactor = 1;
  private diffusivityFactor = 1;
  /** 2 VT (1 - t+) */
  private junction_V = 0;

  constructor(
    private readonly electrolyte: CellTransport['electrolyte'],
    private readonly mesh: ThroughMesh,
    private readonly reference_K: number,
  ) {
    const perVolume = (): Float64Array => new Float64Array(mesh.count);
    this.atRest_mol_m3 = electrolyte.concentration_mol_m3;
    this.saltPerCharge_mol_As = (1 - electrolyte.transferenceNumber) / FARADAY_C_MOL;
    this.conductivity = new Property(electrolyte.conductivity_S_m, RICHEST * this.atRest_mol_m3, [1e-6, Infinity]);
    this.diffusivity = new Property(electrolyte.diffusivity_m2_s, RICHEST * this.atRest_mol_m3, [1e-14, Infinity]);
    this.gap_V = perVolume();
    this.logSalt = perVolume();
    this.ionic_ohm_m2 = perVolume();
    this.ionicSlope = perVolume();
    this.diffusive_s_m = perVolume();
    this.diffusiveSlope = perVolume();
  }

  setTemperature(temperature_K: number): void {
    const { conductivityActivation_J_mol, diffusivityActivation_J_mol } = this.electrolyte;
    this.conductivityFactor = arrhenius(conductivityActivation_J_mol, this.reference_K, temperature_K);
    this.diffusivityFactor = arrhenius(diffusivityActivation_J_mol, this.reference_K, temperature_K);
    this.junction_V = 2 * GAS_J_MOL_K * temperature_K * this.saltPerCharge_mol_As;
  }

  updateProperties(salt: Float64Array): void {
    const { conductivity, diffusivity } = this;
    for (let i = 0; i < this.mesh.count; i++) {
      const resistivity = 1 / conductivity.at(salt[i]);
      const slowness = 1 / diffusivity.at(salt[i]);
      this.logSalt[i] = Math.log(salt[i]);
      this.ionic_ohm_m2[i] = (this.mesh.halfPath_m[i] * resistivity) / this.conductivityFactor;
      this.diffusive_s_m[i] = (this.mesh.halfPath_m[i] * slowness) / this.diffusivityFactor;
      this.ionicSlope[i] = -this.ionic_ohm_m2[i] * resistivity * conductivity.slopeAt(salt[i]);
      this.diffusiveSlope[i] = -this.diffusive_s_m[i] * slowness * diffusivity.slopeAt(salt[i]);
    }
  }

  /** Ionic current through the face after volume i: d(gap) = ie (Rs + Rk) - I Rs - junction dln(ce). */
  private faceCurrent_A_m2(i: number, current_A_m2: number): number {
    if (!this.mesh.isInnerFace(i)) return current_A_m2;
    const solid = this.mesh.solid_ohm_m2[i];
    const junction_V = this.junction_V * (this.logSalt[i + 1] - this.logSalt[i]);
    const driving_V = this.gap_V[i + 1] - this.gap_V[i] + current_A_m2 * solid + junction_V;
    return driving_V / (solid + this.ionic_ohm_m2[i] + this.ionic_ohm_m2[i + 1]);
  }

  /** Adds storage and transport to the system for ce = base + h dce/dt and die/dx = a j. */
  assemble(system: BlockTridiagonal, base: Float64Array, salt: Float64Array, h_s: number, current_A_m2: number): void {
    const { lower, diagonal, upper, vector } = system;
    const { mesh } = this;
    for (let i = 0; i < mesh.count; i++) {
      diagonal[4 * i] += mesh.pores_m[i];
      vector[2 * i] -= mesh.pores_m[i] * (salt[i] - base[i]);
    }
    for (let i = 0; i < mesh.count - 1; i++) {
      const here = 4 * i;
      const next = here + 4;
      const conductance = 1 / (this.diffusive_s_m[i] + this.diffusive_s_m[i + 1]);
      const flow = conductance * (salt[i] - salt[i + 1]);
      const flowByHere = h_s * conductance * (1 - flow * this.diffusiveSlope[i]);
      const flowByNext = -h_s * conductance * (1 + flow * this.diffusiveSlope[i + 1]);
      vector[2 * i] -= h_s * flow;
      vector[2 * i + 2] += h_s * flow;
      diagonal[here] += flowByHere;
      upper[here] += flowByNext;
      lower[next] -= flowByHere;
      diagonal[next] -= flowByNext;

      const ionic = this.faceCurrent_A_m2(i, current_A_m2);
      vector[2 * i + 1] -= ionic;
      vector[2 * i + 3] += ionic;
      if (!mesh.isInnerFace(i)) continue;
      const byGap = 1 / (mesh.solid_ohm_m2[i] + this.ionic_ohm_m2[i] + this.ionic_ohm_m2[i + 1]);
      const ionicByHere = -byGap * (this.junction_V / salt[i] + ionic * this.ionicSlope[i]);
      const ionicByNext = byGap * (this.junction_V / salt[i + 1] - ionic * this.ionicSlope[i + 1]);
      diagonal[here + 2] += ionicByHere;
      diagonal[here + 3] -= byGap;
      upper[here + 2] += ionicByNext;
      upper[here + 3] += byGap;
      lower[next + 2] -= ionicByHere;
      lower[next + 3] += byGap;
      diagonal[next + 2] -= ionicByNext;
      diagonal[next + 3] -= byGap;
    }
    // The separator has no solid, so its gap is no unknown.
    for (let i = mesh.firstSeparator; i < mesh.firstPositive; i++) diagonal[4 * i + 3] = 1;
  }

  /** From collector to collector. */
  voltage_V(current_A_m2: number): number {
    const last = this.mesh.count - 1;
    let liquid_V = this.junction_V * (this.logSalt[last] - this.logSalt[0]);
    for (let i = 0; i < last; i++) {
      liquid_V -= this.faceCurrent_A_m2(i, current_A_m2) * (this.ionic_ohm_m2[i] + this.ionic_ohm_m2[i + 1]);
    }
    const collectors_V = (current_A_m2 * (this.mesh.solid_ohm_m2[0] + this.mesh.solid_ohm_m2[last])) / 2;
    return this.gap_V[last] - this.gap_V[0] + liquid_V - collectors_V;
  }

  /** phis - phie at the anode's separator face, half a volume beyond the last centre. */
  anode_V(salt: Float64Array, current_A_m2: number): number {
    const i = this.mesh.firstSeparator - 1;
    const share = this.diffusive_s_m[i] / (this.diffusive_s_m[i] + this.diffusive_s_m[i + 1]);
    const atFace = salt[i] + share * (salt[i + 1] - salt[i]);
    return this.gap_V[i] + current_A_m2 * this.ionic_ohm_m2[i] - this.junction_V * Math.log(atFace / salt[i]);
  }
}
