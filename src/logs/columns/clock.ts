// Which column tells the time, and how it is written.
import { InputError } from '../../files/errors.js';
import { median, parseNumber, stepsOf, type DecimalMark } from '../values/numbers.js';
import { PackedClock, packingNamed, PACKINGS, type Packing } from '../values/packed-time.js';
import {
  dateOrderNamed,
  timeKind,
  TimeParser,
  unlessAmbiguous,
  type DateOrder,
  type TimeKind,
} from '../values/times.js';
import { findUnit, usualUnit, type Unit } from '../values/units.js';
import { numberIn, type Column } from './column.js';
import type { Heading } from './heading.js';
import type { Offer, Picker } from './picker.js';
import { Standing } from './words.js';

export interface TimeColumn extends Column {
  kind: TimeKind | 'number';
  /** How a date is written as one number. */
  packing?: Packing;
  order?: DateOrder;
  /** A column with the date, where this one has only the time of day. */
  dateIndex?: number;
  /** It starts again at each step. */
  restarts?: boolean;
  /** There is no such column: each reading of the current comes this long after the last. */
  interval_s?: number;
}

export interface Clocks {
  time: TimeColumn;
  /** A wall clock beside the time, if there is one. */
  clock: TimeColumn | undefined;
  isNewestFirst: boolean;
}

/** A candidate, with its first rows' times. */
interface Timeline {
  column: TimeColumn & Offer;
  times_s: number[];
}

/** The years 1995 to 2064 in a spreadsheet's count of days. */
const SERIAL_DAYS = [35_000, 60_000];
/** The years 2001 to 2096 in seconds since 1970. */
const EPOCH_S = [1e9, 4e9];
const COMPACT_DATE = /^\s*(19|20)\d\d[01]\d[0-3]\d\s*$/;

export function stampOf(row: string[], { index, dateIndex, packing }: TimeColumn): string {
  const field = row[index] ?? '';
  if (dateIndex === undefined) return field;
  return packing ? `${row[dateIndex]}${field.trim().padStart(6, '0')}` : `${row[dateIndex]} ${field}`;
}

/** Reads a column's stamps in turn, in seconds. It may throw AmbiguousDate. */
export function timeReader(column: TimeColumn, mark: DecimalMark): (stamp: string) => number {
  if (column.kind === 'number') return (stamp) => numberIn(stamp, column, mark) * column.unit.scale;
  const parser = column.packing ? new PackedClock(column.packing) : new TimeParser(column.order);
  return (stamp) => parser.parse(stamp);
}

/** As `timeReader`, but of whole rows, and NaN for a date in doubt. */
export function lenientTimeReader(column: TimeColumn, mark: DecimalMark): (row: string[]) => number {
  const read = timeReader(column, mark);
  return (row) => unlessAmbiguous(() => read(stampOf(row, column)));
}

/** An epoch's size tells its unit, and so does a spreadsheet's day number. */
function impliedUnit(values: number[], title: string): Unit | undefined {
  const size = median(values);
  const step = median(stepsOf(values).map((change) => Math.abs(change) || NaN));
  const isDayNumber = size > SERIAL_DAYS[0] && size < SERIAL_DAYS[1];
  if (isDayNumber && step < (/date|stamp/i.test(title) ? 0.009 : 0.0009)) return findUnit('time', 'd');
  const units = ['ms', 'us', 'ns'].map((name) => findUnit('time', name)!);
  return units.find(({ scale }) => size * scale > EPOCH_S[0] / 10 && size * scale < 25 * EPOCH_S[1]);
}

