import { ModeBank, type Modes } from './diffusion.js';
import { overpotential_V } from './kinetics.js';
import { arrhenius, clamp, max, min } from './math.js';
import type { Port } from './model.js';
import { lookUp, type Table } from './table.js';

export interface ParticleSpec {
  /** From stoichiometry 0 to 1. */
  charge_As: number;
  ocp_V: Table;
  entropic_V_K: Table | null;
  /** R^2 / D at the reference temperature, and the factor by which stoichiometry changes it. */
  diffusionTime_s: number;
  diffusionFactor: Table | null;
  /** Activation energies over the gas constant. */
  diffusionActivation_K: number;
  exchangeActivation_K: number;
  /** I0 = exchangeScale sqrt(x (1 - x) ce / ce0) */
  exchangeScale_A: number;
  film_ohm: number;
  reference_K: number;
}

/** Kinetics and tables are read no nearer than this to an empty or a full surface. */
const EDGE = 1e-5;
/** Beyond the edge the potential goes on changing, steeply, so that voltage always falls with current. */
export const WALL_V = 50;

/** The particles of one material in one place: diffusion to the surface, and the reaction there. */
export class Particle {
  readonly bank: ModeBank;
  /** Inputs: mean stoichiometry, current (positive when lithium enters) and sqrt(ce / ce0). */
  mean = 0;
  current_A = 0;
  saltRoot = 1;
  /** Outputs of `evaluate`. The potential is phis - phie. */
  surface = 0;
  open_V = 0;
  potential_V = 0;
  exchange_A = 0;
  /** The steady surface offset per ampere, tau / (15 Q). */
  offset_per_A = 0;
  private temperature_K = 0;
  private diffusionTime_s = 0;
  private exchangeScale_A = 0;

  constructor(
    readonly spec: ParticleSpec,
    modes: Modes,
  ) {
    this.bank = new ModeBank(modes);
  }

  /** Sets the bank's inputs from the port's interval and temperature and this particle's inputs. */
  prepare(port: Port): void {
    const { spec, bank } = this;
    const { temperature_K } = port;
    if (temperature_K !== this.temperature_K) {
      const warmth = 1 / spec.reference_K - 1 / temperature_K;
      this.temperature_K = temperature_K;
      this.diffusionTime_s = spec.diffusionTime_s / arrhenius(spec.diffusionActivation_K, warmth);
      this.exchangeScale_A = spec.exchangeScale_A * arrhenius(spec.exchangeActivation_K, warmth);
    }
    const factor = spec.diffusionFactor;
    const diffusionTime_s = this.diffusionTime_s * (factor ? lookUp(factor, this.mean) : 1);
    bank.elapsed = port.dt_s / diffusionTime_s;
    bank.target = this.current_A * (this.offset_per_A = diffusionTime_s / (15 * spec.charge_As));
  }

  /** A few modes understate a short pulse's swing, which is the unsafe side. The exact sphere's is the least allowed. */
  lookAhead(): void {
    const { bank } = this;
    bank.project();
    if (bank.elapsed === 0) return;
    const root = Math.sqrt(min(bank.elapsed, 0.1));
    // (10 / sqrt(pi)) sqrt(t / tau) - 10 t / tau + ...
    bank.gain = max(bank.gain, root * (5.642 - root * (10 - 3.76 * root)));
  }

  evaluate(): void {
    const { spec, bank, current_A, temperature_K } = this;
    const surface = this.mean + bank.free + bank.gain * this.offset_per_A * current_A;
    const x = clamp(surface, EDGE, 1 - EDGE);
    const entropic = spec.entropic_V_K;
    const open_V = lookUp(spec.ocp_V, x) + WALL_V * (x - surface);
    const exchange_A = this.exchangeScale_A * this.saltRoot * Math.sqrt(x * (1 - x));
    let potential_V = open_V - overpotential_V((0.5 * current_A) / exchange_A, temperature_K);
    if (entropic) potential_V += (temperature_K - spec.reference_K) * lookUp(entropic, x);
    if (spec.film_ohm > 0) potential_V -= current_A * spec.film_ohm;
    this.surface = surface;
    this.open_V = open_V;
    this.exchange_A = exchange_A;
    this.potential_V = potential_V;
  }
}

/** How much the open-circuit potential would rise if the surface moved by `shift`. @inline */
export function potentialRise_V(particle: Particle, shift: number): number {
  const surface = particle.surface + shift;
  const x = clamp(surface, EDGE, 1 - EDGE);
  const tabled_V = lookUp(particle.spec.ocp_V, x);
  return (x === surface ? tabled_V : tabled_V + WALL_V * (x - surface)) - particle.open_V;
}
