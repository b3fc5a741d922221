// The sensors of the simulated batteries.
import { Random } from '../../hil/scenarios/random.js';

const NOISE_V = 0.002;
const NOISE_C = 0.004;
const OFFSET_C = 0.01;

export class Meter {
  private readonly random: Random;
  private readonly offset_A: number;

  /** The current's offset is positive for an even seed, and negative for an odd one. */
  constructor(
    private readonly oneC_A: number,
    seed: number,
  ) {
    this.random = new Random(seed);
    this.offset_A = (seed % 2 === 0 ? 1 : -1) * OFFSET_C * oneC_A;
  }

  current_A(true_A: number): number {
    return true_A + this.offset_A + NOISE_C * this.oneC_A * this.random.normal();
  }

  voltage_V(true_V: number): number {
    return true_V + NOISE_V * this.random.normal();
  }
}

/** A seed that depends on the case alone, so that a case gives the same result by itself as in its sweep. */
export function seedOf(name: string): number {
  return [...name].reduce((seed, letter) => (31 * seed + letter.charCodeAt(0)) % 65521, 1);
}
