// A cell file may claim to be nearer to the battery than it is. The states for its errors show by how much.
import { clamp, min, square, zeros } from '../../model/math.js';
import { History } from '../filter/conditions.js';
import type { Filter } from '../filter/filter.js';
import {
  BIAS,
  CAPACITY,
  CHARGE,
  DETAIL,
  DIFFUSION,
  ERROR,
  GROWTH,
  HYSTERESIS,
  LOCAL_GROWTH,
  QUICK,
  SLOW,
} from '../filter/states.js';
import { packed } from '../kalman/kalman.js';
import { GATE, LAG_ERROR, LOOSEST_CURVE, MISMATCH, USUAL_MISFIT } from '../tuning.js';

/** The states whose priors say how good the model is. The knots and the resistance, as a ratio, are judged with them. */
const MODEL_ERRORS = [LOCAL_GROWTH, QUICK, SLOW, HYSTERESIS, BIAS, DETAIL, ERROR];
/** The misfit is a mean over this many windows. */
const WINDOWS = 16;

const enum Slot {
  /** The mean square of those states, in their stated deviations. */
  misfit,
  /** The most by which their variances have been widened, as a multiple of the stated ones. */
  widened,
  count,
}

export class Trust {
  readonly state = zeros(Slot.count);

  /** No cell is trusted less than a family is. */
  private readonly mostWidened: number;

  constructor(private readonly filter: Filter) {
    const stated = Math.max.apply(null, filter.settings.uncertainty.curve_soc);
    this.mostWidened = clamp(square(LOOSEST_CURVE / stated) - 1, 0, 100);
  }

  isMismatched(): boolean {
    return this.state[Slot.misfit] > MISMATCH;
  }

  /** After each measurement. While the errors are larger than stated, so are their deviations taken to be. */
  review(): void {
    const { filter, state } = this;
    const { kalman, knots, process, now } = filter;
    const { mean: x, covariance: P } = kalman;
    const { history } = now;
    const { doubt } = now;
    const { resistance, capacity } = filter.settings.uncertainty;
    knots.assess();
    // No one state makes a mismatch on its own.
    let sum = min(knots.misfit, GATE) + min(square(Math.log(1 + x[GROWTH]) / (resistance + 1e-9)), GATE);
    for (let k = 0; k < MODEL_ERRORS.length; k++) {
      filter.describe(MODEL_ERRORS[k]);
      sum += min(square((doubt * x[MODEL_ERRORS[k]]) / (process.sigma + 1e-9)), GATE);
    }
    state[Slot.misfit] += (sum / MODEL_ERRORS.length - state[Slot.misfit]) / WINDOWS;
    const excess = clamp(state[Slot.misfit] / USUAL_MISFIT - 1, 0, this.mostWidened);
    const added = excess - state[Slot.widened];
    if (added > 0) {
      state[Slot.widened] += added;
      for (let k = 0; k < MODEL_ERRORS.length; k++) {
        filter.describe(MODEL_ERRORS[k]);
        P[packed(MODEL_ERRORS[k], MODEL_ERRORS[k])] += added * square(process.sigma / doubt);
      }
      P[packed(CAPACITY, CAPACITY)] += added * square(capacity);
      P[packed(GROWTH, GROWTH)] += added * square(resistance);
      P[packed(DIFFUSION, DIFFUSION)] += added * square(LAG_ERROR);
      knots.widening = added;
      knots.widen();
      // What the voltage has said of the charge, like the capacity, is that much less sure.
      P[packed(CHARGE, CHARGE)] += added * square(knots.sigma);
    }
    history[History.doubt] = Math.sqrt(1 + excess) - 1;
  }
}
