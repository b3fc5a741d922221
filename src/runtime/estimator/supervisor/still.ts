// A voltage that should have moved, and has not moved at all, is stuck.
import { abs, clamp, max, min, zeros } from '../../model/math.js';
import type { Settings } from '../settings.js';
import { FLATTEST_V, STUCK_V } from '../tuning.js';

export const enum Still {
  /** The time since the reading last changed, and the nominal capacities drawn in it. */
  elapsed_s,
  drawn,
  /** The charging current at that change, or at its last fall. */
  charge_A,
  /** The smallest change that the reading has shown, or zero before the first. */
  resolution_V,
  count,
}

/** A charging current that has fallen by this share is being tapered. */
const TAPER = 0.01;
/** A charger holds its voltage on a knee, where a steeper slope than this would soon call it stuck. */
const STEEPEST_V = 1;

export class StillVoltage {
  readonly state = zeros(Still.count);
  /** Inputs. */
  dt_s = 0.5;
  current_A = 0.5;
  held_A = 0.5;
  change_A = 0.5;
  reading_V = 0.5;
  change_V = 0.5;
  resistance_ohm = 0.5;
  slope_V = 0.5;
  /** Input and output: how far the voltage should have fallen since it last moved. */
  unanswered_V = 0.5;

  constructor(private readonly settings: Settings) {}

  isStuck(): boolean {
    const { state } = this;
    const change_V = abs(this.change_V);
    if (change_V > 1e-9) {
      state[Still.resolution_V] = min(state[Still.resolution_V] || change_V, change_V);
      state[Still.charge_A] = -this.current_A;
      state[Still.elapsed_s] = state[Still.drawn] = this.unanswered_V = 0;
      return false;
    }
    state[Still.elapsed_s] += this.dt_s;
    state[Still.drawn] += (this.held_A * this.dt_s) / this.settings.capacity_As;
    // The first change is from nothing to the first reading, and shows no resolution.
    const step_V = state[Still.resolution_V] < 2 * STUCK_V ? state[Still.resolution_V] : 0;
    if (abs(this.unanswered_V) <= STUCK_V + 2 * step_V) this.expectMove();
    return abs(this.unanswered_V) > STUCK_V + 2 * step_V;
  }

  private expectMove(): void {
    const { state, settings, current_A, change_A } = this;
    // A small current may be the sensor's offset, which moves no voltage however long it lasts.
    const drawn = abs(this.held_A) > settings.quiet_A ? (this.held_A * this.dt_s) / settings.capacity_As : 0;
    // A charger that holds the voltage still on purpose moves its current in small steps, and mostly down.
    const isSmallStep = abs(change_A) < -current_A / 4;
    const isTapering = isSmallStep && -current_A < (1 - TAPER) * state[Still.charge_A];
    if (isTapering || !isSmallStep) state[Still.charge_A] = -current_A;
    if (!isSmallStep) this.unanswered_V += change_A * this.resistance_ohm;
    if (isTapering) {
      this.unanswered_V = 0;
    } else if (current_A > 0) {
      this.unanswered_V += drawn * this.slope_V;
    } else if (this.reading_V < settings.charge.voltage_V - STUCK_V) {
      // Even a plateau moves a reading by a few of its steps.
      const steps_V = 2 * min(state[Still.resolution_V], STUCK_V) + settings.voltageSigma_V;
      this.unanswered_V += drawn * clamp(max(this.slope_V, (FLATTEST_V * STUCK_V) / steps_V), 0, STEEPEST_V);
    }
  }
}
