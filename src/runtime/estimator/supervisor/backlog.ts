// A search reads one sample many times. With `boundedStep` the filter stays at that sample until the search is over,
// and then counts those that came meanwhile as one.
import type { Sample } from '../filter/filter.js';

export class Backlog implements Sample {
  /** Of the sample at which the filter stays. */
  steady_A = 0.5;
  voltage_V = 0.5;
  /** Of those since. */
  dt_s = 0;
  held_A = 0;
  drawnVariance = 0;
  blur = 0;
  temperature_C = 0.5;

  add({ dt_s, held_A, drawnVariance, temperature_C }: Sample): void {
    this.dt_s += dt_s;
    this.held_A += ((held_A - this.held_A) * dt_s) / (this.dt_s || 1);
    this.drawnVariance += drawnVariance;
    this.temperature_C = temperature_C;
  }

  clear(): void {
    this.dt_s = this.held_A = this.drawnVariance = 0;
  }
}
