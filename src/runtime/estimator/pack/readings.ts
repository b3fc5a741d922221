// A pack's cell voltages: which to believe, and what they tell the mean filter, the cells' filters and the limits.
import { abs, clamp, isBetween, isWithin, max, min, square, zeros } from '../../model/math.js';
import type { Estimator } from '../estimator.js';
import { Heeded } from '../limits/side.js';
import { LEAST_READING_V, LONGEST_ASIDE_S, MOST_READING_V } from '../limits/tuning.js';
import { Flag } from '../status.js';
import { Held } from '../supervisor/guard.js';
import { SKEW, STEEP_V } from '../tuning.js';
import { Deviation, type Deviations } from './deviations.js';
import { FrozenReadings } from './frozen.js';
import { selectMedian } from './median.js';

export const enum Sum {
  /** The pack's voltage less the sum of its cells': its mean, its mean square about that, and the time it was seen. */
  gap_V,
  scatter_V2,
  seen_s,
  /** The typical cell's drop, smoothed as the leads are. */
  drop_V,
  /** Whether the leads have been seen at all. */
  hasLeads,
  count,
}

/** A lower reading is of a dead cell or a broken wire, and only the pack's voltage can tell which. */
const LEAST_LIVE_V = 0.5;
/** A reading that moves this far from the others in one sample has jumped. */
const JUMP_V = 0.05;
/** No cell pulls the typical voltage further than one this far from the middle would. */
const AGREEING_V = 0.01;
/** The middle one is sought among at least this many cells, evenly spread, and fewer than twice as many. */
const POLLED_CELLS = 15;
/** The pack's voltage is evidence beyond this many deviations of the gap. Until that is seen, it is this share out. */
const GAP_DEVIATIONS = 4;
const UNSEEN_GAP = 0.01;
/** The leads are smoothed over the first, and their scatter and the gap over the second. */
const SMOOTHING_S = 5;
const MEMORY_S = 60;

export class CellReadings {
  readonly state = zeros(Sum.count);
  /** Each cell's voltage in this sample, or zero if it is missing or set aside. */
  readonly used_V: number[];
  readonly frozen: FrozenReadings;
  /** Output of `take`: whether the sample has any cell's voltage. */
  hasAny = false;
  /** False only while no cell's timer is running. A restore must set it. */
  mayBeAside = true;
  private readonly sorted_V: number[];
  /** The sample: its interval, the pack's voltage, and the typical cell's voltage and prompt drop. */
  private dt_s = 0.5;
  private pack_V = 0.5;
  private typical_V = 0.5;
  private drop_V = 0.5;
  /** How much of the pack's voltage the cells do not account for, and how much of that may be noise. */
  private unexplained_V = 0.5;
  private noise_V = 0.5;

  constructor(
    private readonly mean: Estimator,
    private readonly deviations: Deviations,
  ) {
    this.used_V = zeros(deviations.count);
    this.frozen = new FrozenReadings(this.used_V, deviations.areExtremes);
    this.sorted_V = zeros(min(deviations.count, 2 * POLLED_CELLS));
  }

  /** Replaces the guard's voltage with the typical cell's. Returns the status bits of the cells. */
  take(cells_V: ArrayLike<number> | undefined): number {
    const { used_V, mean, frozen } = this;
    const { count, areExtremes } = this.deviations;
    const { guard, lookout } = mean;
    const { settings, port } = mean.filter;
    let missing = 0;
    let hasDead = false;
    let sum_V = 0;
    for (let cell = 0; cell < count; cell++) {
      if (cells_V && isWithin(cells_V[cell], LEAST_LIVE_V, MOST_READING_V)) {
        sum_V += used_V[cell] = cells_V[cell];
        continue;
      }
      if (cells_V && isWithin(cells_V[cell], LEAST_READING_V, LEAST_LIVE_V)) hasDead = true;
      used_V[cell] = 0;
      missing++;
    }
    this.hasAny = missing < count;
    frozen.sum_V = missing > 0 ? 0 : sum_V;
    const current_A = isBetween(guard.current_A, -settings.wildest_A, settings.wildest_A) ? guard.current_A : 0;
    const drop_V = current_A * port.resistance_ohm;
    this.dt_s = isBetween(guard.dt_s, 0, 1e10) ? guard.dt_s : 0;
    this.drop_V = areExtremes ? abs(drop_V) : drop_V;
    this.pack_V = guard.voltage_V * count;
    frozen.dt_s = this.dt_s;
    frozen.flowed_s = abs(current_A) > settings.quiet_A ? min(this.dt_s, guard.state[Held.interval_s]) : 0;
    frozen.pack_V = isBetween(guard.voltage_V, LEAST_LIVE_V, MOST_READING_V) ? guard.voltage_V : 0;
    frozen.checkPack();
    const hasPack = frozen.pack_V > 0;
    const isPackTypical = missing === count || (areExtremes && hasPack);
    if (isPackTypical) this.typical_V = frozen.pack_V;
    else if (missing > 0 || !this.takeMean()) this.findTypical();
    frozen.typical_V = this.typical_V;
    const isFrozen = frozen.thaw(guard.slope_V > STEEP_V);
    if (isFrozen && !isPackTypical) this.findTypical();
    lookout.discharge.worst_V = lookout.charge.worst_V = 0;
    lookout.isCellLost = isFrozen || (missing > 0 && !hasPack);
    this.unexplained_V = 0;
    const aside = hasPack && !areExtremes && missing < count ? this.checkAgainstPack(missing, isFrozen) : 0;
    if (aside > 0 && missing + aside < count) this.findTypical();
    if (this.typical_V > 0) this.findLeads(missing);
    if (hasDead && (areExtremes || !hasPack)) lookout.discharge.worst_V = LEAST_READING_V;
    if (missing < count) guard.voltage_V = this.typical_V;
    return missing + aside > 0 || isFrozen ? Flag.badCell : 0;
  }