/** A plain count soon has a 60 in its seconds. A packed one never does, and leaps by 40 more at each minute. */
function impliedPacking(fields: string[], values: number[]): Packing | undefined {
  const usualSteps = (times: number[]): number => {
    const steps = stepsOf(times).filter((step) => step !== 0);
    const usual = median(steps);
    return steps.filter((step) => Math.abs(step - usual) < 1e-3).length;
  };
  const minutes = new Set(values.map((value) => Math.floor(value / 100))).size;
  const seconds = new Set(values.map((value) => Math.floor(value % 100))).size;
  const digits = Math.floor(median(values)).toFixed(0).length;
  return PACKINGS.find((packing) => {
    const clock = new PackedClock(packing);
    const times_s = fields.map((field) => clock.parse(field));
    if (times_s.filter(Number.isNaN).length > fields.length / 100) return false;
    if (packing.startsWith('Y')) return digits >= packing.length;
    const isUnlikelyByChance = minutes > 3 && (packing !== 'hhmmss' || seconds >= 20);
    return (
      isUnlikelyByChance ||
      (usualSteps(times_s) > usualSteps(values) && (minutes > 3 || packing !== 'hhmmss') && fields.length >= 10)
    );
  });
}

class ClockChoice {
  private readonly data: string[][];
  private readonly given: string | undefined;

  constructor(
    private readonly picker: Picker,
    private readonly heading: Heading,
    private readonly mark: DecimalMark,
  ) {
    this.data = heading.data;
    this.given = picker.overrides.units?.time;
  }

  choose(name: string): Clocks | undefined {
    const { picker } = this;
    const offers = (['time', 'clock', 'stepTime'] as const).map((role) => picker.offers(role));
    const [times, clocks, steps] = offers.map((ofRole) => ofRole.flatMap((offer) => this.timelineOf(offer) ?? []));
    const dates = offers[1].concat(offers[0]).find((offer) => this.hasOnlyDates(offer));
    const wall = clocks.filter(({ column }) => column.index !== dates?.index);
    const own = steps.map((line) => ({ ...line, column: { ...line.column, restarts: true } }));
    const counts = times.filter(({ column }) => column.index !== dates?.index);
    // A column that only mentions time, such as a time to go, does not come before a clock.
    const isNamed = counts[0]?.column.rank > Standing.battery || picker.isGiven('time');
    const ordered = isNamed ? [counts] : [counts.filter(advances), wall, own, counts, this.untitled()];
    const found = ordered.find((lines) => lines.length > 0);
    if (!found) return offers.flat().length > 0 ? this.refuse(name, offers.flat()[0]) : undefined;

    const first = this.first(found);
    const finer = picker.isGiven('time') ? undefined : [...counts, ...wall].find((other) => isFiner(other, first));
    if (finer)
      picker.notes.push(`time: "${first.column.title}" repeats itself, so the finer "${finer.column.title}" is used`);
    const chosen = dates ? this.withDate(finer ?? first, dates) : (finer ?? first);
    const time = chosen.column;
    const clock = wall.find((line) => line.column.index !== time.index && isWallClock(line))?.column;
    const [forward, back] = directions(chosen);
    return {
      time,
      clock: picker.isGiven('time') || time.kind === 'date' || (isWallClock(chosen) && finer) ? undefined : clock,
      isNewestFirst: back > 1 && back > 4 * forward,
    };
  }

  /** Several titles may be equally good. They are no ambiguity if they keep the same time. */
  private first(lines: Timeline[]): Timeline {
    const equals = lines.filter(({ column }) => column.rank === lines[0].column.rank);
    const running = equals.some(advances) ? equals.filter(advances) : equals;
    const units = new Set(running.map(({ column }) => `${column.kind} ${column.unit.name}`));
    if (units.size === running.length || running.every((line) => keepTime(line, running[0]))) return running[0];
    throw this.picker.ambiguity(
      'time',
      running.map(({ column }) => column),
    );
  }

  private timelineOf(offer: Offer): Timeline | undefined {
    const fields = this.data.map((row) => row[offer.index] ?? '').filter((field) => field.trim() !== '');
    const kind = fields.slice(0, 20).map(timeKind).findLast(Boolean);
    if (kind) return this.along({ ...offer, kind, order: dateOrderNamed(this.given) });
    const values = fields.map((field) => parseNumber(field, this.mark));
    if (Number.isNaN(median(values))) return undefined;
    const isOpen = offer.unitFrom === 'nobody';
    const packing = packingNamed(this.given) ?? (isOpen ? impliedPacking(fields, values) : undefined);
    if (packing) return this.along({ ...offer, kind: 'date', packing });
    return this.along({ ...offer, kind: 'number', unit: (isOpen && impliedUnit(values, offer.title)) || offer.unit });
  }

