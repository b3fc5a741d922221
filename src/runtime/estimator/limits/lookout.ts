// The rule for doubt. A reading that speaks for a lower limit is heeded at once, whatever the model thinks. It is set
// aside only while other evidence shows it false, and never for long: see pack/readings.ts for a cell's voltage, and
// the guard for a temperature. A lost input degrades only what depends on it.
import { isBetween, max, zeros } from '../../model/math.js';
import type { Filter } from '../filter/filter.js';
import { Flag } from '../status.js';
import { Held, type Guard } from '../supervisor/guard.js';
import { Still } from '../supervisor/still.js';
import { SLOW_S } from '../tuning.js';
import { Heeded, Side } from './side.js';
import { LEAST_READING_V, LONGEST_UNWATCHED_S, MOST_READING_V } from './tuning.js';

export const enum Lost {
  /** For how long there has been no usable voltage, and for how long some cell has had nothing to watch it. */
  voltage_s,
  cell_s,
  /** Whether the voltage is stuck, rather than missing. */
  isStuck,
  count,
}

const UNLIMITED_A = 1e9;

export class Lookout {
  readonly state = zeros(Lost.count);
  readonly discharge: Side;
  readonly charge: Side;
  /** Input from a pack: a cell's reading is frozen, or is missing with no pack voltage to stand in. */
  isCellLost = false;
  /** Input of `take`: how far the filter's update of this sample moved its prediction. */
  moved_V = 0.5;
  private readonly capacity_As: number;

  constructor(
    filter: Filter,
    readonly guard: Guard,
  ) {
    this.capacity_As = filter.settings.capacity_As;
    this.discharge = new Side(1, filter.settings.discharge, filter, guard);
    this.charge = new Side(-1, filter.settings.charge, filter, guard);
  }

  /** Takes the sample that the filter has just had. */
  take(flags: number): void {
    const { state, guard, discharge, charge } = this;
    const isUsable = !(flags & (Flag.badVoltage | Flag.stuckVoltage));
    const isStuck = (state[Lost.isStuck] = flags & Flag.stuckVoltage ? 1 : 0);
    const lost_s = isStuck ? guard.still.state[Still.elapsed_s] : state[Lost.voltage_s] + guard.dt_s;
    state[Lost.voltage_s] = isUsable ? 0 : lost_s;
    state[Lost.cell_s] = this.isCellLost ? state[Lost.cell_s] + guard.dt_s : 0;
    this.review();
    discharge.followCurrent();
    charge.followCurrent();
    discharge.opposite_A = charge.state[Heeded.recent_A];
    charge.opposite_A = discharge.state[Heeded.recent_A];
    this.tell(discharge, isUsable);
    this.tell(charge, isUsable);
  }

  /**
   * A charge that nothing watches can start a fire, but a discharge can go on by the count. A reading that seems stuck
   * may only be coarse, so what was drawn since it last moved may be put back.
   */
  review(): void {
    const { state, discharge, charge } = this;
    const isRead = (discharge.isRead = charge.isRead = !this.isVoltageLost());
    discharge.watched_A = !isRead && this.isAllLost() ? 0 : UNLIMITED_A;
    charge.watched_A = isRead
      ? UNLIMITED_A
      : (state[Lost.isStuck] * max(this.guard.still.state[Still.drawn], 0) * this.capacity_As) / SLOW_S;
    if (state[Lost.cell_s] > LONGEST_UNWATCHED_S) charge.watched_A = 0;
  }

  isVoltageLost(): boolean {
    return this.state[Lost.voltage_s] > LONGEST_UNWATCHED_S;
  }

  isAllLost(): boolean {
    return this.isVoltageLost() && this.guard.state[Held.blind_s] > LONGEST_UNWATCHED_S;
  }

  private tell(side: Side, isUsable: boolean): void {
    const reading_V = side.worst_V > 0 ? side.worst_V : this.guard.voltage_V;
    if (isBetween(reading_V, LEAST_READING_V, MOST_READING_V)) side.state[Heeded.reading_V] = reading_V;
    side.state[Heeded.miss_V] += side.sign * this.moved_V;
    side.freshMiss_V = side.state[Heeded.miss_V];
    if (isUsable) side.heed();
    side.recover();
  }
}
