// Times as text: durations such as 29:20:19.688 or "2d 01:00:00", and dates in the usual spellings.
import { InputError } from '../../files/errors.js';

const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const dateOrderNamed = (text: string | undefined): DateOrder | undefined =>
  DATE_ORDERS.find((order) => order === text);

export const DAY_S = 86400;
const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const CLOCK =
  /(\d+):(\d{1,2})(?::(\d{1,2}))?(?:[.,:](\d+))?\s*(?:([ap])\.?m\.?)?\s*(z|utc|gmt)?\s*(?:([-+])(\d\d):?(\d\d)?)?/i;
const DAYS = /^(\d+)\s*(?:d|days?,?|[.-])?$/i;
const COMPACT = /^(\d{4})(\d\d)(\d\d)[T_ -](\d\d):?(\d\d):?(\d\d)(.*)$/i;

interface Stamp {
  /** What stands beside the clock: nothing, a count of days, or a date. */
  rest: string;
  clock_s: number;
}

function split(field: string): Stamp | undefined {
  const text = field
    .trim()
    .replace(/^['"=]+|"$/g, '')
    .replace(COMPACT, '$1-$2-$3 $4:$5:$6$7');
  if (text.length > 60) return undefined;
  const match = CLOCK.exec(text.replace(/^(\d+):(?=\d\d:\d\d:\d\d(\.|$))/, '$1d '));
  if (!match) return /^\w+([-/. ])\w+(\1|, )\d+$/.test(text) ? { rest: text, clock_s: 0 } : undefined;
  const [, first, second, third, decimals, half, , zoneSign, zoneHours, zoneMinutes] = match;
  const rest = `${match.input.slice(0, match.index)} ${match.input.slice(match.index + match[0].length)}`;
  // Two fields are minutes and seconds if they carry decimals, as a spreadsheet shows them.
  const [hours, minutes, seconds] = (
    third === undefined && decimals ? [0, first, second] : [first, second, third ?? 0]
  ).map(Number);
  if (seconds > 60 || (minutes > 59 && !(third === undefined && decimals))) return undefined;
  const hour = half ? (hours % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hours;
  const zone_s = zoneSign ? Number(`${zoneSign}1`) * (3600 * Number(zoneHours) + 60 * Number(zoneMinutes ?? 0)) : 0;
  return {
    rest: rest.trim().replace(/(?<=\d)T$|[,_]$/i, ''),
    clock_s: 3600 * hour + 60 * minutes + seconds + Number(`0.${decimals ?? 0}`) - zone_s,
  };
}

export function midnight_s(year: number, month: number, day: number): number {
  const date = new Date(Date.UTC(year < 100 ? 2000 + year : year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() / 1000 : NaN;
}

/** A date under each order that could be meant. Where the text leaves no doubt, all three agree. */
function readDate(text: string): Record<DateOrder, number> {
  const all = (value_s: number) => ({ dmy: value_s, mdy: value_s, ymd: value_s });
  const numbers = text.match(/\d+/g) ?? [];
  const [a, b, c] = numbers.map(Number);
  const month = MONTHS.findIndex((name) => text.toLowerCase().includes(name)) + 1;
  const isYearFirst = numbers[0]?.length === 4;
  if (month > 0 && numbers.length === 2) return all(isYearFirst ? midnight_s(a, month, b) : midnight_s(b, month, a));
  if (numbers.length !== 3) return all(NaN);
  if (isYearFirst) return all(midnight_s(a, b, c));
  return { dmy: midnight_s(c, b, a), mdy: midnight_s(c, a, b), ymd: numbers[2].length > 2 ? NaN : midnight_s(a, b, c) };
}

export type TimeKind = 'duration' | 'date';

export function timeKind(field: string): TimeKind | undefined {
  const stamp = split(field);
  if (!stamp) return undefined;
  if (stamp.rest === '' || DAYS.test(stamp.rest)) return 'duration';
  return Object.values(readDate(stamp.rest)).some(Number.isFinite) ? 'date' : undefined;
}

export class AmbiguousDate extends Error {}

/** For evidence: a date in doubt is no time. */
export function unlessAmbiguous(read: () => number): number {
  try {
    return read();
  } catch (error) {
    if (error instanceof AmbiguousDate) return NaN;
    throw error;
  }
}

/** Turns a date that could be either of two into a question for the user. */
export function askingForOrder(name: string, line: number, read: () => number): number {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof AmbiguousDate)) throw error;
    throw new InputError(
      `${name} line ${line}: the date goes ${error.message}, and day and month cannot be told apart. ` +
        'Pass --unit time=dmy or --unit time=mdy.',
    );
  }
}

/**
 * Reads a column of times, in seconds; dates count from the first one read. Whether 01/02 is in January or February
 * matters only when the date changes, and then the order that makes it the next day is the one meant.
 */
export class TimeParser {
  private orders: DateOrder[];
  private date: string | undefined;
  private days: Record<DateOrder, number> | undefined;
  private base_s = 0;
  private last_s = NaN;

  constructor(order?: DateOrder) {
    this.orders = order ? [order] : [...DATE_ORDERS];
  }

  parse(field: string): number {
    const stamp = split(field);
    if (!stamp) return NaN;
    if (stamp.rest === '') {
      // A time of day passes midnight.
      const isNextDay = this.last_s > DAY_S - 3600 && this.last_s < DAY_S && stamp.clock_s < 3600;
      if (isNextDay) this.base_s += DAY_S;
      return this.base_s + (this.last_s = stamp.clock_s);
    }
    const days = DAYS.exec(stamp.rest);
    if (days) return Number(days[1]) * DAY_S + stamp.clock_s;
    return stamp.rest === this.date || this.moveTo(stamp.rest) ? this.base_s + stamp.clock_s : NaN;
  }

  private moveTo(date: string): boolean {
    const days = readDate(date);
    const before = this.days;
    let orders = this.orders.filter((order) => Number.isFinite(days[order]));
    if (orders.length === 0) return false;
    if (before) {
      const step_s = (order: DateOrder): number => days[order] - before[order];
      if (new Set(orders.map(step_s)).size > 1) orders = orders.filter((order) => Math.abs(step_s(order)) <= DAY_S);
      if (new Set(orders.map(step_s)).size !== 1) throw new AmbiguousDate(`from "${this.date}" to "${date}"`);
      this.base_s += step_s(orders[0]);
    }
    [this.orders, this.date, this.days] = [orders, date, days];
    return true;
  }
}
