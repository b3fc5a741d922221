// What the cells' filters say of the pack as a whole.
import { clamp, max, min, square, zeros } from '../../model/math.js';
import type { Estimator } from '../estimator.js';
import { Reported } from '../filter/belief.js';
import { CHARGE } from '../filter/states.js';
import { Held } from '../supervisor/guard.js';
import { Watch } from '../supervisor/watch.js';
import { PLATEAU_TOP_V } from '../tuning.js';
import { Deviation, type Deviations } from './deviations.js';
import { EndCells } from './ends.js';

/** Deviations: the limits hold for a cell that is this much further from the typical one than it seems. */
const CELL_CAUTION = 1;
/** SoC: how far the typical cell usually is behind the first that is full, and the deviation of that. */
const USUAL_LAG = 0.04;
const USUAL_LAG_SIGMA = 0.07;

export class Spread {
  /** The mean cell's SoC less the typical one's. */
  readonly state = zeros(1);
  /** Outputs of `place`. */
  readonly cellSoc: number[];
  soc = NaN;
  socMin = NaN;
  socMax = NaN;
  weakest = 0;
  /** The most that any cell lacks of full, in nominal capacities, and the sum of the cells' leads in their models. */
  mostRoom = 0.5;
  total_V = 0.5;
  /** Output of `summarise`: the greatest fade among the cells, beyond the typical one's. */
  worstFade = 0.5;
  private readonly ends: EndCells;
  private leastShift = 0.5;
  private mostShift = 0.5;
  private totalShift = 0.5;
  private totalGrowth = 0.5;
  private totalExpected_V = 0.5;

  constructor(
    private readonly mean: Estimator,
    private readonly deviations: Deviations,
  ) {
    this.cellSoc = zeros(deviations.count);
    this.ends = new EndCells(deviations.state);
  }

  /** After any cell's turn: tells each side of the limits how far its worst cell may be from the typical one. */
  summarise(): void {
    const { state, count } = this.deviations;
    const { discharge, charge } = this.mean.lookout;
    let leastShift = 1;
    let mostShift = -1;
    let leastCautious = 0;
    let mostCautious = 0;
    let least_V = 0;
    let most_V = 0;
    let worstGrowth = 0;
    let worstFade = 0;
    let totalShift = 0;
    let totalGrowth = 0;
    let total_V = 0;
    for (let cell = 0, at = 0; cell < count; cell++, at += Deviation.count) {
      const shift = state[at + Deviation.soc];
      const growth = state[at + Deviation.growth];
      const expected_V = state[at + Deviation.expected_V];
      const doubt = CELL_CAUTION * Math.sqrt(max(state[at + Deviation.covariance], 0));
      if (shift < leastShift) leastShift = shift;
      if (shift > mostShift) mostShift = shift;
      if (shift - doubt < leastCautious) leastCautious = shift - doubt;
      if (shift + doubt > mostCautious) mostCautious = shift + doubt;
      if (expected_V < least_V) least_V = expected_V;
      if (expected_V > most_V) most_V = expected_V;
      if (growth > worstGrowth) worstGrowth = growth;
      if (state[at + Deviation.fade] > worstFade) worstFade = state[at + Deviation.fade];
      totalShift += shift;
      totalGrowth += growth;
      total_V += expected_V;
    }
    discharge.shift = max(-leastShift, 0);
    discharge.cautiousShift = -leastCautious;
    discharge.expectedLead_V = -least_V;
    charge.shift = max(mostShift, 0);
    charge.cautiousShift = mostCautious;
    charge.expectedLead_V = most_V;
    discharge.growth = charge.growth = worstGrowth;
    this.ends.isStale = true;
    this.worstFade = worstFade;
    this.leastShift = leastShift;
    this.mostShift = mostShift;
    this.totalShift = totalShift;
    this.totalGrowth = totalGrowth;
    this.totalExpected_V = total_V;
  }

