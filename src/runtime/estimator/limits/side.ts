// One direction of the current: what the readings say against it, and the ceiling that follows at once.
import { clamp, max, min, ZERO_CELSIUS_K, zeros } from '../../model/math.js';
import { Signal } from '../filter/conditions.js';
import type { Filter } from '../filter/filter.js';
import type { Rating } from '../rating.js';
import { Held, type Guard } from '../supervisor/guard.js';
import { SKEW } from '../tuning.js';
import * as tuning from './tuning.js';

export type Bound =
  'notReady' | 'rating' | 'temperature' | 'voltage' | 'plating' | 'surface' | 'salt' | 'recovering' | 'sensor';

/** Voltages and currents here are positive towards this side's limit, but for the readings. */
export const enum Heeded {
  /** The worst cell's last reading, or zero before the first. */
  reading_V,
  /** How much worse the typical cell has lately read than the model. */
  miss_V,
  /** How much worse the worst cell has lately read than the typical one, how long ago, and what that one read then. */
  lead_V,
  leadAge_s,
  typical_V,
  /** The largest current of the last few seconds. */
  recent_A,
  /** The share of the rating that has yet to recover. */
  withheld,
  count,
}

export class Side {
  readonly state = zeros(Heeded.count);
  /** The voltage at which the limit aims, and the reading that makes it zero. */
  readonly aim_V: number;
  private readonly trip_V: number;
  /** Inputs from a pack's readings: the worst or zero, and the greatest lead of any, with no current. */
  worst_V = 0;
  lead_V = 0;
  /** Inputs from its cells' filters: the greatest lead in volts and in SoC, that with its doubt, and added resistance. */
  expectedLead_V = 0;
  shift = 0;
  cautiousShift = 0;
  growth = 0;
  /** Input of `heed`: the greatest current of late in the other direction. */
  opposite_A = 0.5;
  /** Output of `heed`: how much worse this one sample is than the model. */
  freshMiss_V = 0.5;
  /** Input of `assess`: the most that is safe with the sensors that are left. */
  watched_A = 0.5;
  /** Input of `assess`: whether the last reading is recent. */
  isRead = false;
  /** Outputs of `assess`: the rating at this temperature, how far the reading is inside the aim, the most that is allowed, and why. */
  rated_A = 0.5;
  spare_V = 0.5;
  ceiling_A = 0.5;
  bound: Bound = 'notReady';

  /** The sign is 1 for discharge and -1 for charge. */
  constructor(
    readonly sign: number,
    readonly rating: Rating,
    private readonly filter: Filter,
    private readonly guard: Guard,
  ) {
    this.aim_V = rating.voltage_V + sign * (sign > 0 ? tuning.DISCHARGE_AIM_V : tuning.CHARGE_AIM_V);
    this.trip_V = rating.voltage_V + sign * (sign > 0 ? tuning.DISCHARGE_TRIP_V : tuning.CHARGE_TRIP_V);
  }

  followCurrent(): void {
    const { state, guard } = this;
    const current_A = this.sign * guard.current_A;
    const last_A = max(state[Heeded.recent_A], current_A - this.sign * guard.change_A);
    state[Heeded.recent_A] = current_A + (max(last_A - current_A, 0) * tuning.APART_S) / (tuning.APART_S + guard.dt_s);
  }

  /** Takes a usable voltage. What is worse counts at once, and what is better only as the worse fades. */
  heed(): void {
    const { state, guard, filter, sign } = this;
    const { dt_s } = guard;
    // A reading may belong to any current of the last few seconds, and one against this direction says little of it.
    const apart_ohm = SKEW * filter.port.resistance_ohm * filter.now.growth;
    const recent_A = max(state[Heeded.recent_A], 0);
    const seen_V = sign * (filter.predicted_V - guard.voltage_V);
    const miss_V = (this.freshMiss_V = seen_V - clamp(seen_V, 0, apart_ohm * (recent_A - sign * guard.current_A)));
    const faded_V = ((miss_V - state[Heeded.miss_V]) * dt_s) / (dt_s + tuning.MISS_MEMORY_S);
    state[Heeded.miss_V] = clamp(state[Heeded.miss_V] + faded_V, miss_V, miss_V + tuning.MOST_REMEMBERED_V);

    const sure_V = max(this.lead_V - apart_ohm * (recent_A + this.opposite_A), min(this.lead_V, this.expectedLead_V));
    const lead_V = max(sure_V, 0);
    // A lead is gone as far as the typical cell has caught up.
    const typical_V = -sign * (guard.voltage_V - filter.now.growth * filter.now.signals[Signal.drop_V]);
    const caught_V = max(typical_V - state[Heeded.typical_V], 0);
    const fading_s = clamp((state[Heeded.leadAge_s] += dt_s) - tuning.LEAD_MEMORY_S, 0, dt_s);
    const held_V = state[Heeded.lead_V] - caught_V;
    state[Heeded.typical_V] += caught_V;
    state[Heeded.lead_V] = held_V + ((lead_V - held_V) * fading_s) / (fading_s + tuning.LEAD_MEMORY_S);
    if (lead_V < held_V) return;
    state[Heeded.lead_V] = lead_V;
    state[Heeded.leadAge_s] = 0;
    state[Heeded.typical_V] = typical_V;
  }

  /** The ceiling falls at once, and rises at a bounded rate. */
  recover(): void {
    const { state } = this;
    state[Heeded.withheld] = max(state[Heeded.withheld] - this.guard.dt_s / tuning.RECOVERY_S, 0);
    this.assess();
    state[Heeded.withheld] = 1 - this.ceiling_A / (this.rating.current_A + 1e-300);
  }

  /** Works out the ceiling, which needs no model. The port must have the core's temperature. */
  assess(): void {
    const { state, rating, sign } = this;
    const { port } = this.filter;
    const held = this.guard.state;
    const core_K = max(port.temperature_K - ZERO_CELSIUS_K - held[Held.temperature_C], 0);
    rating.from_C = held[Held.coldest_C];
    rating.to_C = held[Held.hottest_C] + core_K;
    rating.derate();
    const { share } = rating;
    let ceiling_A = (this.rated_A = share * rating.current_A);
    this.bound = share < 1 ? 'temperature' : 'rating';

    const room_V = state[Heeded.reading_V] > 0 ? max(sign * (state[Heeded.reading_V] - this.trip_V), 0) : 1e9;
    const span_V = sign * (this.aim_V - this.trip_V);
    this.spare_V = room_V - span_V;
    const flowing_S = max(sign * held[Held.current_A], 0) / span_V;
    const read_A = room_V * (flowing_S + 1 / (tuning.LEAST_RESISTANCE * port.resistance_ohm));
    if (read_A < ceiling_A) {
      ceiling_A = read_A;
      this.bound = 'voltage';
    }
    if (this.watched_A < ceiling_A) {
      ceiling_A = this.watched_A;
      this.bound = 'sensor';
    }
    const recovered_A = (1 - state[Heeded.withheld]) * rating.current_A;
    if (recovered_A < ceiling_A - 1e-9 * rating.current_A) {
      ceiling_A = recovered_A;
      this.bound = 'recovering';
    }
    this.ceiling_A = ceiling_A;
  }
}
