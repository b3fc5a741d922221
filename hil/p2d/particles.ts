import { FARADAY_C_MOL } from '../../src/cells/balance.js';
import type { CellParticle, PhysicalCell, Side } from '../../src/cells/schema.js';
import type { RadialMesh } from './mesh.js';
import { arrhenius, Property, ZERO_CELSIUS_K } from './properties.js';

/** Where a set's particles lie: in which volumes across the cell, and from which index of the state. */
export interface Placement {
  side: Side;
  firstVolume: number;
  count: number;
  offset: number;
}

/**
 * One kind in a blend may fill while the others go on. A fitted potential lacks the turn that then stops
 * its reaction, so this adds one, within the last half percent.
 */
const saturation_V = (x: number): number => -0.3 * Math.exp((x - 1) / 5e-4);

/** One kind of particle, once in each volume of its electrode. Its part of the state is stoichiometry. */
export class ParticleSet {
  readonly side: Side;
  readonly firstVolume: number;
  readonly count: number;
  readonly offset: number;
  readonly ocp: Property;
  readonly entropic: Property;
  /** Particle surface in one volume, per unit of cell area. */
  readonly surfaceRatio: number;
  /** Charge from stoichiometry 0 to 1 in one volume, per unit of cell area. */
  readonly charge_As_m2: number;
  /** Reaction current, positive when lithium leaves. */
  readonly flux_A_m2: Float64Array;
  /** After `eliminate`, surface = freeSurface - surfaceSlope * flux. */
  readonly freeSurface: Float64Array;
  readonly surfaceSlope: Float64Array;
  readonly diffusivity: Property;
  private readonly reference_K: number;
  private readonly inversePivot: Float64Array;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;

  constructor(
    cell: PhysicalCell,
    readonly material: CellParticle,
    private readonly radial: RadialMesh,
    placement: Placement,
  ) {
    ({ side: this.side, firstVolume: this.firstVolume, count: this.count, offset: this.offset } = placement);
    const solid_m = (material.volumeFraction * cell[this.side].thickness_m) / this.count;
    this.surfaceRatio = (3 * solid_m) / material.radius_m;
    this.charge_As_m2 = FARADAY_C_MOL * material.maxConcentration_mol_m3 * solid_m;
    this.reference_K = cell.referenceTemperature_C + ZERO_CELSIUS_K;
    const isBlend = cell[this.side].particles.length > 1;
    this.ocp = new Property(material.ocp_V, 1, [-10, 20], isBlend ? saturation_V : undefined);
    this.entropic = new Property(material.entropic_V_K, 1, [-0.01, 0.01]);
    this.diffusivity = new Property(material.diffusivity_m2_s, 1, [1e-24, 1e-6]);
    this.flux_A_m2 = new Float64Array(this.count);
    this.freeSurface = new Float64Array(this.count);
    this.surfaceSlope = new Float64Array(this.count);
    this.inversePivot = new Float64Array(this.size);
    this.lower = new Float64Array(this.size);
    this.upper = new Float64Array(this.size);
  }

  get size(): number {
    return this.count * this.radial.count;
  }

  surfaceIndex(particle: number): number {
    return this.offset + (particle + 1) * this.radial.count - 1;
  }

  mean(state: Float64Array, particle: number): number {
    const { count: nodes, volume } = this.radial;
    let mean = 0;
    for (let m = 0; m < nodes; m++) mean += volume[m] * state[this.offset + particle * nodes + m];
    return mean;
  }

  /** j0 = exchangeScale sqrt((ce / ce0) x (1 - x)) */
  exchangeScale_A_m2(temperature_K: number): number {
    const { rateConstant_mol_m2_s, rateActivation_J_mol } = this.material;
    return FARADAY_C_MOL * rateConstant_mol_m2_s * arrhenius(rateActivation_J_mol, this.reference_K, temperature_K);
  }

  /** Sweeps x = base + h dx/dt from the centre outward, with the diffusivity of the present `state`. */
  eliminate(base: Float64Array, state: Float64Array, h_s: number, temperature_K: number): void {
    const { count: nodes, volume } = this.radial;
    const { inversePivot, lower, offset, material } = this;
    const warming = arrhenius(material.diffusivityActivation_J_mol, this.reference_K, temperature_K);
    const outflow = (h_s * this.surfaceRatio) / this.charge_As_m2;
    for (let particle = 0; particle < this.count; particle++) {
      const first = offset + particle * nodes;
      const factors = this.factorsOf(particle);
      if (factors === particle * nodes) this.factorise(state, first, (h_s * warming) / material.radius_m ** 2);
      let swept = 0;
      for (let m = 0; m < nodes; m++) {
        swept = volume[m] * base[first + m] * inversePivot[factors + m] + lower[factors + m] * swept;
        state[first + m] = swept;
      }
      this.freeSurface[particle] = swept;
      this.surfaceSlope[particle] = outflow * inversePivot[factors + nodes - 1];
    }
  }

  /** Completes the sweep, once the fluxes are known. */
  substitute(state: Float64Array): void {
    const nodes = this.radial.count;
    for (let particle = 0; particle < this.count; particle++) {
      const first = this.offset + particle * nodes;
      const factors = this.factorsOf(particle);
      let outer = this.freeSurface[particle] - this.surfaceSlope[particle] * this.flux_A_m2[particle];
      state[first + nodes - 1] = outer;
      for (let m = nodes - 2; m >= 0; m--) {
        outer = state[first + m] + this.upper[factors + m] * outer;
        state[first + m] = outer;
      }
    }
  }

  /** With a constant diffusivity, all particles share the first one's factors. */
  private factorsOf(particle: number): number {
    return this.diffusivity.isConstant ? 0 : particle * this.radial.count;
  }

  private factorise(state: Float64Array, first: number, scale_s_m2: number): void {
    const { count: nodes, volume, conductance } = this.radial;
    const factors = first - this.offset;
    let inward = 0;
    let upper = 0;
    for (let m = 0; m < nodes; m++) {
      const atFace = (state[first + m] + state[first + Math.min(m + 1, nodes - 1)]) / 2;
      const outward = scale_s_m2 * conductance[m] * this.diffusivity.at(atFace);
      const inversePivot = 1 / (volume[m] + outward + inward * (1 - upper));
      upper = outward * inversePivot;
      this.inversePivot[factors + m] = inversePivot;
      this.lower[factors + m] = inward * inversePivot;
      this.upper[factors + m] = upper;
      inward = outward;
    }
  }
}
