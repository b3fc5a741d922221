import { FARADAY_C_MOL } from '../../src/cells/balance.js';
import { SIDES, type CellTransport, type PhysicalCell } from '../../src/cells/schema.js';
import { BlockTridiagonal } from './block-tridiagonal.js';
import { Liquid } from './liquid.js';
import { RadialMesh, ThroughMesh, type MeshSize } from './mesh.js';
import { ParticleSet } from './particles.js';
import { GAS_J_MOL_K, ZERO_CELSIUS_K } from './properties.js';

const MAX_ITERATIONS = 40;
/** Newton converges quadratically, so the error left after an update this small is far smaller. */
const CONVERGED_V = 2e-5;
/** An update may use this share of the room left before a concentration reaches its bound. */
const ROOM = 0.8;

/** A set's kinetics, linearised: dj = conductance (dgap + bySalt dce) + shortfall. */
interface Reaction {
  set: ParticleSet;
  conductance: Float64Array;
  bySalt: Float64Array;
  shortfall: Float64Array;
  change: Float64Array;
}

/**
 * The Doyle-Fuller-Newman equations in finite volumes. A state holds the salt concentration of each volume,
 * then every particle's stoichiometries. Potentials and reaction currents are solved with each implicit stage.
 */
export class Equations {
  readonly mesh: ThroughMesh;
  readonly liquid: Liquid;
  readonly sets: ParticleSet[] = [];
  readonly stateSize: number;
  private readonly referenceTemperature_K: number;
  private readonly reactions: Reaction[];
  private readonly system: BlockTridiagonal;

  constructor(cell: PhysicalCell, transport: CellTransport, size: MeshSize) {
    const radial = new RadialMesh(size.radial);
    this.mesh = new ThroughMesh(cell, transport, size);
    this.referenceTemperature_K = cell.referenceTemperature_C + ZERO_CELSIUS_K;
    this.liquid = new Liquid(transport.electrolyte, this.mesh, this.referenceTemperature_K);
    this.system = new BlockTridiagonal(this.mesh.count);
    let offset = this.mesh.count;
    for (const side of SIDES) {
      const firstVolume = side === 'negative' ? 0 : this.mesh.firstPositive;
      for (const material of cell[side].particles) {
        this.sets.push(new ParticleSet(cell, material, radial, { side, firstVolume, count: size[side], offset }));
        offset += size[side] * radial.count;
      }
    }
    this.stateSize = offset;
    this.reactions = this.sets.map((set) => {
      const each = (): Float64Array => new Float64Array(set.count);
      return { set, conductance: each(), bySalt: each(), shortfall: each(), change: each() };
    });
  }

  /** Solves state = base + h d(state)/dt, starting from the `state` given. False if Newton fails. */
  solveStage(base: Float64Array, state: Float64Array, h_s: number, current_A_m2: number, at_K: number): boolean {
    this.liquid.setTemperature(at_K);
    this.spreadCurrent(current_A_m2);
    // A diffusivity that varies is taken first from the starting guess, then from the result.
    const passes = this.sets.every((set) => set.diffusivity.isConstant) ? 1 : 2;
    for (let pass = 0; pass < passes; pass++) {
      for (const set of this.sets) set.eliminate(base, state, h_s, at_K);
      if (!this.iterate(base, state, h_s, current_A_m2, at_K)) return false;
      for (const set of this.sets) set.substitute(state);
    }
    return true;
  }

  /** The first guess after a step in current: the change is shared evenly over each electrode's surface. */
  private spreadCurrent(current_A_m2: number): void {
    for (const side of SIDES) {
      let missing_A_m2 = side === 'negative' ? current_A_m2 : -current_A_m2;
      let surface = 0;
      for (const set of this.sets) {
        if (set.side !== side) continue;
        surface += set.surfaceRatio * set.count;
        for (let p = 0; p < set.count; p++) missing_A_m2 -= set.surfaceRatio * set.flux_A_m2[p];
      }
      for (const set of this.sets) {
        if (set.side === side) for (let p = 0; p < set.count; p++) set.flux_A_m2[p] += missing_A_m2 / surface;
      }
    }
  }

