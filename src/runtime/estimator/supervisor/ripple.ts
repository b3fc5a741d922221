// Noise or aliased ripple in the current moves no voltage, and would pass for a low resistance.
import { abs, max, min, square, zeros } from '../../model/math.js';
import { COHERENT } from '../tuning.js';

const enum Slot {
  steady_A,
  /** Each signal's mean over the last few samples, and the mean products of their departures from those. */
  mean_A,
  mean_V,
  amps_A2,
  product_W,
  volts_V2,
  count,
}

/** Smooths the current as far as the voltage fails to follow it. Noise belongs to samples, so it counts in those. */
export class RippleFilter {
  readonly state = zeros(Slot.count);
  /** Inputs. */
  current_A = 0.5;
  voltage_V = 0.5;
  resistance_ohm = 0.5;
  /** Output. */
  steady_A = 0.5;

  smooth(isSound: boolean): void {
    const { state, current_A, voltage_V } = this;
    let share = 1;
    if (isSound) {
      const change_A = current_A - state[Slot.mean_A];
      const change_V = state[Slot.mean_V] > 0 ? voltage_V - state[Slot.mean_V] : 0;
      state[Slot.mean_A] += change_A / 4;
      state[Slot.mean_V] = voltage_V - (3 * change_V) / 4;
      const amps_A2 = (state[Slot.amps_A2] += (square(change_A) - state[Slot.amps_A2]) / 32);
      const product_W = (state[Slot.product_W] += (change_A * change_V - state[Slot.product_W]) / 32);
      const volts_V2 = (state[Slot.volts_V2] += (square(change_V) - state[Slot.volts_V2]) / 32);
      // It follows if it is correlated with the current, or moves with it as much as the resistance says.
      const coherence = square(product_W) / (amps_A2 * volts_V2 + 1e-30);
      const answer = max(coherence, abs(product_W) / (amps_A2 * this.resistance_ohm + 1e-30));
      // A change far beyond the usual ones is a real step.
      const isUsual = square(current_A - state[Slot.steady_A]) <= 9 * amps_A2;
      if (isUsual) share = min(square(answer / COHERENT) + 1 / 32, 1);
    }
    this.steady_A = state[Slot.steady_A] += share * (current_A - state[Slot.steady_A]);
  }
}
