// A full charge defines SoC 1. Samples that creep up a knee never surprise the filter, so this says it outright.
import { abs, max, square, ZERO_CELSIUS_K } from '../../model/math.js';
import type { Filter } from '../filter/filter.js';
import { CHARGE } from '../filter/states.js';
import { FULL_SIGMA, GATE, PLATEAU_FOOT_V, PLATEAU_TOP_V, TAIL_C } from '../tuning.js';

export class FullCharge {
  /** Whether the curve is flat at LFP's voltage. */
  readonly isLfp: boolean;
  /** The model's resting voltage one point below full, and five points below. */
  private readonly full_V: number;
  private readonly rested_V: number;

  constructor(private readonly filter: Filter) {
    const { model, port } = filter;
    const resting_V = (soc: number): number => {
      port.soc = soc;
      port.temperature_K = 25 + ZERO_CELSIUS_K;
      model.project();
      model.evaluate();
      return port.voltage_V;
    };
    this.isLfp = resting_V(0.3) > PLATEAU_FOOT_V && resting_V(0.8) < PLATEAU_TOP_V;
    this.full_V = resting_V(0.99);
    this.rested_V = resting_V(0.95);
  }

  /** Whether the voltage is a full cell's, with twice the prompt drop allowed for the polarisation. */
  isSeen(): boolean {
    const { sample, settings, port, now } = this.filter;
    const charge_A = max(-sample.steady_A, 0);
    const drop_V = 2 * charge_A * port.resistance_ohm * now.scale;
    return charge_A < TAIL_C * settings.oneC_A && sample.voltage_V - drop_V > this.full_V;
  }

  /** Measures the charge as full, unless the filter has it so already. Returns whether it did. */
  anchor(): boolean {
    const { kalman, sample, settings } = this.filter;
    const P = kalman.covariance;
    // However much went in, a battery at rest is no more than full.
    const isOver = kalman.mean[CHARGE] > 1 + FULL_SIGMA && abs(sample.steady_A) <= settings.nothing_A;
    if (isOver) {
      kalman.least = kalman.most = 1;
      kalman.confine(CHARGE);
    }
    const miss = 1 - FULL_SIGMA - kalman.mean[CHARGE];
    if (miss < FULL_SIGMA && P[0] < square(2 * FULL_SIGMA)) return isOver;
    // What no state can explain was a fault of the count.
    if (square(miss) > (GATE / 3) * P[0]) P[0] += square(miss);
    kalman.innovation = miss;
    kalman.measurementNoise = square(FULL_SIGMA);
    kalman.observe(CHARGE);
    return true;
  }

  /**
   * A full cell relaxes, LFP to just above its plateau, and most cells found resting that high were charged to the top.
   * If the voltage at a start leaves that open, the estimate goes to full, and the band stays as wide as it is
   * unless the voltage is still a full one.
   */
  presume(): void {
    const { kalman, sample, settings } = this.filter;
    const isResting = abs(sample.steady_A) < settings.quiet_A;
    const isOpen = square(1 - kalman.mean[CHARGE]) < (GATE / 4) * kalman.covariance[0];
    if (!isResting || sample.voltage_V < this.rested_V || !isOpen) return;
    kalman.least = 1 - FULL_SIGMA;
    kalman.most = 1;
    kalman.confine(CHARGE);
    if (this.isSeen()) this.anchor();
  }
}
