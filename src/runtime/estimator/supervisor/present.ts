import { ZERO_CELSIUS_K } from '../../model/math.js';
import type { Filter } from '../filter/filter.js';
import { Held, type Guard } from './guard.js';

/** Readies the model for the present state, with the current and the temperature that the guard last passed. */
export function projectPresent(filter: Filter, guard: Guard): void {
  const { model, port } = filter;
  port.dt_s = 0;
  filter.place();
  port.current_A = guard.state[Held.current_A];
  port.temperature_K = guard.state[Held.temperature_C] + ZERO_CELSIUS_K;
  model.project();
}

/** The same, and leaves it evaluated there. */
export function evaluatePresent(filter: Filter, guard: Guard): void {
  projectPresent(filter, guard);
  filter.model.evaluate();
}
