// One of a pack's readings can freeze while the rest go on. It has, if it has not changed at all through two minutes
// of current, and the others say that it should have.
import { abs, clamp, max, min, zeros } from '../../model/math.js';
import { LEAST_READING_V, LONGEST_UNWATCHED_S, MOST_READING_V } from '../limits/tuning.js';
import { STUCK_V } from '../tuning.js';

/** A round lasts until every cell's reading has changed. */
const enum Round {
  /** For how long current has flowed in it, and whether the cells that are left are frozen. */
  flowed_s,
  isFrozen,
  /** At its start: the typical cell's voltage, and the pack's less the sum of the cells', if that was known. */
  typical_V,
  gap_V,
  hasGap,
  /** The last such gap, and the largest of its recent changes. */
  lastGap_V,
  gapNoise_V,
  /** The pack's last reading, for one cell, and its smallest change. */
  pack_V,
  resolution_V,
  /** For how long current has flowed since that changed, and the cells' mean then. */
  packFlowed_s,
  cells_V,
  count,
}

export class FrozenReadings {
  readonly state = zeros(Round.count);
  /** Each cell's reading at the start of the round, or zero once it has changed. */
  readonly still_V: number[];
  /** Inputs: the interval, and the same if current flowed in it. */
  dt_s = 0.5;
  flowed_s = 0.5;
  /** Inputs, for one cell: the pack's voltage or zero, and the typical cell's. */
  pack_V = 0.5;
  typical_V = 0.5;
  /** Input: the sum of the cells' readings, or zero if any is missing. */
  sum_V = 0.5;

  constructor(
    private readonly used_V: number[],
    private readonly areExtremes: boolean,
  ) {
    this.still_V = zeros(used_V.length);
  }

  /** Takes the sample. Sets `pack_V` to zero if it is frozen. */
  checkPack(): void {
    const { state, used_V, pack_V } = this;
    if (pack_V === 0) return;
    const cells_V = this.sum_V / used_V.length;
    const change_V = abs(pack_V - state[Round.pack_V]);
    state[Round.pack_V] = pack_V;
    state[Round.packFlowed_s] = change_V > 0 ? 0 : state[Round.packFlowed_s] + this.flowed_s;
    if (change_V > 1e-9) state[Round.resolution_V] = min(state[Round.resolution_V] || change_V, change_V);
    if (change_V > 0 || state[Round.cells_V] === 0) state[Round.cells_V] = cells_V;
    const least_V = STUCK_V + min(state[Round.resolution_V], STUCK_V);
    const isUnanswered = cells_V > 0 && abs(cells_V - state[Round.cells_V]) > least_V;
    if (isUnanswered && state[Round.packFlowed_s] > LONGEST_UNWATCHED_S) this.pack_V = 0;
  }

  /**
   * After `checkPack`. Moves each frozen reading as far as it should have moved, and says whether there is any.
   * The pack's voltage shows what the cells' sum lacks. Where that is too coarse to tell, a cell should have moved as
   * the typical one did, unless that is on a knee.
   */
  thaw(isOnKnee: boolean): boolean {
    const { state, used_V, still_V } = this;
    const hasGap = this.pack_V > 0 && this.sum_V > 0 && !this.areExtremes;
    if (hasGap) this.followGap();
    const isFrozen = state[Round.isFrozen] > 0;
    let still = 0;
    for (let cell = 0, count = used_V.length; cell < count; cell++) {
      const cell_V = used_V[cell];
      // A frozen cell stays so while it is not read.
      if (cell_V !== still_V[cell] && !(isFrozen && cell_V === 0)) still_V[cell] = 0;
      else if (still_V[cell] > 0) still++;
    }
    if (still === 0) this.startRound(hasGap);
    if ((state[Round.flowed_s] += this.flowed_s) <= LONGEST_UNWATCHED_S || still === 0) return false;

    const isSummed = hasGap && state[Round.hasGap] > 0 && state[Round.packFlowed_s] <= LONGEST_UNWATCHED_S;
    const lacking_V = isSummed ? (state[Round.lastGap_V] - state[Round.gap_V]) / still : 0;
    const doubt_V = (isSummed ? state[Round.gapNoise_V] + used_V.length * state[Round.resolution_V] : 1e9) / still;
    const followed_V = this.typical_V - state[Round.typical_V];
    const move_V = clamp(followed_V, lacking_V - doubt_V, lacking_V + doubt_V);
    const isLeftBehind = !isOnKnee && abs(move_V) > STUCK_V;
    if (isLeftBehind || abs(lacking_V) > STUCK_V + doubt_V) state[Round.isFrozen] = 1;
    if (!state[Round.isFrozen]) return false;
    for (let cell = 0; cell < used_V.length; cell++) {
      if (still_V[cell] > 0 && used_V[cell] > 0)
        used_V[cell] = clamp(used_V[cell] + move_V, LEAST_READING_V, MOST_READING_V);
    }
    return true;
  }

  private followGap(): void {
    const { state, dt_s } = this;
    const gap_V = this.pack_V * this.used_V.length - this.sum_V;
    const faded_V = (state[Round.gapNoise_V] * LONGEST_UNWATCHED_S) / (LONGEST_UNWATCHED_S + dt_s);
    state[Round.gapNoise_V] = max(faded_V, state[Round.hasGap] * abs(gap_V - state[Round.lastGap_V]));
    state[Round.lastGap_V] = gap_V;
  }

  private startRound(hasGap: boolean): void {
    const { state, used_V, still_V } = this;
    for (let cell = 0, count = used_V.length; cell < count; cell++) still_V[cell] = used_V[cell];
    state[Round.flowed_s] = state[Round.isFrozen] = 0;
    state[Round.typical_V] = this.typical_V;
    state[Round.gap_V] = state[Round.lastGap_V];
    state[Round.hasGap] = hasGap ? 1 : 0;
  }
}
