// Rows of text -> samples, with the current as the file signs it.
import { InputError } from '../../files/errors.js';
import { stampOf, timeReader } from '../columns/clock.js';
import { numberIn, type Column } from '../columns/column.js';
import { cleanTitle } from '../columns/header.js';
import { isRowOfTotals } from '../columns/heading.js';
import type { Layout } from '../columns/layout.js';
import { Tally, type LogPosition, type Sample } from '../sample.js';
import type { RowBatch, Table } from '../shapes/table.js';
import { askingForOrder } from '../values/times.js';
import { Assembler, type Slot } from './assemble.js';
import { Joiner, type Moment } from './joiner.js';

/** A spreadsheet's errors, such as #N/A, are no comments. */
const COMMENT = /^\s*(#(?!N\/A$|[A-Z/0]+[!?]$)|\/\/|~)/;
/** Filling silences can make many samples of few rows. */
const BATCH_SAMPLES = 5000;

export class RowDecoder {
  readonly oddities = new Tally();
  /** The first field of each vital column that was no number. */
  readonly unreadable = new Map<Column, { line: number; field: string }>();
  private readonly assembler: Assembler;
  private readonly joiner: Joiner | undefined;
  /** The slots that the log has a column for, and a moment's values before any is read. */
  private readonly filledSlots: { at: number; column: Column; read: Slot['read'] }[];
  private readonly blank: (number | undefined)[];
  private readonly readTime: (stamp: string) => number;
  private toSkip: number;
  /** Added to a date or a step time, so that time runs on. */
  private origin_s: number | undefined;
  private lastStepTime_s = 0;
  private last_s = NaN;
  /** Counted where the log has no times. */
  private currents = 0;
  /** The sheet that has just begun. */
  private freshSheet: number | undefined;
  private line = 0;

  constructor(
    private readonly name: string,
    private readonly layout: Layout,
    after?: LogPosition,
  ) {
    const { rhythm } = layout;
    this.assembler = new Assembler(layout);
    const signals = rhythm && this.assembler.slots.map(({ kind, column }) => ({ kind, ...rhythm.of(column) }));
    this.joiner = signals && new Joiner({ ...rhythm, signals });
    const { slots } = this.assembler;
    this.filledSlots = slots.flatMap(({ column, read }, at) => (column ? { at, column, read } : []));
    this.blank = Array.from(slots, () => (this.joiner ? undefined : NaN));
    this.readTime = timeReader(layout.time, layout.mark);
    this.toSkip = layout.skipped;
    if (after) this.resume(after);
  }

  async *samples(table: Table, isLastPass: boolean): AsyncGenerator<Sample[]> {
    const { time, clock } = this.layout;
    const columns = [time, clock, ...this.assembler.slots.map(({ column }) => column)];
    const wanted = new Set([time.dateIndex ?? -1, ...columns.map((column) => column?.index ?? -1)]);
    const joined: Moment[] = [];
    const take = (): Sample[] => joined.splice(0).map((moment) => this.assembler.sampleOf(moment));
    for await (const batch of table.batches(isLastPass, wanted)) {
      for (const moment of this.decode(batch)) {
        if (this.joiner) this.joiner.add(moment, joined);
        else joined.push(moment as Moment);
        if (joined.length >= BATCH_SAMPLES) yield take();
      }
      yield take();
    }
    this.joiner?.close(joined);
    yield take();
  }

  private decode({ rows, lines, isUnterminated, startsSheet, skipped = [] }: RowBatch): Moment<number | undefined>[] {
    this.freshSheet = startsSheet ?? this.freshSheet;
    const moments: Moment<number | undefined>[] = [];
    const { titles, indent } = this.layout;
    const width = titles.length;
    const first = Math.min(this.toSkip, rows.length);
    this.toSkip -= first;
    for (const line of skipped) this.oddities.add('lines of text skipped', line);
    for (let i = first; i < rows.length; i++) {
      let row = rows[i];
      if (isRowOfTotals(row, indent)) continue;
      if (row.length > width && row.slice(width).some((field) => field.trim() !== '') && !COMMENT.test(row[0])) {
        // Its values may stand in the wrong columns.
        this.oddities.add('rows with more fields than the header, not used', lines[i]);
        moments.push(this.momentOf([], lines[i]));
        continue;
      }
      if (isUnterminated && i === rows.length - 1 && row.length < width && titles[row.length]) {
        this.oddities.add('last line cut short', lines[i]);
        row = row.slice(0, -1);
      }
      if (this.isSample(row)) moments.push(this.momentOf(row, lines[i]));
      else if (this.isNoteworthy(row)) this.oddities.add('lines of text skipped', lines[i]);
    }
    return moments;
  }

  /** Dates, times of day and step times all count on from the file before. */
  private resume({ stamp, time_s }: LogPosition): void {
    const { time, clock } = this.layout;
    if (time.interval_s) this.origin_s = time_s + time.interval_s;
    if (time.kind === 'number' && !time.restarts) return;
    const earlier_s = this.readTime(stamp);
    if (Number.isNaN(earlier_s) || clock) return;
    this.origin_s = time_s - earlier_s;
    this.lastStepTime_s = earlier_s;
  }

  /** Sheets with one header are parts of one log only if the time runs on. */
  private checkSheet(time_s: number): void {
    if (time_s < this.last_s) {
      throw new InputError(
        `${this.name} sheet ${this.freshSheet}: the time starts again, so it is another channel or test. ` +
          'Save each as a file of its own.',
      );
    }
    this.freshSheet = undefined;
  }

  private isSample(row: string[]): boolean {
    const { time, columns, mark } = this.layout;
    const first = row[0]?.charCodeAt(0);
    const stamp = row[time.index] ?? '';
    const isDigit = (code: number): boolean => code >= 48 && code <= 57;
    if (isDigit(first) && isDigit(stamp.charCodeAt(0))) return true;
    if (COMMENT.test(row[0] ?? '')) return false;
    const isNumber = (column: Column | undefined): boolean =>
      !!column && !Number.isNaN(numberIn(row[column.index], column, mark));
    if (time.interval_s) return this.assembler.slots.some(({ column }) => isNumber(column));
    const hasTime = time.kind === 'number' || time.packing ? isNumber(time) : /\d:\d/.test(stamp);
    // A footer such as "Total,..." has a word where the time should be.
    if (!hasTime && /\p{L}{3}/u.test(stamp) && !/^\s*(nan|null|none|#)/i.test(stamp)) return false;
    return hasTime || isNumber(columns.current);
  }

  /** Blank rows, comments and the header again pass in silence. */
  private isNoteworthy(row: string[]): boolean {
    const isHeader = cleanTitle(row[0] ?? '') === this.layout.titles[0];
    return row.join('').trim() !== '' && !COMMENT.test(row[0] ?? '') && !isHeader;
  }

  private readonly noteSentinel = (): void =>
    this.oddities.add('numbers such as 65535 that stand for "unknown", not used', this.line);

  private momentOf(row: string[], line: number): Moment<number | undefined> {
    const { time, clock, columns } = this.layout;
    this.line = line;
    const values = this.blank.slice();
    for (const { at, column, read } of this.filledSlots) {
      const field = row[column.index];
      if (this.joiner && (!field || /^[\s-]*$/.test(field))) continue;
      const value = (values[at] = read(field, this.noteSentinel));
      if (Number.isNaN(value) && (column === columns.current || column === columns.voltage))
        this.noteUnreadable(column, field);
    }
    const time_s = time.interval_s ? this.countedTime(time.interval_s, values) : this.timeOf(row);
    if (this.freshSheet !== undefined) this.checkSheet(time_s);
    if (!Number.isNaN(time_s)) this.last_s = time_s;
    return { time_s, line, stamp: stampOf(row, clock ?? time), values };
  }

  private noteUnreadable(column: Column, field = ''): void {
    if (!this.unreadable.has(column)) this.unreadable.set(column, { line: this.line, field });
  }

  private countedTime(interval_s: number, [current]: (number | undefined)[]): number {
    if (current !== undefined) this.currents++;
    return Math.round(((this.origin_s ?? 0) + Math.max(this.currents - 1, 0) * interval_s) * 1e6) / 1e6;
  }

  private timeOf(row: string[]): number {
    const { time } = this.layout;
    const stamp = stampOf(row, time);
    const time_s =
      time.kind === 'number' ? this.readTime(stamp) : askingForOrder(this.name, this.line, () => this.readTime(stamp));
    if (Number.isNaN(time_s)) {
      if (time.kind === 'number') this.noteUnreadable(time, stamp);
      return NaN;
    }
    if (time.restarts) {
      this.origin_s = (this.origin_s ?? 0) + (time_s < this.lastStepTime_s ? this.lastStepTime_s : 0);
      this.lastStepTime_s = time_s;
    } else if (time.kind === 'date') this.origin_s ??= -time_s;
    else if (this.origin_s === undefined) return time_s;
    return Math.round((time_s + this.origin_s) * 1e6) / 1e6;
  }
}
