import { arrhenius, max, min, THERMAL_V_K, zeros } from './math.js';
import type { Port } from './model.js';
import { locate, valueAt, type Grid } from './table.js';

/** Slices run from the negative collector to the positive. The grid is over concentration, relative to rest. */
export interface SaltMeshSpec extends Grid {
  diffusivity_m2_s: number[];
  conductivity_S_m: number[];
  /** Each slice's pore volume, and its width over its area and transport efficiency. */
  pores_m3: number[];
  path_per_m: number[];
  /** Each slice's region: a zone of the anode, the separator, or a zone of the cathode, in that order. */
  region: number[];
  /** (1 - t+) / (F ce0) */
  saltPerCharge_m3_As: number;
  /** 2 (1 - t+) */
  junction: number;
  reference_K: number;
  diffusionActivation_K: number;
  conductionActivation_K: number;
}

/** Below this concentration the logarithm is continued by its tangent. */
const FLOOR = 0.002;

/** The electrolyte of the zoned model: nonlinear diffusion on a mesh finer than the zones. */
export class SaltMesh {
  /** The state: concentration over its value at rest, less one. */
  readonly excess: number[];
  /** Input: the lithium current entering the particles of each region. */
  readonly uptake_A: number[];
  /** Outputs for each region at the end of the step: 2 VT (1 - t+) <ln ce>, <sqrt(ce)> and ionic resistance. */
  readonly junction_V: number[];
  readonly root: number[];
  readonly ionic_ohm: number[];
  /** Output: about how far the region's own uptake pulls its junction potential and its log salt down. */
  readonly starving_per_A: number[];
  /** Outputs: the junction potential at the anode's separator face, and the least concentration. */
  anodeFace_V = 0;
  leanest = 1;
  junctionScale_V = 0;
  private readonly next: number[];
  private readonly carried: number[];
  private readonly upper: number[];
  private readonly inversePivot: number[];
  /** dt times the conductance of the face after each slice. */
  private readonly exchange_m3: number[];
  private readonly slicesIn: number[];
  private readonly lastAnodeSlice: number;
  private dt_s = 0;
  private conduction = 1;
  private implicitness = 1;

  constructor(private readonly spec: SaltMeshSpec) {
    const slices = spec.region.length;
    const regions = spec.region[slices - 1] + 1;
    this.excess = zeros(slices);
    this.next = zeros(slices);
    this.carried = zeros(slices);
    this.upper = zeros(slices);
    this.inversePivot = zeros(slices);
    this.exchange_m3 = zeros(slices);
    this.uptake_A = zeros(regions);
    this.junction_V = zeros(regions);
    this.root = zeros(regions);
    this.ionic_ohm = zeros(regions);
    this.starving_per_A = zeros(regions);
    this.slicesIn = zeros(regions);
    for (let i = 0; i < slices; i++) this.slicesIn[spec.region[i]]++;
    this.lastAnodeSlice = spec.region.indexOf(regions >> 1) - 1;
  }

  /** Factorises the step, with the diffusivity of its start. */
  prepare(step: Port): void {
    const { spec, excess, exchange_m3, upper, inversePivot } = this;
    const { pores_m3, path_per_m } = spec;
    const warmth = 1 / spec.reference_K - 1 / step.temperature_K;
    const scale_s = 2 * step.dt_s * arrhenius(spec.diffusionActivation_K, warmth);
    // Near the trapezoidal rule for accuracy on short steps; toward implicit Euler, which never rings, on long ones.
    const implicitness = (this.implicitness = min(0.55 + step.dt_s / 40, 1));
    this.dt_s = step.dt_s;
    this.conduction = arrhenius(spec.conductionActivation_K, warmth);
    this.junctionScale_V = spec.junction * THERMAL_V_K * step.temperature_K;
    let behind = path_per_m[0] / valueAt(spec.diffusivity_m2_s, locate(spec, 1 + excess[0]));
    let inward_m3 = 0;
    for (let i = 0; i < excess.length; i++) {
      const isLast = i === excess.length - 1;
      const ahead = isLast ? 0 : path_per_m[i + 1] / valueAt(spec.diffusivity_m2_s, locate(spec, 1 + excess[i + 1]));
      const outward_m3 = implicitness * (exchange_m3[i] = isLast ? 0 : scale_s / (behind + ahead));
      inversePivot[i] = 1 / (pores_m3[i] + outward_m3 + (i > 0 ? inward_m3 * (1 - upper[i - 1]) : 0));
      upper[i] = outward_m3 * inversePivot[i];
      inward_m3 = outward_m3;
      behind = ahead;
    }
  }

  /** Finds the end of the step under the present uptakes, without taking it. */
  solve(): void {
    const { spec, excess, next, carried, exchange_m3, upper, inversePivot, implicitness } = this;
    const last = excess.length - 1;
    const perAmp_m3 = this.dt_s * spec.saltPerCharge_m3_As;
    // The unknown is the change in each slice.
    let inflow_m3 = 0;
    for (let i = 0; i <= last; i++) {
      const region = spec.region[i];
      const outflow_m3 = i < last ? exchange_m3[i] * (excess[i] - excess[i + 1]) : 0;
      const swept_m3 = i > 0 ? implicitness * exchange_m3[i - 1] * carried[i - 1] : 0;
      const taken_m3 = (perAmp_m3 * this.uptake_A[region]) / this.slicesIn[region];
      carried[i] = (inflow_m3 - outflow_m3 - taken_m3 + swept_m3) * inversePivot[i];
      inflow_m3 = outflow_m3;
    }
    for (let i = last, change = 0; i >= 0; i--) {
      change = carried[i] + upper[i] * change;
      next[i] = excess[i] + change;
    }
    this.summarise();
  }

  commit(): void {
    // The bounds act only under currents that no cell survives, and keep the state finite there.
    for (let i = 0; i < this.next.length; i++) this.excess[i] = max(min(this.next[i], 20), -2);
  }

  private summarise(): void {
    const { spec, next, junction_V, root, ionic_ohm, starving_per_A, junctionScale_V } = this;
    for (let k = 0; k < root.length; k++) junction_V[k] = root[k] = ionic_ohm[k] = starving_per_A[k] = 0;
    let leanest = 1;
    for (let i = 0; i < next.length; i++) {
      const region = spec.region[i];
      const share = 1 / this.slicesIn[region];
      const salt = max(1 + next[i], FLOOR);
      const drained = (this.dt_s * spec.saltPerCharge_m3_As * share) / (spec.pores_m3[i] + share * this.exchange_m3[i]);
      leanest = min(leanest, 1 + next[i]);
      junction_V[region] += share * junctionScale_V * (Math.log(salt) + (1 + next[i] - salt) / FLOOR);
      root[region] += share * Math.sqrt(salt);
      ionic_ohm[region] += spec.path_per_m[i] / (this.conduction * valueAt(spec.conductivity_S_m, locate(spec, salt)));
      starving_per_A[region] += (share * drained) / salt;
    }
    const i = this.lastAnodeSlice;
    const toFace = spec.path_per_m[i] / (spec.path_per_m[i] + spec.path_per_m[i + 1]);
    this.anodeFace_V = junctionScale_V * Math.log(max(1 + next[i] + toFace * (next[i + 1] - next[i]), FLOOR));
    this.leanest = leanest;
  }
}