  recentre(): void {
    const { areExtremes, count } = this.deviations;
    this.state[0] = areExtremes ? 0 : this.totalShift / count;
  }

  /**
   * The first cell is full. On a plateau the typical one cannot show how near it is, but few packs are far out of
   * balance. So that is taken as a measurement, if it says more than the count. The cells that lead stay where they are.
   */
  takeFullCell(): void {
    const { filter, belief } = this.mean;
    const { kalman } = filter;
    const { state } = this.deviations;
    this.leavePlateau();
    if (kalman.covariance[0] <= square(USUAL_LAG_SIGMA)) return;
    const before = kalman.mean[CHARGE];
    kalman.innovation = max(1 - USUAL_LAG - before, 0);
    kalman.measurementNoise = square(USUAL_LAG_SIGMA);
    kalman.observe(CHARGE);
    filter.discard();
    belief.form();
    const moved = kalman.mean[CHARGE] - before;
    for (let at = Deviation.soc; at < state.length; at += Deviation.count) state[at] -= clamp(state[at], 0, moved);
    this.summarise();
    this.recentre();
    this.mean.publish();
    this.place();
    this.mean.publishAdvice();
  }

  /** Until the last cell has had its first turn, the readings say more than the filters. */
  private takeLowestForWeakest(): void {
    const { state, count } = this.deviations;
    let lowest = Deviation.lead_V as number;
    for (let cell = 0, at = lowest; cell < count; cell++, at += Deviation.count) {
      if (state[at] < state[lowest]) lowest = at;
    }
    this.weakest = (lowest / Deviation.count) | 0;
  }

  /** The typical cell of LFP may never reach the top. If the count agrees with the first cell, its band is let go. */
  private leavePlateau(): void {
    const { mean } = this;
    if (mean.lookout.charge.worst_V < PLATEAU_TOP_V || mean.soc < 1 - USUAL_LAG - USUAL_LAG_SIGMA) return;
    mean.supervisor.state[Watch.minusLeastSigma] = 0;
    mean.socSigma = mean.belief.state[Reported.socSigma];
  }

  /** After each sample: puts the cells around the typical one, and tells the owner's figures what is left. */
  place(): void {
    const { mean, cellSoc, ends } = this;
    const { state, count, areExtremes } = this.deviations;
    const { owner, ready } = mean;
    const known = ready ? 1 : NaN;
    const soc = known * mean.soc;
    for (let cell = 0, at = Deviation.soc; cell < count; cell++, at += Deviation.count)
      cellSoc[cell] = known * clamp(soc + state[at], 0, 1);
    // Unless every cell is read, the typical one may be at either end.
    const hasAll = count > 0 && !areExtremes;
    this.mostRoom = owner.room;
    if (count > 0 && ready) {
      ends.soc = soc;
      ends.fade = 1 / mean.sohCapacity;
      ends.measure();
      this.weakest = ends.weakest;
      if (state[state.length - Deviation.count + Deviation.expected_V] === 0) this.takeLowestForWeakest();
      this.mostRoom = hasAll ? ends.mostRoom : max(ends.mostRoom, owner.room);
      owner.drawable = hasAll ? ends.drawable : min(ends.drawable, owner.drawable);
      owner.room = hasAll ? ends.room : min(ends.room, owner.room);
    }
    this.soc = ready ? clamp(soc + this.state[0], 0, 1) : mean.soc;
    this.socMin = known * clamp(soc + (hasAll ? this.leastShift : min(this.leastShift, 0)), 0, this.soc);
    this.socMax = known * clamp(soc + (hasAll ? this.mostShift : max(this.mostShift, 0)), this.soc, 1);
    const drop_V = mean.guard.state[Held.current_A] * mean.filter.port.resistance_ohm;
    this.total_V = hasAll ? this.totalExpected_V - this.totalGrowth * drop_V : 0;
  }
}
