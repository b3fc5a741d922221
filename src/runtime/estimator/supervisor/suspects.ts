// A miss that lasts is put down to one state, whose variance is opened. The evidence of one sample chooses which.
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
  /** Output of `tryNext`: the state that was opened. */
  culprit = CHARGE;
  private readonly variances = zeros(Suspect.count);
  private readonly odds = zeros(Suspect.count);
  /** The suspect whose fit is under way, and the likeliest so far with its odds times its evidence. */
  private tried = 0;
  private likeliest = 0;
  private most = 0.5;

  constructor(private readonly filter: Filter) {}

  /** After a hole or a guess: either nothing is wrong, or the charge is unknown. */
  suspectCharge(): void {
    const { variances, odds } = this;
    variances[Suspect.error] = odds[Suspect.growth] = odds[Suspect.unseen] = 0;
    odds[Suspect.error] = 1;
    odds[Suspect.charge] = HOLE_ODDS;
    this.lineUp();
  }

  /**
   * Soon after a start, a wrong charge is much likelier. A dead sensor is suspected only when it has read nothing
   * since before the miss began.
   */
  suspectAll(isFresh: boolean, isSilent: boolean): void {
    const { filter, variances, odds } = this;
    const { port, now } = filter;
    const load_A = now.load_A + abs(now.current_A);
    // The model may be wrong by a part of its polarisation.
    variances[Suspect.error] = square(ERROR_TAIL * port.resistance_ohm * now.scale * load_A);
    odds[Suspect.error] = isSilent ? HOLE_ODDS : 1;
    variances[Suspect.growth] = min(square(GROWTH_TAIL) * filter.kalman.covariance[packed(GROWTH, GROWTH)], 1e4);
    // It can be far above the model's, but not far below.
    odds[Suspect.growth] = (filter.predicted_V - filter.sample.voltage_V) * now.current_A > 0 ? HOLE_ODDS : 0;
    odds[Suspect.charge] = isFresh ? HOLE_ODDS : JUMP_ODDS;
    variances[Suspect.unseen] = square(load_A + filter.settings.quiet_A);
    odds[Suspect.unseen] = isSilent ? 1 : 0;
    this.lineUp();
  }

  /** Scores the last fit and begins the next suspect's. After them all it opens the likeliest, and returns false. */
  tryNext(): boolean {
    const { variances, odds } = this;
    const { measurement, kalman } = this.filter;
    let k = this.tried;
    if (k >= 0 && measurement.surprise <= GATE && odds[k] * measurement.evidence > this.most) {
      this.most = odds[k] * measurement.evidence;
      this.likeliest = k;
    }
    do k++;
    while (k < Suspect.count && odds[k] === 0);
    if (k < Suspect.count) {
      this.tried = k;
      measurement.supposedState = SUSPECTS[k];
      measurement.supposedVariance = variances[k];
      measurement.begin();
      return true;
    }
    const culprit = (this.culprit = SUSPECTS[this.likeliest]);
    kalman.covariance[packed(culprit, culprit)] += variances[this.likeliest];
    return false;
  }

  private lineUp(): void {
    this.variances[Suspect.charge] = 2 * square(WIDEST_SIGMA);
    // If nothing explains the miss, the model may have been read at the wrong SoC.
    this.likeliest = Suspect.charge;
    this.most = 0;
    this.tried = -1;
    this.filter.weighAlone();
  }
}
