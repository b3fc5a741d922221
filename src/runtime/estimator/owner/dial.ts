// The shown SoC follows the count, faster or slower, until it meets its target. It never jumps.
import { abs, clamp, min, max, zeros } from '../../model/math.js';

export const enum Needle {
  isStarted,
  soc,
  count,
}

/** It runs at twice the count when it is this far behind, and stands when it is this far ahead. */
const SLACK = 0.05;
const MOST_PACE = 5;
/** Further out than this, and at the ends, it also creeps at this rate. */
const ASTRAY = 0.15;
const CREEP_PER_S = 0.001;
/** Beyond the count, one sample moves it by no more than this, or than this in each half minute. */
const LARGEST_STEP = 0.01;
const STEP_S = 30;

export class Dial {
  readonly state = zeros(Needle.count);
  /** Inputs: what should be shown, and the interval. */
  target = 0.5;
  dt_s = 0.5;
  /** Inputs: the rise of SoC by the estimated current, and by the current as it was read. */
  counted = 0.5;
  read = 0.5;
  /** Input: the battery's whole charge, over the part of it that the present load can have. */
  gearing = 0.5;

  /** The reading that ends a hole says nothing of the current in it. */
  turn(isAfterHole: boolean): void {
    const { state, target, dt_s, counted, read } = this;
    const shown = state[Needle.isStarted] ? state[Needle.soc] : target;
    state[Needle.isStarted] = 1;
    const gap = target - shown;
    // The slack closes towards the end that the current is heading for.
    const slack = min(SLACK, (counted > 0 ? 1 - target : target) / 2) + 1e-9;
    const isHeldFull = target === 1 && counted <= 0;
    const pace = isHeldFull ? 0 : this.gearing * (1 + (counted > 0 ? gap : -gap) / slack);
    let moved = counted * clamp(pace, 0, MOST_PACE);

    const left = gap - moved;
    const allowed = isAfterHole ? 0 : min(ASTRAY, left > 0 ? 1 - target : target);
    const largest = LARGEST_STEP * max(dt_s / STEP_S, 1);
    const creep = min(CREEP_PER_S * dt_s, largest);
    moved += clamp(left - clamp(left, -allowed, allowed), -creep, creep);
    // It passes the target by no more than the count.
    moved = clamp(moved, clamp(gap, -largest, 0) - abs(counted), clamp(gap, 0, largest) + abs(counted));
    const most = MOST_PACE * abs(read) + creep;
    state[Needle.soc] = moved * read < 0 && !isAfterHole ? shown : clamp(shown + clamp(moved, -most, most), 0, 1);
  }
}
