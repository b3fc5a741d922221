// A miss that lasts is put down to one state, whose variance is opened. The evidence chooses which.
import { abs, min, square, zeros } from '../../model/math.js';
import { WIDEST_SIGMA, type Filter } from '../filter/filter.js';
import { CHARGE, ERROR, GROWTH, UNSEEN } from '../filter/states.js';
import { packed } from '../kalman/kalman.js';
import { ERROR_TAIL, GATE, GROWTH_TAIL, HOLE_ODDS, JUMP_ODDS } from '../tuning.js';

const SUSPECTS = [ERROR, GROWTH, CHARGE, UNSEEN];
const enum Suspect {
  error,
  growth,
  charge,
  unseen,
  count,
}

export class Suspects {
  private readonly variances = zeros(Suspect.count);
  private readonly odds = zeros(Suspect.count);

  constructor(private readonly filter: Filter) {}

  /** After a hole: whether the sample is likelier if the charge is unknown. If so, opens its variance. */
  hasChargeMoved(): boolean {
    const { filter } = this;
    const P = filter.kalman.covariance;
    const variance = P[0];
    filter.weighAlone();
    const unmoved = filter.measurement.surprise > GATE ? 0 : filter.measurement.evidence;
    P[0] += 2 * square(WIDEST_SIGMA);
    filter.weighAlone();
    if (HOLE_ODDS * filter.measurement.evidence > unmoved) return true;
    P[0] = variance;
    return false;
  }

  /**
   * Opens the likeliest suspect's variance and returns its index. Soon after a start, a wrong charge is much
   * likelier. A dead sensor is suspected only when it has read nothing since before the miss began.
   */
  blame(isFresh: boolean, isSilent: boolean): number {
    const { filter, variances, odds } = this;
    const { port, now, measurement } = filter;
    const P = filter.kalman.covariance;
    const load_A = now.load_A + abs(now.current_A);
    // The model may be wrong by a part of its polarisation.
    variances[Suspect.error] = square(ERROR_TAIL * port.resistance_ohm * now.scale * load_A);
    odds[Suspect.error] = isSilent ? HOLE_ODDS : 1;
    variances[Suspect.growth] = min(square(GROWTH_TAIL) * P[packed(GROWTH, GROWTH)], 1e4);
    // It can be far above the model's, but not far below.
    odds[Suspect.growth] = (filter.predicted_V - filter.sample.voltage_V) * now.current_A > 0 ? HOLE_ODDS : 0;
    variances[Suspect.charge] = 2 * square(WIDEST_SIGMA);
    odds[Suspect.charge] = isFresh ? HOLE_ODDS : JUMP_ODDS;
    variances[Suspect.unseen] = square(load_A + filter.settings.quiet_A);
    odds[Suspect.unseen] = isSilent ? 1 : 0;
    // If nothing explains the miss, the model may have been read at the wrong SoC.
    let likeliest: number = Suspect.charge;
    let most = 0;
    for (let k = 0; k < Suspect.count; k++) {
      if (odds[k] === 0) continue;
      const at = packed(SUSPECTS[k], SUSPECTS[k]);
      const variance = P[at];
      P[at] += variances[k];
      filter.weighAlone();
      P[at] = variance;
      if (measurement.surprise > GATE || odds[k] * measurement.evidence <= most) continue;
      most = odds[k] * measurement.evidence;
      likeliest = k;
    }
    const state = SUSPECTS[likeliest];
    P[packed(state, state)] += variances[likeliest];
    return state;
  }
}
