// When a steady current falls to nothing and the voltage does not answer, it was only the reading that fell.
import { abs, max, square, zeros } from '../../model/math.js';
import { History } from '../filter/conditions.js';
import type { Filter } from '../filter/filter.js';
import { UNSEEN } from '../filter/states.js';
import { LASTING_S, QUICK_S, SLOW_S, STEEP_V } from '../tuning.js';
import type { Guard } from './guard.js';
import { Watch } from './watch.js';

export const enum Fall {
  /** The current and the voltage before the fall. The current is zero unless the fall is being watched. */
  current_A,
  voltage_V,
  /** The time for which the sensor has read nothing, and the integral of the voltage's change over it. */
  elapsed_s,
  answer_Vs,
  count,
}

/** A voltage that moves by less than this share of what was expected has not answered. */
const UNANSWERED = 0.25;

export class DeadSensor {
  readonly state = zeros(Fall.count);

  constructor(
    private readonly guard: Guard,
    private readonly filter: Filter,
    private readonly supervised: number[],
  ) {}

  /** A reading of exactly zero has no offset, but may hide a current of that size. A hole has neither. */
  follow(isHole: boolean): void {
    const { filter, supervised } = this;
    const { held_A } = this.guard;
    const { history } = filter.now;
    if (supervised[Watch.isBlind] && abs(held_A) <= filter.settings.nothing_A) return;
    supervised[Watch.isBlind] = 0;
    const unseen_A = held_A !== 0 ? 0 : isHole ? 1e-9 : filter.settings.offsetSigma_A + 1e-9;
    if (unseen_A === history[History.unseen_A]) return;
    history[History.unseen_A] = unseen_A;
    filter.reset(UNSEEN);
  }

  /** The current goes on as it was, in a state as uncertain as it is large. */
  goBlind(): void {
    const { filter, state } = this;
    const { now, kalman } = filter;
    const last_A = state[Fall.current_A] === 0 ? kalman.mean[UNSEEN] : state[Fall.current_A];
    now.history[History.unseen_A] = max(abs(last_A), now.load_A) + filter.settings.quiet_A;
    filter.reset(UNSEEN);
    kalman.mean[UNSEEN] = last_A;
    state[Fall.current_A] = 0;
    this.supervised[Watch.isBlind] = 1;
    filter.discard();
    filter.expect();
  }

  /** Takes each usable sample. Returns true once a fall has gone unanswered. */
  watch(): boolean {
    const { state, guard } = this;
    const { settings, port, now } = this.filter;
    if (abs(guard.held_A) > settings.nothing_A) {
      const { steady_A } = guard;
      const wobble_A = abs(steady_A - now.history[History.quick_A]) + abs(guard.change_A);
      // On a knee the voltage moves for other reasons, and shows the charge anyway.
      const isPlain =
        abs(steady_A) > settings.quiet_A + wobble_A / UNANSWERED && now.history[History.slope_V] < STEEP_V;
      state[Fall.current_A] = isPlain ? steady_A : 0;
      state[Fall.voltage_V] = guard.voltage_V;
      state[Fall.elapsed_s] = state[Fall.answer_Vs] = 0;
      return false;
    }
    const elapsed_s = (state[Fall.elapsed_s] += guard.dt_s);
    if (state[Fall.current_A] === 0) return false;
    const answer_Vs = (state[Fall.answer_Vs] += (guard.voltage_V - state[Fall.voltage_V]) * guard.dt_s);
    // The first sample's voltage may have been read before its current.
    if (elapsed_s < guard.dt_s + LASTING_S) return false;
    // Polarisation about doubles the prompt drop.
    const expected_V =
      state[Fall.current_A] * port.resistance_ohm * now.growth * (1 + elapsed_s / (elapsed_s + QUICK_S));
    if (answer_Vs / (elapsed_s * expected_V) < UNANSWERED && elapsed_s < SLOW_S + 2 * guard.dt_s)
      return square(expected_V) > 9 * square(settings.voltageSigma_V);
    state[Fall.current_A] = 0;
    return false;
  }
}