  private iterate(base: Float64Array, state: Float64Array, h_s: number, current_A_m2: number, at_K: number): boolean {
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      this.system.clear();
      this.liquid.updateProperties(state);
      this.liquid.assemble(this.system, base, state, h_s, current_A_m2);
      for (const reaction of this.reactions) this.assembleReaction(reaction, state, h_s, at_K);
      this.system.solve();
      const size_V = this.applyUpdate(state);
      if (size_V < CONVERGED_V) return true;
      if (Number.isNaN(size_V)) return false;
    }
    return false;
  }

  /** gap = U(x) + 2 VT asinh(j / 2 j0) + j Rfilm, with the surface x linear in j. */
  private assembleReaction(reaction: Reaction, salt: Float64Array, h_s: number, temperature_K: number): void {
    const { set } = reaction;
    const { diagonal, vector } = this.system;
    const twoThermal_V = (2 * GAS_J_MOL_K * temperature_K) / FARADAY_C_MOL;
    const warming_K = temperature_K - this.referenceTemperature_K;
    const exchangeSquared = (2 * set.exchangeScale_A_m2(temperature_K)) ** 2 / this.liquid.atRest_mol_m3;
    const film = set.material.filmResistance_ohm_m2;
    const toSalt = h_s * this.liquid.saltPerCharge_mol_As;
    for (let p = 0; p < set.count; p++) {
      const i = set.firstVolume + p;
      const slope = set.surfaceSlope[p];
      let x = set.freeSurface[p] - slope * set.flux_A_m2[p];
      if (slope > 0 && !(x > 0 && x < 1)) {
        x = x < 0.5 ? 1e-4 : 1 - 1e-4;
        set.flux_A_m2[p] = (set.freeSurface[p] - x) / slope;
      }
      const flux = set.flux_A_m2[p];
      const doubleExchangeSquared = exchangeSquared * salt[i] * x * (1 - x);
      const root = Math.sqrt(flux * flux + doubleExchangeSquared);
      const kinetic_V = twoThermal_V * Math.log((Math.abs(flux) + root) / Math.sqrt(doubleExchangeSquared));
      const needed_V =
        set.ocp.at(x) + warming_K * set.entropic.at(x) + (flux < 0 ? -kinetic_V : kinetic_V) + flux * film;
      const starving = Math.max(-0.5, (flux * slope * (1 - 2 * x)) / (2 * x * (1 - x)));
      const resistance = slope * Math.max(0, -set.ocp.slopeAt(x)) + film + (twoThermal_V / root) * (1 + starving);

      const conductance = (reaction.conductance[p] = 1 / resistance);
      const bySalt = (reaction.bySalt[p] = (twoThermal_V * flux) / (2 * root * salt[i]));
      const shortfall = (reaction.shortfall[p] = conductance * (this.liquid.gap_V[i] - needed_V));
      const source = set.surfaceRatio * (flux + shortfall);
      const sourceByGap = set.surfaceRatio * conductance;
      vector[2 * i] += toSalt * source;
      vector[2 * i + 1] += source;
      diagonal[4 * i] -= toSalt * sourceByGap * bySalt;
      diagonal[4 * i + 1] -= toSalt * sourceByGap;
      diagonal[4 * i + 2] -= sourceByGap * bySalt;
      diagonal[4 * i + 3] -= sourceByGap;
    }
  }

  /** Applies the Newton update, damped to keep concentrations in range. Returns its size, or Infinity if damped. */
  private applyUpdate(salt: Float64Array): number {
    const update = this.system.vector;
    let excess = 1;
    let size_V = 0;
    for (let i = 0; i < this.mesh.count; i++) {
      const relative = update[2 * i] / salt[i];
      excess = Math.max(excess, -relative / ROOM);
      size_V = Math.max(size_V, 0.05 * Math.abs(relative));
    }
    for (const { set, conductance, bySalt, shortfall, change } of this.reactions) {
      for (let p = 0; p < set.count; p++) {
        const i = set.firstVolume + p;
        change[p] = conductance[p] * (update[2 * i + 1] + bySalt[p] * update[2 * i]) + shortfall[p];
        const x = set.freeSurface[p] - set.surfaceSlope[p] * set.flux_A_m2[p];
        const rise = -set.surfaceSlope[p] * change[p];
        const change_V = Math.abs(change[p] / conductance[p]);
        // The tangent of asinh overshoots on the way toward zero current.
        const overshoot = change[p] * set.flux_A_m2[p] < 0 && Math.abs(change[p]) > Math.abs(set.flux_A_m2[p]);
        if (overshoot) excess = Math.max(excess, Math.min(change_V / 0.05, -change[p] / set.flux_A_m2[p]));
        excess = Math.max(excess, (rise > 0 ? rise / (1 - x) : -rise / x) / ROOM);
        size_V = Math.max(size_V, change_V);
      }
    }
    for (let i = 0; i < this.mesh.count; i++) {
      salt[i] += update[2 * i] / excess;
      this.liquid.gap_V[i] += update[2 * i + 1] / excess;
    }
    for (const { set, change } of this.reactions) {
      for (let p = 0; p < set.count; p++) set.flux_A_m2[p] += change[p] / excess;
    }
    return excess > 1 ? Infinity : size_V;
  }

  /** Terminal voltage of the last solve, before any series resistance. */
  voltage_V(state: Float64Array, current_A_m2: number): number {
    this.liquid.updateProperties(state);
    return this.liquid.voltage_V(current_A_m2);
  }

  /**
   * The power that the reactions release, -sum a j (U - T dU/dT). Less the electrical power, this is the sum of
   * the reaction, entropic and ohmic heats. Taking U at each particle's mean adds the heat of diffusion.
   */
  released_W_m2(state: Float64Array, withDiffusion: boolean): number {
    let released = 0;
    for (const set of this.sets) {
      for (let p = 0; p < set.count; p++) {
        const x = withDiffusion ? set.mean(state, p) : state[set.surfaceIndex(p)];
        const thermoneutral_V = set.ocp.at(x) - this.referenceTemperature_K * set.entropic.at(x);
        released -= set.surfaceRatio * set.flux_A_m2[p] * thermoneutral_V;
      }
    }
    return released;
  }
}
