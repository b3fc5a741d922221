import type { PhysicalCell } from '../../src/cells/schema.js';
import type { Equations } from './equations.js';

/** The two-stage, second-order, L-stable diagonally implicit Runge-Kutta method. */
const GAMMA = 1 - Math.SQRT1_2;
/** No step moves a surface further than this, so that no feature of a potential is stepped over. */
const MAX_SURFACE_MOVE = 0.03;
/** Errors in salt (relative) and in temperature (kelvin) count as this many volts. */
const SALT_WEIGHT_V = 0.05;
const KELVIN_WEIGHT_V = 0.01;

/** What a step starts from and ends in. */
export interface Moment {
  state: Float64Array;
  temperature_K: number;
  heat_W: number;
  voltage_V: number;
}

/** Takes one implicit step and estimates its error. */
export class Stepper {
  ambient_K = NaN;
  private readonly firstStage: Float64Array;
  private readonly secondBase: Float64Array;

  /** With `thermal` null, the temperature stays as it is. */
  constructor(
    private readonly cell: PhysicalCell,
    private readonly equations: Equations,
    private readonly thermal: PhysicalCell['thermal'],
    private readonly tolerance_V: number,
  ) {
    this.firstStage = new Float64Array(equations.stateSize);
    this.secondBase = new Float64Array(equations.stateSize);
  }

  /** Fills `to`, and returns the error over the tolerance: Infinity if the equations could not be solved. */
  attempt(from: Moment, to: Moment, dt_s: number, current_A: number): number {
    const { firstStage, secondBase } = this;
    const h_s = GAMMA * dt_s;
    const start = from.state;
    to.state.set(start);

    const firstGuess_K = from.temperature_K + h_s * this.warming_K_s(from.heat_W, from.temperature_K);
    if (!this.stage(start, to, h_s, current_A, firstGuess_K)) return Infinity;
    const firstWarming_K_s = this.warming_K_s(to.heat_W, firstGuess_K);
    firstStage.set(to.state);
    for (let i = 0; i < start.length; i++) secondBase[i] = start[i] + (1 / GAMMA - 1) * (firstStage[i] - start[i]);

    const secondGuess_K = from.temperature_K + dt_s * firstWarming_K_s;
    if (!this.stage(secondBase, to, h_s, current_A, secondGuess_K)) return Infinity;
    const warmingChange_K = h_s * (this.warming_K_s(to.heat_W, secondGuess_K) - firstWarming_K_s);
    to.temperature_K = secondGuess_K + warmingChange_K;
    return Math.max(this.error(start, to.state), (KELVIN_WEIGHT_V * Math.abs(warmingChange_K)) / this.tolerance_V);
  }

  private stage(base: Float64Array, to: Moment, h_s: number, current_A: number, temperature_K: number): boolean {
    const { area_m2, seriesResistance_ohm } = this.cell;
    if (!this.equations.solveStage(base, to.state, h_s, current_A / area_m2, temperature_K)) return false;
    to.voltage_V = this.equations.voltage_V(to.state, current_A / area_m2) - current_A * seriesResistance_ohm;
    if (this.thermal) {
      const released_W = area_m2 * this.equations.released_W_m2(to.state, this.thermal.diffusionHeat);
      to.heat_W = released_W - current_A * to.voltage_V;
    }
    return true;
  }

  private warming_K_s(heat_W: number, temperature_K: number): number {
    if (!this.thermal) return 0;
    const { heatCapacity_J_K, coreToSkin_K_W, skinToAmbient_K_W } = this.thermal;
    return (heat_W - (temperature_K - this.ambient_K) / (coreToSkin_K_W + skinToAmbient_K_W)) / heatCapacity_J_K;
  }

  /** The gap to the embedded first-order result, h (k2 - k1), as the voltage that it would cause. */
  private error(start: Float64Array, end: Float64Array): number {
    const gap = (i: number): number => Math.abs(end[i] - this.secondBase[i] - (this.firstStage[i] - start[i]));
    let worst_V = 0;
    let furthest = 0;
    for (let i = 0; i < this.equations.mesh.count; i++) worst_V = Math.max(worst_V, (SALT_WEIGHT_V * gap(i)) / end[i]);
    for (const set of this.equations.sets) {
      for (let p = 0; p < set.count; p++) {
        const i = set.surfaceIndex(p);
        worst_V = Math.max(worst_V, gap(i) * (0.2 + Math.abs(set.ocp.slopeAt(end[i]))));
        furthest = Math.max(furthest, Math.abs(end[i] - start[i]));
      }
    }
    return Math.max(worst_V / this.tolerance_V, (furthest / MAX_SURFACE_MOVE) ** 2);
  }
}
