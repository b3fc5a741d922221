// How often each signal is read, and whether its silence means "unchanged".
import type { JoinedSignal, JoinPlan } from '../samples/joiner.js';
import { median, quantile, stepsOf, sum } from '../values/numbers.js';
import type { Column, Columns } from './column.js';
import type { Excerpt } from './excerpt.js';

export interface Rhythm extends Omit<JoinPlan, 'signals'> {
  of(column: Column | undefined): Omit<JoinedSignal, 'kind'>;
  /** For a time whose unit turns out to be this many times what it seemed. */
  scaled(factor: number): Rhythm;
}

const FEWEST_READINGS = 3;
/** An interval over this many times the shortest usual one is a silence. */
const SILENT = 1.5;
/** All signals may be silent for this long, or for three times as long as they often are, before it is a hole. */
const LEAST_PATIENCE_S = 900;
const MOST_PATIENCE_S = 3 * 3600;

const shareOf = (count: number, total: number): number => count / total || 0;

class Signal {
  readonly rows: number[];
  readonly values: number[];
  readonly intervals_s: number[];
  /** The shortest usual interval: that at which a source which sends on change looks for one. */
  readonly poll_s: number;

  constructor(column: Column, excerpt: Excerpt) {
    ({ rows: this.rows, values: this.values } = excerpt.raw(column));
    this.intervals_s = stepsOf(this.rows.map((row) => excerpt.times_s[row]));
    this.poll_s = quantile(
      this.intervals_s.map((interval_s) => (interval_s > 0 ? interval_s : NaN)),
      0.1,
    );
  }

  /** It has silences, and does not repeat itself but after one. */
  get isOnChange(): boolean {
    const { values, intervals_s } = this;
    if (values.length < FEWEST_READINGS) return true;
    const isSilence = (interval_s: number): boolean => interval_s > SILENT * this.poll_s;
    const repeats = intervals_s.filter((interval_s, k) => !isSilence(interval_s) && values[k + 1] === values[k]);
    return repeats.length <= values.length / 100 && sum(intervals_s.filter(isSilence)) > 0.05 * sum(intervals_s);
  }
}

/**
 * Full rows may be written only when something changes. A silence then ends in a step of the current, where a
 * cycler's long intervals lie between its steps, and a logger's holes are few.
 */
function areRowsOnChange(current: Signal, voltage: Signal | undefined): boolean {
  const { values, intervals_s, poll_s } = current;
  const isStep = (k: number): boolean =>
    Math.abs(values[k + 1] - values[k]) > 0.2 * Math.max(Math.abs(values[k + 1]), Math.abs(values[k]));
  const silences = [...intervals_s.keys()].filter((k) => intervals_s[k] > 3 * poll_s);
  const repeats = [...intervals_s.keys()].some(
    (k) => values[k + 1] === values[k] && voltage?.values[k + 1] === voltage?.values[k],
  );
  return (
    !repeats &&
    silences.length >= Math.max(FEWEST_READINGS, 0.25 * values.length) &&
    silences.filter(isStep).length > 0.5 * silences.length
  );
}

/** Nothing if each row is a whole sample. Scattered blanks do not make it otherwise. */
export function findRhythm(
  columns: Columns,
  excerpt: Excerpt,
  isOnChange: boolean,
  mayRowsBeOnChange: boolean,
): Rhythm | undefined {
  const { current, chargeCurrent, voltage, cells, minCell, maxCell } = columns;
  const known = new Map<Column, Signal>();
  const signalOf = (column: Column): Signal =>
    known.get(column) ?? known.set(column, new Signal(column, excerpt)).get(column)!;
  const present = (...list: (Column | undefined)[]): Signal[] =>
    list.flatMap((column) => (column && excerpt.has(column) ? [signalOf(column)] : []));
  const currents = present(current, chargeCurrent);
  const [lead] = present(voltage, ...cells.slice(0, 1), minCell);
  if (currents.length === 0) return undefined;

  const hasCurrent = new Uint8Array(excerpt.times_s.length);
  for (const { rows } of currents) for (const row of rows) hasCurrent[row] = 1;
  const currentTimes_s = excerpt.times_s.filter((_, row) => hasCurrent[row]);
  const together = ({ rows }: Signal): number => rows.reduce((count, row) => count + hasCurrent[row], 0);
  const isApart = (signal: Signal): boolean =>
    signal.rows.length >= FEWEST_READINGS &&
    together(signal) < 0.1 * Math.min(signal.rows.length, currentTimes_s.length);
  const slow = present(columns.temperature, columns.minTemperature, columns.ambient, cells[0], minCell, maxCell);
  const skipsCurrent = lead && shareOf(together(lead), lead.rows.length) < 0.9;
  const skipsVoltage = lead && shareOf(together(lead), currentTimes_s.length) < 0.9;
  const isCurrentOnChange =
    isOnChange ||
    (skipsCurrent && currents.every((signal) => signal.isOnChange)) ||
    (mayRowsBeOnChange && currents.length === 1 && areRowsOnChange(currents[0], lead));
  const isJoined =
    isCurrentOnChange ||
    (lead && (isApart(lead) || (skipsVoltage && lead.isOnChange))) ||
    slow.some((signal) => shareOf(together(signal), currentTimes_s.length) <= 0.6);
  if (!isJoined) return undefined;

  const polls_s = [...currents, ...(lead ? [lead] : [])].map(({ poll_s }) => poll_s).filter(Number.isFinite);
  const usual_s = (intervals_s: number[]): number =>
    median(intervals_s.map((interval_s) => (interval_s > 0 ? interval_s : NaN)));
  const pace_s = isCurrentOnChange && polls_s.length > 0 ? Math.min(...polls_s) : usual_s(stepsOf(currentTimes_s));
  const silence_s = quantile(stepsOf(excerpt.times_s), 0.9) || 0;
  const scaled = (factor: number): Rhythm => ({
    scaled,
    pace_s: factor * pace_s || 1,
    patience_s: Math.min(Math.max(3 * factor * silence_s, LEAST_PATIENCE_S), MOST_PATIENCE_S),
    of(column) {
      const [signal] = present(column);
      if (!signal) return { isOnChange: isCurrentOnChange, pace_s: 0 };
      const isOwn = !currents.includes(signal) && signal.isOnChange;
      return { isOnChange: isCurrentOnChange || isOwn, pace_s: factor * usual_s(signal.intervals_s) || 0 };
    },
  });
  return scaled(1);
}
