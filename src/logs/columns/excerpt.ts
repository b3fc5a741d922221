// The numbers in the first part of a log, as evidence of what each column is.
import type { Table } from '../shapes/table.js';
import { median, type DecimalMark } from '../values/numbers.js';
import { maySayUnknown } from '../values/sentinels.js';
import type { Quantity } from '../values/units.js';
import { lenientTimeReader, type TimeColumn } from './clock.js';
import { inUnit, numberIn, type Column } from './column.js';
import { isRowOfTotals, type Heading } from './heading.js';

const MOST_ROWS = 100_000;
const MOST_NUMBERS = 500_000;

/** The rows in which a column has a number, and those numbers. */
export interface Readings {
  rows: number[];
  values: number[];
}

/** No battery has a voltage of 0. */
function withoutUnknowns({ rows, values }: Readings, quantity: Quantity | undefined): Readings {
  const isKept = values.map((number) => !maySayUnknown(number, quantity) && (number !== 0 || quantity !== 'voltage'));
  return { rows: rows.filter((_, k) => isKept[k]), values: values.filter((_, k) => isKept[k]) };
}

export class Excerpt {
  /** One for each row. */
  readonly times_s: number[] = [];
  private readonly written = new Map<number, Readings>();
  /** By column and quantity: each piece of evidence asks again, and screening is slow. */
  private readonly screened = new Map<string, Readings>();

  static async read(table: Table, heading: Heading, time: TimeColumn, columns: Column[], mark: DecimalMark) {
    const excerpt = new Excerpt();
    const { times_s, written } = excerpt;
    const distinct = [...new Map(columns.toReversed().map((column) => [column.index, column])).values()];
    for (const { index } of distinct) written.set(index, { rows: [], values: [] });
    const readTime = lenientTimeReader(time, mark);
    const wanted = new Set([time.index, time.dateIndex ?? -1, ...written.keys()]);
    let [toSkip, numbers] = [heading.skipped, 0];
    for await (const { rows } of table.batches(false, wanted)) {
      for (const row of rows) {
        if (toSkip-- > 0 || isRowOfTotals(row, heading.indent)) continue;
        const time_s = time.interval_s ? times_s.length * time.interval_s : readTime(row);
        if (Number.isNaN(time_s)) continue;
        for (const column of distinct) {
          const number = numberIn(row[column.index], column, mark);
          if (Number.isNaN(number)) continue;
          written.get(column.index)!.rows.push(times_s.length);
          written.get(column.index)!.values.push(number);
          numbers++;
        }
        if (times_s.push(time_s) >= MOST_ROWS || numbers >= MOST_NUMBERS) return excerpt;
      }
    }
    return excerpt;
  }

  /** As written, with the numbers that stand for "unknown". */
  raw({ index }: Column): Readings {
    return this.written.get(index) ?? { rows: [], values: [] };
  }

  /** In Shellgauge's units, without what may stand for "unknown". */
  readings(column: Column): Readings {
    const { quantity } = column.unit;
    const key = `${column.index} ${quantity}`;
    if (!this.screened.has(key)) this.screened.set(key, withoutUnknowns(this.raw(column), quantity));
    const { rows, values } = this.screened.get(key)!;
    return { rows, values: values.map((number) => inUnit(number, column.unit)) };
  }

  has(column: Column): boolean {
    return this.raw(column).values.length > 0;
  }

  varies(column: Column): boolean {
    const { values } = this.readings(column);
    return values.some((value) => value !== values[0]);
  }

  /** The median size, or NaN. */
  typical(column: Column): number {
    return median(this.readings(column).values.map(Math.abs));
  }
}

/** For each of `a`'s readings, the latest of `b`'s, or NaN before its first. */
export function alongside(a: Readings, b: Readings): number[] {
  let k = -1;
  return a.rows.map((row) => {
    while (b.rows[k + 1] <= row) k++;
    return b.values[k] ?? NaN;
  });
}
