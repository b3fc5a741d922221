// The cells' filters take turns, so that no one sample pays for them all.
import { abs, clamp, max, min, zeros } from '../../model/math.js';
import type { Estimator } from '../estimator.js';
import { Start } from '../filter/belief.js';
import { Flag } from '../status.js';
import { WINDOW_S, WINDOW_TRAVEL } from '../tuning.js';
import { Deviation, type Deviations } from './deviations.js';
import { Sum, type CellReadings } from './readings.js';

const enum Turn {
  /** The number of turns that are owed, and whose is next. */
  owed,
  next,
  count,
}

/**
 * Every cell has a turn in a round, which lasts one of the mean filter's windows for each so many cells, up to the
 * second. Cells drift apart far more slowly than they move together.
 */
const CELLS_TO_A_WINDOW = 2;
const MOST_WINDOWS = 8;
/** A cell that leads by this much more than any filter expects has news, as on a knee. A round is then one window. */
const UNFORESEEN_V = 0.025;
/** The pack is summed up after each group of this many turns. A start hurries no more than a group into a sample. */
const GROUP = 3;

export class Turns {
  readonly state = zeros(Turn.count);
  private readonly windows: number;

  constructor(
    private readonly mean: Estimator,
    private readonly deviations: Deviations,
    private readonly readings: CellReadings,
  ) {
    this.windows = clamp(deviations.count / CELLS_TO_A_WINDOW, 1, MOST_WINDOWS);
  }

  /** After the mean filter's sample, which leaves the model evaluated. Returns whether any cell had a turn. */
  take(): boolean {
    const { state, mean, deviations, readings } = this;
    const { state: cells, count } = deviations;
    const { dt_s, held_A } = mean.guard;
    const drawn = clamp((held_A * dt_s) / mean.filter.settings.capacity_As, -1, 1);
    for (let at = Deviation.drawn, end = cells.length; at < end; at += Deviation.count) cells[at] += drawn;
    const isUsable = readings.hasAny && !(mean.status & (Flag.badCurrent | Flag.badVoltage | Flag.stuckVoltage));
    const { discharge, charge } = mean.lookout;
    const unforeseen_V = max(discharge.lead_V - discharge.expectedLead_V, charge.lead_V - charge.expectedLead_V);
    const windows = isUsable && unforeseen_V > UNFORESEEN_V ? 1 : this.windows;
    // The first rounds are short, as there is most to learn.
    const round_s = min(windows * WINDOW_S, mean.belief.start[Start.age_s] / 4);
    // A sample that ends the mean filter's window has work enough. The cells wait, unless every sample does.
    const { agenda } = mean.supervisor;
    const isDue = mean.supervisor.isDue || agenda.pending > 0;
    const hurried = isDue ? 0 : min((count * dt_s) / (round_s + 1e-9), GROUP);
    // The turns that a hole missed are not made up.
    const rounds = mean.status & Flag.gap ? 0 : max(dt_s / WINDOW_S, abs(drawn) / WINDOW_TRAVEL) / windows;
    state[Turn.owed] += min(max(count * rounds, hurried), count);
    // Turns wait for readings, or they could fall into step with sparse ones. Only a count that grows stale goes on.
    const staleAt = (state[Turn.next] | 0) * Deviation.count + Deviation.drawn;
    if (!isUsable && abs(cells[staleAt]) <= 2 * windows * WINDOW_TRAVEL) {
      state[Turn.owed] = min(state[Turn.owed], 2 * GROUP);
      return false;
    }
    if (state[Turn.owed] < min(isDue ? 2 * GROUP : GROUP, count)) return false;
    deviations.drop_V = readings.state[Sum.drop_V];
    deviations.elapsed_s = max(round_s, dt_s);
    let turns = 0;
    // No cell has two turns at one reading. A bounded step has time for one in all, and keeps no long backlog.
    if (agenda.isBounded) state[Turn.owed] = min(state[Turn.owed], 2 * GROUP);
    for (const most = agenda.isBounded ? 1 : count; state[Turn.owed] >= 1 && turns < most; turns++) {
      const cell = state[Turn.next] | 0;
      deviations.isRead = isUsable && readings.used_V[cell] > 0;
      // A cell that alone is not read is waited for too, but only while few turns are owed.
      if (isUsable && !deviations.isRead && state[Turn.owed] < 2 * GROUP) break;
      state[Turn.next] = (cell + 1) % count;
      state[Turn.owed]--;
      deviations.correct(cell);
    }
    return turns > 0;
  }
}
