// Finding the charge from the voltage alone: at the first sample, and after it has changed unseen.
import { abs, clamp, max, min, square } from '../../model/math.js';
import { Start, type Belief } from '../filter/belief.js';
import { History } from '../filter/conditions.js';
import { type Filter } from '../filter/filter.js';
import { CHARGE, ERROR, FIRST_BRANCH, INHERITED } from '../filter/states.js';
import { packed } from '../kalman/kalman.js';
import * as tuning from '../tuning.js';
import { Chore } from './agenda.js';

export class ChargeSearch {
  /** The place on the curve that the voltage shows. */
  private found = 0.5;

  constructor(
    private readonly filter: Filter,
    private readonly belief: Belief,
  ) {}

  /** Does one of the search's chores. Returns those that it adds. */
  do(chore: Chore): number {
    const { filter } = this;
    const { measurement, kalman, knots } = filter;
    const P = kalman.covariance;
    const { start } = this.belief;
    switch (chore) {
      case Chore.questionGuess:
        P[packed(INHERITED, INHERITED)] = square(
          min(filter.settings.oneC_A * filter.port.lag_per_A, tuning.GUESS_SIGMA),
        );
        return this.look();
      case Chore.judgeGuess:
        return this.judgeGuess();
      case Chore.begin:
        this.forgetPast();
        return this.look();
      case Chore.lookAgain:
        // The model's tables are read at the SoC found, which moves what is found.
        this.readTablesThere();
        return this.look();
      case Chore.inherit:
        this.readTablesThere();
        this.allowForLag();
        return 0;
      case Chore.doubtLag:
        // The model has the lag of the load that was counted across a hole, which may be well out.
        start[Start.odds] = tuning.IDLE_ODDS;
        start[Start.idleLag] *= tuning.ERROR_TAIL / tuning.IDLE_LAG;
        return 0;
      case Chore.find:
        return this.look();
      case Chore.refit:
        this.found = knots.place + measurement.shift;
        filter.shift = measurement.shift;
        filter.rebase();
        return this.refit();
      case Chore.excuse:
        if (measurement.surprise <= tuning.GATE) return 0;
        // What no place explains must not be learned as the battery's.
        P[packed(ERROR, ERROR)] += measurement.surprise * measurement.variance;
        return this.refit();
      case Chore.moveAlongLine:
        measurement.updateFirst();
        return 0;
      default:
        this.moveToPosterior();
        return 0;
    }
  }

  /** The load of the first minutes stands in for the load before them. */
  followLoad(): void {
    const { filter } = this;
    const { start } = this.belief;
    const { dt_s, held_A } = filter.sample;
    const age_s = (start[Start.age_s] = min(start[Start.age_s] + dt_s, tuning.SLOW_S));
    if (age_s >= tuning.SLOW_S) return;
    start[Start.lag_per_A] = filter.port.lag_per_A;
    start[Start.load_A] += ((held_A - start[Start.load_A]) * dt_s) / (age_s + tuning.LASTING_S);
  }

  private look(): Chore {
    this.filter.weighAlone();
    this.filter.measurement.begin();
    return Chore.fit;
  }

  /** A guess is dropped if the voltage says so much more that the guess could only bias it, or else rules it out. */
  private judgeGuess(): number {
    const { measurement, kalman } = this.filter;
    const P = kalman.covariance;
    const lagVariance = P[packed(INHERITED, INHERITED)];
    const voltageVariance = measurement.priorVariance - P[0] - lagVariance + measurement.shiftVariance;
    if (P[0] <= tuning.GATE * max(voltageVariance, square(tuning.OVERRUN))) return Chore.suspectCharge;
    P[0] += 1;
    return 0;
  }

  private forgetPast(): void {
    const { filter } = this;
    const { kalman, port, settings, now } = filter;
    now.history[History.age] = 0;
    filter.reset(INHERITED);
    filter.reset(FIRST_BRANCH);
    filter.reset(ERROR);
    const unknown_A = this.isBusy() ? tuning.START_C * settings.oneC_A : settings.quiet_A;
    kalman.covariance[packed(ERROR, ERROR)] += square(unknown_A * port.resistance_ohm);
  }

  private readTablesThere(): void {
    const { filter } = this;
    filter.soc = clamp(filter.knots.place + filter.measurement.shift, 0, 1);
    filter.place();
    filter.port.dt_s = 0;
    filter.model.project();
  }

  /** Allows for whatever load came before. */
  private allowForLag(): void {
    const { kalman, port, settings, measurement, soc } = this.filter;
    const { start } = this.belief;
    // No lag is larger than the charge that has been drawn.
    const depth = min(1 - soc + Math.sqrt(measurement.shiftVariance), 1);
    const lag = min(settings.oneC_A * port.lag_per_A, depth);
    kalman.covariance[packed(INHERITED, INHERITED)] = square(lag);
    // A second try at a start follows whatever the first one followed.
    const isRetry = start[Start.odds] > 0 && start[Start.age_s] < tuning.QUICK_S;
    if (!isRetry) start[Start.odds] = this.isBusy() ? tuning.BUSY_ODDS : tuning.IDLE_ODDS;
    start[Start.age_s] = start[Start.load_A] = 0;
    start[Start.idleLag] = tuning.IDLE_LAG * lag;
    start[Start.depth] = depth;
    start[Start.lag_per_A] = port.lag_per_A;
  }

  /** The knots that matter are those at the place found. */
  private refit(): Chore {
    const { filter } = this;
    const { knots } = filter;
    knots.place = this.found;
    knots.invert();
    knots.locate();
    filter.weigh();
    filter.measurement.begin();
    return Chore.fit;
  }

  private moveToPosterior(): void {
    const { filter } = this;
    const { kalman, knots } = filter;
    filter.measurement.matchPosterior();
    // Over a long way the warp is no line, so the charge is set from the place.
    filter.place();
    const { charge } = knots;
    knots.place = this.found;
    knots.invert();
    kalman.mean[CHARGE] += knots.charge - charge;
    filter.settle();
  }

  private isBusy(): boolean {
    return abs(this.filter.sample.steady_A) > this.filter.settings.quiet_A;
  }
}
