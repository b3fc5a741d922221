// How far one sample's voltage may be from the prediction.
import { abs, max, square } from '../../model/math.js';
import { History } from '../filter/conditions.js';
import type { Filter, Sample } from '../filter/filter.js';
import * as tuning from '../tuning.js';
import type { Guard } from './guard.js';
import { Mode, Watch } from './watch.js';

export const enum Miss {
  near,
  far,
  /** Far, and got there in one step that the current does not explain. */
  jump,
}

/** R = the sensor's noise + the model's fast error + a step's skew + the scatter that has been seen */
export function weighNoise(filter: Filter, guard: Guard, watch: number[]): void {
  const { port, now, settings } = filter;
  const step_A = watch[Watch.mode] === Mode.starting ? guard.current_A : guard.change_A;
  const clear_A2 = square(tuning.CLEAR * now.load_A) + 1e-12;
  now.ripple_A2 = guard.ripple.ignored_A2;
  filter.clarity = now.history[History.unseen_A] > 0 ? 0 : clear_A2 / (clear_A2 + guard.ripple.ignored_A2);
  filter.noise_V2 =
    square(settings.voltageSigma_V) +
    (square(port.fastError_ohm) * (square(now.current_A) + square(now.load_A))) / 2 +
    (square(tuning.STEP_ERROR) + guard.blur) * square(port.resistance_ohm * now.scale * step_A) +
    square(port.resistance_ohm * now.scale) * guard.ripple.ignored_A2 +
    watch[Watch.scatter_V2];
}

/** Judges the last innovation by the variance of the last measurement. */
export function judgeMiss(filter: Filter, guard: Guard, watch: number[]): Miss {
  const skew_V = tuning.SKEW * filter.port.resistance_ohm * filter.now.scale * abs(guard.change_A);
  const miss_V = max(abs(watch[Watch.innovation_V]) - skew_V, 0);
  const gate_V2 = tuning.GATE * (watch[Watch.variance_V2] + filter.noise_V2);
  if (square(miss_V) < gate_V2) return Miss.near;
  // A reading that is late, or a cell that is still settling, answers the recent changes of current too.
  const stepped_A = max(abs(guard.change_A) - filter.settings.quiet_A, 0);
  const unsettled_A = abs(guard.current_A - filter.now.history[History.quick_A]) + stepped_A;
  const mostScale = tuning.SKEW * filter.now.scale + Math.sqrt(tuning.GATE) * filter.settings.uncertainty.resistance;
  const jump_V = max(abs(guard.still.change_V) - mostScale * filter.port.resistance_ohm * unsettled_A, 0);
  return guard.dt_s < tuning.LASTING_S && square(jump_V) > gate_V2 ? Miss.jump : Miss.far;
}

/** Whether the latest voltage has lost most of the miss of the earlier sample at which the filter stays. */
export function hasComeBack(filter: Filter, guard: Guard, earlier: Sample, watch: number[]): boolean {
  const drop_V = (guard.steady_A - earlier.steady_A) * filter.port.resistance_ohm * filter.now.growth;
  const miss_V = watch[Watch.innovation_V];
  return (miss_V + guard.voltage_V - earlier.voltage_V + drop_V) / miss_V < 0.5;
}
