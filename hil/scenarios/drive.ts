import { Random } from './random.js';

const IDLE = 0.01;

/**
 * An endless synthetic drive, one value a second, as a share of its peak current. Each trip accelerates,
 * cruises with some unevenness, brakes with regeneration, and waits. The mean is about an eighth of the peak.
 */
export function* drive(seed: number): Generator<number, never> {
  const random = new Random(seed);
  const seconds = (least: number, most: number): number => Math.round(random.uniform(least, most));
  for (;;) {
    const effort = Math.min(1, random.uniform(0.35, 1.2));
    for (let t = 1, span = seconds(6, 16); t <= span; t++) yield effort * Math.min(1, (1.5 * t) / span);
    let wobble = 0;
    for (let t = seconds(15, 70); t > 0; t--) {
      wobble = 0.7 * wobble + 0.07 * random.normal();
      yield Math.min(1, 0.2 * effort + wobble);
    }
    for (let t = 0, span = seconds(6, 14); t < span; t++) yield -0.5 * effort * (1 - t / span);
    for (let t = seconds(3, 30); t > 0; t--) yield IDLE;
  }
}
