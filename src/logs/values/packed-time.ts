// A date and a time written as one number, such as 615095030 for 09:50:30 on the 15th of June.
import { DAY_S, midnight_s } from './times.js';

/** In the order in which they are tried. Leading zeros may be missing, and `SSS` is milliseconds. */
export const PACKINGS = [
  'YYYYMMDDhhmmssSSS',
  'YYYYMMDDhhmmss',
  'YYYYMMDDhhmm',
  'YYMMDDhhmmss',
  'MMDDhhmmss',
  'hhmmss',
] as const;
export type Packing = (typeof PACKINGS)[number];

/** Stands in where the year is not written. The 29th of February is allowed for when it is met. */
const COMMON_YEAR = 2001;

export function packingNamed(text: string | undefined): Packing | undefined {
  return PACKINGS.find((packing) => packing.toLowerCase() === text?.toLowerCase().replace(/^mdd/, 'mmdd'));
}

/** A spreadsheet may group the digits in thousands. One group alone could be decimals. */
function ungrouped(field: string): string {
  const mark = /^\s*\d{1,3}([.,' \u00a0\u202f’])\d{3}\1\d{3}/.exec(field)?.[1];
  return mark ? field.replaceAll(mark, '') : field;
}

/** Reads a column of them in turn, in seconds. A year or a day that is not written is counted as it passes. */
export class PackedClock {
  private base_s = 0;
  private last_s = NaN;
  private hadLeapDay = false;

  constructor(private readonly packing: Packing) {}

  parse(field: string): number {
    const { packing } = this;
    const [, whole, decimals = '0'] = /^\s*['"=]*(\d+)(?:[.,](\d*))?"?\s*$/.exec(ungrouped(field)) ?? [];
    if (!whole || whole.length > packing.length) return NaN;
    const digits = whole.padStart(packing.length, '0');
    const part = (letter: string, absent = 0): number =>
      packing.includes(letter)
        ? Number(digits.slice(packing.indexOf(letter), packing.lastIndexOf(letter) + 1))
        : absent;
    const [year, hour, minute, second] = [part('Y', NaN), part('h'), part('m'), part('s')];
    if (hour > 23 || minute > 59 || second > 59) return NaN;
    if (packing.startsWith('YYYY') && (year < 1990 || year > 2099)) return NaN;
    const clock_s = 3600 * hour + 60 * minute + second + part('S') / 1000 + Number(`0.${decimals}`);
    if (packing.startsWith('Y')) return midnight_s(year, part('M'), part('D')) + clock_s;
    return packing === 'hhmmss'
      ? this.runOn(clock_s, DAY_S)
      : this.runOn(this.day_s(part('M'), part('D')) + clock_s, (this.hadLeapDay ? 366 : 365) * DAY_S);
  }

  private day_s(month: number, day: number): number {
    const isLeapDay = month === 2 && day === 29;
    this.hadLeapDay ||= isLeapDay;
    if (isLeapDay) return midnight_s(COMMON_YEAR, 3, 1);
    return midnight_s(COMMON_YEAR, month, day) + (this.hadLeapDay && month > 2 ? DAY_S : 0);
  }

  private runOn(time_s: number, period_s: number): number {
    if (this.last_s - time_s > period_s / 2) {
      this.base_s += period_s;
      this.hadLeapDay = false;
    }
    if (!Number.isNaN(time_s)) this.last_s = time_s;
    return this.base_s + time_s;
  }
}