  /** Where all the readings agree, none would be held, and no median is needed. Returns whether they do. */
  private takeMean(): boolean {
    const { used_V } = this;
    const count = used_V.length;
    const mean_V = (this.typical_V = this.frozen.sum_V / count);
    const least_V = mean_V - AGREEING_V / 2;
    const most_V = mean_V + AGREEING_V / 2;
    let cell = 0;
    while (cell < count && isBetween(used_V[cell], least_V, most_V)) cell++;
    return cell === count;
  }

  /** The mean of the readings, each held near their median. It does not depend on the cells' filters. */
  private findTypical(): void {
    const { used_V, sorted_V } = this;
    const { count } = this.deviations;
    const stride = max((count / POLLED_CELLS) | 0, 1);
    let polled = 0;
    for (let cell = 0; cell < count; cell++) {
      if (used_V[cell] === 0) continue;
      sorted_V[polled++] = used_V[cell];
      cell += stride - 1;
    }
    const middle = selectMedian(sorted_V, polled);
    let below_V = polled & 1 ? sorted_V[middle] : 0;
    for (let k = 0; k < middle; k++) below_V = max(below_V, sorted_V[k]);
    const median_V = (below_V + sorted_V[middle]) / 2;
    const least_V = median_V - AGREEING_V;
    const most_V = median_V + AGREEING_V;
    let sum_V = 0;
    let read = 0;
    for (let cell = 0; cell < count; cell++) {
      const cell_V = used_V[cell];
      if (cell_V === 0) continue;
      sum_V += clamp(cell_V, least_V, most_V);
      read++;
    }
    this.typical_V = sum_V / read;
  }

