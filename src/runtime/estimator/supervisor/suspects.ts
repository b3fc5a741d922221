// A miss that lasts is put down to one state, whose variance is opened. The evidence chooses which.
import { abs, min, square, zeros } from '../../model/math.js';
import { WIDEST_SIGMA, type Filter } from '../filter/filter.js';
import { CHARGE, ERROR, GROWTH, UNSEEN } from '../filter/states.js';
import { packed } from '../kalman/kalman.js';
import { GROWTH_TAIL, HOLE_ODDS, JUMP_ODDS } from '../tuning.js';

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

  /**
   * Opens the likeliest suspect's variance and returns its index. After a hole or a start, a wrong charge is much
   * likelier. A dead sensor is suspected only when it has read nothing since before the miss began.
   */
  blame(isFresh: boolean, isSilent: boolean): number {
    const { filter, variances, odds } = this;
    const { port, now, measurement } = filter;
    const P = filter.kalman.covariance;
    const load_A = now.load_A + abs(now.current_A);
    // The model may be wrong by all of its polarisation.
    variances[Suspect.error] = square(port.resistance_ohm * now.scale * load_A);
    odds[Suspect.error] = isSilent ? HOLE_ODDS : 1;
    variances[Suspect.growth] = min(square(GROWTH_TAIL) * P[packed(GROWTH, GROWTH)], 1e4);
    odds[Suspect.growth] = HOLE_ODDS;
    variances[Suspect.charge] = 2 * square(WIDEST_SIGMA);
    odds[Suspect.charge] = isFresh ? HOLE_ODDS : JUMP_ODDS;
    variances[Suspect.unseen] = square(load_A + filter.settings.quiet_A);
    odds[Suspect.unseen] = isSilent ? 1 : 0;
    let likeliest = 0;
    for (let k = 0; k < Suspect.count; k++) {
      const at = packed(SUSPECTS[k], SUSPECTS[k]);
      const variance = P[at];
      P[at] += variances[k];
      filter.weighAlone();
      P[at] = variance;
      odds[k] *= measurement.evidence;
      if (odds[k] > odds[likeliest]) likeliest = k;
    }
    const state = SUSPECTS[likeliest];
    P[packed(state, state)] += variances[likeliest];
    return state;
  }
}
