import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** Seeded, so that a scenario is the same on every run and every device. */
export class Random {
  private readonly generator: { next(): number };

  constructor(seed: number) {
    this.generator = xoroshiro128plus(seed);
    // The first outputs resemble the seed.
    for (let i = 0; i < 8; i++) this.generator.next();
  }

  /** Strictly between `from` and `to`. */
  uniform(from = 0, to = 1): number {
    return from + ((to - from) * ((this.generator.next() >>> 0) + 0.5)) / 2 ** 32;
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}