  private along(column: Timeline['column']): Timeline {
    return { column, times_s: this.data.map(lenientTimeReader(column, this.mark)).filter(Number.isFinite) };
  }

  /** Where no title names a time, a column of dates or of epochs that runs on is one. */
  private untitled(): Timeline[] {
    const { header } = this.picker;
    if (this.picker.isGiven('clock')) return [];
    const looksLikeTime = (field = ''): boolean => timeKind(field) !== undefined || /^\s*[12]\d{9}/.test(field);
    const lines = [...header.titles.keys()].flatMap((index) => {
      const offer = looksLikeTime(this.data[0][index]) && this.picker.describe('clock', { index, rank: 0 });
      return (offer && this.timelineOf(offer)) || [];
    });
    return lines.filter(advances).slice(0, 1);
  }

  private hasOnlyDates({ index }: Offer): boolean {
    const isDate = (field = ''): boolean =>
      COMPACT_DATE.test(field) || (timeKind(field) === 'date' && !field.includes(':'));
    return (
      /date|datum|day|日期/i.test(this.picker.header.titles[index]) &&
      this.data.slice(0, 20).every((row) => isDate(row[index]))
    );
  }

  private withDate(line: Timeline, { index: dateIndex }: Offer): Timeline {
    const { column } = line;
    if (column.kind === 'duration') return this.along({ ...column, kind: 'date', dateIndex });
    const isPacked = column.packing === 'hhmmss' && COMPACT_DATE.test(this.data[0][dateIndex]);
    return isPacked ? this.along({ ...column, packing: 'YYYYMMDDhhmmss', dateIndex }) : line;
  }

  private refuse(name: string, { index, title }: Offer): never {
    throw new InputError(
      `${name} line ${this.heading.firstLine}: "${this.data[0][index]}" in column "${title}" is no number, ` +
        'duration or date with a time. Choose another with --column time=TITLE.',
    );
  }
}

function directions({ times_s }: Timeline): [forward: number, back: number] {
  const steps = stepsOf(times_s);
  return [steps.filter((step) => step > 0).length, steps.filter((step) => step < 0).length];
}

function advances(line: Timeline): boolean {
  const [forward, back] = directions(line);
  return Math.max(forward, back) > 4 * Math.min(forward, back);
}

const span_s = ({ times_s }: Timeline): number => times_s.at(-1)! - times_s[0];
const isWallClock = ({ column, times_s }: Timeline): boolean => column.kind === 'date' || times_s[0] > 1e8;

/** To within two ticks of the coarser. */
function keepTime(a: Timeline, b: Timeline): boolean {
  const tick_s = (line: Timeline): number => median(stepsOf(line.times_s).map((step) => Math.abs(step) || NaN));
  return Math.abs(span_s(a) - span_s(b)) <= 2 * Math.max(tick_s(a), tick_s(b)) + 0.01 * Math.abs(span_s(a));
}

function isFiner(other: Timeline, line: Timeline): boolean {
  const ticks = (one: Timeline): number => Math.max(...directions(one));
  return ticks(other) > 1.5 * ticks(line) && advances(other) && (ticks(line) === 0 || keepTime(other, line));
}

/** Nothing if no column could be a time. */
export function chooseClocks(name: string, picker: Picker, heading: Heading, mark: DecimalMark): Clocks | undefined {
  return new ClockChoice(picker, heading, mark).choose(name);
}

export function clocksAtInterval(interval_s: number): Clocks {
  const time = { index: -1, title: '--interval', unit: usualUnit('time'), unitFrom: 'user', kind: 'number' } as const;
  return { time: { ...time, interval_s }, clock: undefined, isNewestFirst: false };
}
