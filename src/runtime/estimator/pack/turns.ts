// The cells' filters take turns, so that no one sample pays for them all.
import { abs, clamp, max, min, zeros } from '../../model/math.js';
import type { Estimator } from '../estimator.js';
import { Start } from '../filter/belief.js';
import { Flag } from '../status.js';
import { Deviation, type Deviations } from './deviations.js';
import { Sum, type CellReadings } from './readings.js';

const enum Turn {
  /** The number of turns that are owed, and whose is next. */
  owed,
  next,
  count,
}

/** Every cell has a turn in this time, or in this travel. Cells drift apart far more slowly than they move together. */
const ROUND_S = 80;
const ROUND_TRAVEL = 0.01;
/** The pack is summed up after each group of this many turns. A start hurries no more than a group into a sample. */
const GROUP = 3;

export class Turns {
  readonly state = zeros(Turn.count);

  constructor(
    private readonly mean: Estimator,
    private readonly deviations: Deviations,
    private readonly readings: CellReadings,
  ) {}

  /** After the mean filter's sample, which leaves the model evaluated. Returns whether any cell had a turn. */
  take(): boolean {
    const { state, mean, deviations, readings } = this;
    const { cells, count } = deviations;
    const { dt_s, held_A } = mean.guard;
    const drawn = clamp((held_A * dt_s) / mean.filter.settings.capacity_As, -1, 1);
    for (let cell = 0; cell < count; cell++) cells[cell][Deviation.drawn] += drawn;
    // The first rounds are short, as there is most to learn.
    const round_s = min(ROUND_S, mean.belief.start[Start.age_s] / 4);
    const hurried = min(dt_s < round_s ? (count * dt_s) / round_s : count, GROUP);
    const usual = count * max(dt_s / ROUND_S, abs(drawn) / ROUND_TRAVEL);
    state[Turn.owed] += min(max(usual, hurried), count);
    if (state[Turn.owed] < min(GROUP, count)) return false;
    const isUsable = !(mean.status & (Flag.badCurrent | Flag.badVoltage | Flag.stuckVoltage));
    deviations.drop_V = readings.state[Sum.drop_V];
    deviations.elapsed_s = max(round_s, dt_s);
    // No cell has two turns at one reading.
    for (let turn = 0; state[Turn.owed] >= 1 && turn < count; turn++) {
      const cell = state[Turn.next] | 0;
      state[Turn.next] = (cell + 1) % count;
      state[Turn.owed]--;
      deviations.isRead = isUsable && readings.used_V[cell] > 0;
      deviations.correct(cell);
    }
    return true;
  }
}