  /** Sets aside a reading that jumped while the pack's voltage did not. Returns how many it did. */
  private checkAgainstPack(missing: number, isFrozen: boolean): number {
    const { used_V, state: sum, typical_V, drop_V, dt_s } = this;
    const { state, count } = this.deviations;
    const { filter, lookout, guard } = this.mean;
    const isSummed = missing === 0 && !isFrozen;
    let gap_V = this.pack_V - (isSummed ? this.frozen.sum_V : 0);
    for (let cell = 0, at = 0; !isSummed && cell < count; cell++, at += Deviation.count) {
      gap_V -= used_V[cell] || typical_V + state[at + Deviation.lead_V] - state[at + Deviation.growth] * drop_V;
    }
    const isSeen = sum[Sum.seen_s] > 0;
    this.noise_V = GAP_DEVIATIONS * (isSeen ? Math.sqrt(sum[Sum.scatter_V2]) : UNSEEN_GAP * this.pack_V);
    // After a step of current, some readings may still be from before it.
    const most_A = max(lookout.discharge.state[Heeded.recent_A], guard.current_A);
    const range_A = most_A + max(lookout.charge.state[Heeded.recent_A], -guard.current_A);
    const least_V = JUMP_V + this.noise_V + SKEW * filter.port.resistance_ohm * filter.now.scale * (range_A || 0);
    let unexplained_V = gap_V - sum[Sum.gap_V];
    let aside = 0;
    // A false jump leaves at least half of itself unexplained.
    const mayBeFalse = isSeen && abs(unexplained_V) > least_V / 2;
    const isScanned = mayBeFalse || this.mayBeAside;
    this.mayBeAside = mayBeFalse;
    for (let cell = 0, at = 0; isScanned && cell < count; cell++, at += Deviation.count) {
      const jump_V = used_V[cell] - typical_V - state[at + Deviation.lead_V] + state[at + Deviation.growth] * drop_V;
      const isFalse =
        isSeen && used_V[cell] > 0 && abs(jump_V) > least_V && abs(unexplained_V + jump_V) < abs(jump_V) / 2;
      const aside_s = (state[at + Deviation.aside_s] = isFalse ? state[at + Deviation.aside_s] + dt_s : 0);
      if (!isFalse || aside_s > LONGEST_ASIDE_S) continue;
      unexplained_V += jump_V;
      used_V[cell] = 0;
      aside++;
    }
    this.unexplained_V = unexplained_V;
    if (missing + aside > 0) return aside;
    const seen_s = (sum[Sum.seen_s] = min(sum[Sum.seen_s] + dt_s + 1e-3, MEMORY_S));
    const share = isSeen ? dt_s / (dt_s + seen_s) : 1;
    sum[Sum.gap_V] += share * unexplained_V;
    if (isSeen) sum[Sum.scatter_V2] += share * (square(unexplained_V) - sum[Sum.scatter_V2]);
    return 0;
  }

  /** A cell that is not read keeps its last lead, and is given what the pack's voltage shows beyond its noise. */
  private findLeads(missing: number): void {
    const { used_V, typical_V, drop_V, dt_s, unexplained_V, noise_V } = this;
    const { state, count, areExtremes } = this.deviations;
    const { discharge, charge } = this.mean.lookout;
    const inferred_V = missing > 0 ? unexplained_V - clamp(unexplained_V, -noise_V, noise_V) : 0;
    const isFirst = this.state[Sum.hasLeads] === 0;
    const smoothly = isFirst ? 1 : dt_s / (dt_s + SMOOTHING_S);
    const slowly = isFirst ? 0 : dt_s / (dt_s + MEMORY_S);
    if (missing < count) this.state[Sum.hasLeads] = 1;
    this.state[Sum.drop_V] += smoothly * (drop_V - this.state[Sum.drop_V]);
    let lowest_V = MOST_READING_V;
    let highest_V = -MOST_READING_V;
    let least_V = 0;
    let most_V = 0;
    let total_V = 0;
    // Of two extremes, the second is the highest, which resistance raises.
    const ofOthers_V = areExtremes ? drop_V : -drop_V;
    let byGrowth_V = -drop_V;
    for (let cell = 0, at = 0; cell < count; cell++, at += Deviation.count) {
      const resistive_V = state[at + Deviation.growth] * byGrowth_V;
      byGrowth_V = ofOthers_V;
      let lead_V = used_V[cell];
      const leadAt = at + Deviation.lead_V;
      // The lead as it would be with no current.
      let resting_V = state[leadAt];
      if (lead_V > 0) {
        lead_V -= typical_V;
        const smoothAt = at + Deviation.smooth_V;
        const scatterAt = at + Deviation.scatter_V2;
        const smooth_V = state[smoothAt];
        const scatter_V2 = state[scatterAt];
        const foreseen_V = resting_V;
        resting_V = lead_V - resistive_V;
        const unforeseen_V = resting_V - foreseen_V;
        state[leadAt] = resting_V;
        state[smoothAt] = smooth_V + smoothly * (lead_V - smooth_V);
        state[scatterAt] = scatter_V2 + slowly * (square(unforeseen_V) - scatter_V2);
      } else {
        resting_V += inferred_V;
        lead_V = resting_V + resistive_V;
      }
      if (lead_V < lowest_V) lowest_V = lead_V;
      if (lead_V > highest_V) highest_V = lead_V;
      if (resting_V < least_V) least_V = resting_V;
      if (resting_V > most_V) most_V = resting_V;
      total_V += lead_V;
    }
    discharge.worst_V = clamp(typical_V + lowest_V, LEAST_READING_V, MOST_READING_V);
    charge.worst_V = clamp(typical_V + highest_V, LEAST_READING_V, MOST_READING_V);
    discharge.lead_V = -least_V;
    charge.lead_V = most_V;
    this.mean.owner.charger.meanLead_V = areExtremes ? 0 : total_V / count;
  }
}
