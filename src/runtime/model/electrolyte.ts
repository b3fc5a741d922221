import { ModeBank, type Modes } from './diffusion.js';
import { abs, arrhenius, clamp, max, THERMAL_V_K } from './math.js';
import type { Port } from './model.js';
import { between, locate, lookUp, type Grid, type Table } from './table.js';

/**
 * The salt profile follows one number, the load: the current after a lag, over the diffusivity's
 * Arrhenius factor. The host tabulates what each load does, so the device needs no logarithm or mesh.
 */
export interface ElectrolyteSpec extends Grid {
  /** One mode. Its rate is per second, at the reference temperature. */
  modes: Modes;
  reference_K: number;
  diffusionActivation_K: number;
  conductionActivation_K: number;
  /** 2 (1 - t+) (<ln ce>p - <ln ce>n) */
  junction: number[];
  /** The same between the anode's separator face and its mean. */
  anodeJunction: number[];
  ionic_ohm: number[];
  /** <sqrt(ce / ce0)> in each electrode. */
  negativeRoot: number[];
  positiveRoot: number[];
  /** The part of the ionic resistance between the anode's mean and its separator face. */
  anodeShare: number;
  /** See Port. */
  uneven_ohm: number;
  /** The steady load at which salt runs out on charge. It is negative. */
  leastLoad_A: number;
  /** One over that load on discharge, and what is added to it late in a discharge, from `lateSoc` down. */
  evenDrain: number;
  lateDrain: number;
  lateSoc: number;
  /** One over the current that runs salt out in a given time, against that time's square root. */
  drain: Table;
}

/** The late limit comes in over this much SoC. */
export const LATE_SPAN = 0.2;

/** The drop across the anode crowds its reaction toward the separator, which lessens that drop. */
const CROWDING_PER_V = 3;

export class LumpedElectrolyte {
  readonly bank: ModeBank;
  /** Outputs of `evaluate`: what the electrolyte adds to the cell's voltage and to the anode's potential. */
  cell_V = 0;
  anode_V = 0;
  negativeRoot = 1;
  positiveRoot = 1;
  private temperature_K = 0;
  private diffusion = 1;
  private conduction = 1;
  private drain = 0;
  private steadyDrain = 0;
  /** The current that the outputs are of. They do not depend on the SoC. */
  private evaluated_A = NaN;

  constructor(private readonly spec: ElectrolyteSpec) {
    this.bank = new ModeBank(spec.modes);
  }

  prepare(port: Port): void {
    const { spec, bank } = this;
    const { temperature_K } = port;
    if (temperature_K !== this.temperature_K) {
      const warmth = 1 / spec.reference_K - 1 / temperature_K;
      this.temperature_K = temperature_K;
      this.diffusion = arrhenius(spec.diffusionActivation_K, warmth);
      this.conduction = arrhenius(spec.conductionActivation_K, warmth);
    }
    this.evaluated_A = NaN;
    bank.elapsed = port.dt_s * this.diffusion;
    bank.target = port.current_A / this.diffusion;
  }

  lookAhead(port: Port): void {
    const { spec, bank } = this;
    port.uneven_ohm = spec.uneven_ohm / this.diffusion;
    this.steadyDrain = spec.evenDrain + spec.lateDrain * clamp((spec.lateSoc - port.soc) / LATE_SPAN, 0, 1);
    bank.project();
    this.drain = lookUp(spec.drain, Math.sqrt(bank.elapsed));
  }

  evaluate(port: Port): void {
    const { current_A } = port;
    if (current_A === this.evaluated_A) return;
    this.evaluated_A = current_A;
    const { spec, bank } = this;
    const target_A = current_A / this.diffusion;
    const load_A = bank.free + bank.gain * target_A;
    const position = locate(spec, load_A);
    const knot = position | 0;
    const share = position - knot;
    const thermal_V = THERMAL_V_K * this.temperature_K;
    const ohmic_V = (current_A * between(spec.ionic_ohm, knot, share)) / this.conduction;
    this.cell_V = thermal_V * between(spec.junction, knot, share) - ohmic_V;
    const even_V = thermal_V * between(spec.anodeJunction, knot, share) + spec.anodeShare * ohmic_V;
    this.anode_V = even_V / (1 + abs(even_V) * CROWDING_PER_V);
    this.negativeRoot = between(spec.negativeRoot, knot, share);
    this.positiveRoot = between(spec.positiveRoot, knot, share);
    if (current_A < 0) {
      port.saltRoom = 1 - load_A / spec.leastLoad_A;
    } else {
      // The present load uses up its share of the steady limit, and a pulse on top of it drains what is left.
      const { steadyDrain } = this;
      const present_A = bank.lags[0];
      const used_A = present_A * (0.4 + 0.6 * max(present_A, 0) * steadyDrain);
      port.saltRoom = 1 - used_A * steadyDrain - this.drain * (target_A - used_A);
    }
  }
}
