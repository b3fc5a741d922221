// Rows of text -> samples, with the current as the file signs it.
import { InputError } from '../../files/errors.js';
import type { Column } from '../columns/choose.js';
import { directionOfMode } from '../columns/dialects.js';
import { cleanTitle } from '../columns/header.js';
import type { Layout, TimeColumn } from '../columns/layout.js';
import { parseNumber } from '../values/numbers.js';
import type { RowBatch } from '../shapes/index.js';
import { Tally, type LogPosition, type Sample } from '../sample.js';
import { RowJoiner } from './sparse.js';
import { AmbiguousDate, TimeParser, type DateOrder } from '../values/times.js';
import { findUnit } from '../values/units.js';

const NONE: number[] = [];
/** A spreadsheet's errors, such as #N/A, are no comments. */
const COMMENT = /^\s*(#(?!N\/A$|[A-Z/0]+[!?]$)|\/\/|~)/;

export class RowDecoder {
  readonly oddities = new Tally();
  /** The first field of each vital column that was no number. */
  readonly unreadable = new Map<Column, { line: number; field: string }>();
  private readonly cellColumns: Column[];
  private readonly parser: TimeParser;
  private readonly modes = new Map<string, number>();
  private toSkip: number;
  /** Added to a date or a step time, so that time runs on. */
  private origin_s: number | undefined;
  private lastStepTime_s = 0;
  private last_s = NaN;
  /** The sheet that has just begun. */
  private freshSheet: number | undefined;

  constructor(
    private readonly name: string,
    private readonly layout: Layout,
    order: DateOrder | undefined,
    after?: LogPosition,
  ) {
    const { cells, minCell, maxCell } = layout.columns;
    this.cellColumns = cells.length === 0 && minCell && maxCell ? [minCell, maxCell] : cells;
    this.parser = new TimeParser(order);
    this.toSkip = layout.skipped;
    if (after) this.resume(after);
  }

  async *samples(batches: AsyncGenerator<RowBatch>): AsyncGenerator<Sample[]> {
    const joiner = this.layout.isSparse ? new RowJoiner() : undefined;
    for await (const batch of batches) yield joiner ? joiner.join(this.decode(batch)) : this.decode(batch);
    if (joiner) yield joiner.close();
  }

  private decode({ rows, lines, isUnterminated, startsSheet }: RowBatch): Sample[] {
    this.freshSheet = startsSheet ?? this.freshSheet;
    const samples: Sample[] = [];
    const { titles, indent } = this.layout;
    const width = titles.length;
    const first = Math.min(this.toSkip, rows.length);
    this.toSkip -= first;
    for (let i = first; i < rows.length; i++) {
      let row = rows[i];
      if (indent > 0 && row.slice(0, indent).join('') !== '') continue;
      if (row.length > width && row.slice(width).some((field) => field.trim() !== '') && !COMMENT.test(row[0])) {
        // Its values may stand in the wrong columns.
        this.oddities.add('rows with more fields than the header, not used', lines[i]);
        samples.push(this.sampleOf([], lines[i]));
        continue;
      }
      if (isUnterminated && i === rows.length - 1 && row.length < width && titles[row.length]) {
        this.oddities.add('last line cut short', lines[i]);
        row = row.slice(0, -1);
      }
      if (this.isSample(row)) samples.push(this.sampleOf(row, lines[i]));
      else if (this.isNoteworthy(row)) this.oddities.add('lines of text skipped', lines[i]);
    }
    return samples;
  }

  /** Dates, times of day and step times all count on from the file before. */
  private resume({ stamp, time_s }: LogPosition): void {
    const { time, mark } = this.layout;
    if (time.kind === 'number' && !time.restarts) return;
    const earlier_s = time.kind === 'number' ? parseNumber(stamp, mark) * time.unit.scale : this.parser.parse(stamp);
    if (Number.isNaN(earlier_s) || this.layout.clock) return;
    this.origin_s = time_s - earlier_s;
    this.lastStepTime_s = earlier_s;
  }

  /** Sheets with one header are parts of one log only if the time runs on. */
  private checkSheet(dt_s: number): void {
    if (dt_s < 0) {
      throw new InputError(
        `${this.name} sheet ${this.freshSheet}: the time starts again, so it is another channel or test. ` +
          'Save each as a file of its own.',
      );
    }
    this.freshSheet = undefined;
  }

  private isSample(row: string[]): boolean {
    const { time, columns } = this.layout;
    const first = row[0]?.charCodeAt(0);
    const stamp = row[time.index] ?? '';
    const isDigit = (code: number): boolean => code >= 48 && code <= 57;
    if (isDigit(first) && isDigit(stamp.charCodeAt(0))) return true;
    if (COMMENT.test(row[0] ?? '')) return false;
    const hasTime = time.kind === 'number' ? !Number.isNaN(this.number(row, time)) : /\d:\d/.test(stamp);
    // A footer such as "Total,..." has a word where the time should be.
    if (!hasTime && /\p{L}{3}/u.test(stamp) && !/^\s*(nan|null|none|#)/i.test(stamp)) return false;
    return hasTime || !Number.isNaN(this.number(row, columns.current));
  }

  /** Blank rows, comments and the header again pass in silence. */
  private isNoteworthy(row: string[]): boolean {
    const isHeader = cleanTitle(row[0] ?? '') === this.layout.titles[0];
    return row.join('').trim() !== '' && !COMMENT.test(row[0]) && !isHeader;
  }

  private sampleOf(row: string[], line: number): Sample {
    const { columns, time, clock, extras } = this.layout;
    const stamp = this.stampOf(row, clock ?? time);
    const time_s = this.timeOf(row, line);
    const dt_s = Number.isNaN(this.last_s) && !Number.isNaN(time_s) ? 0 : time_s - this.last_s;
    if (!Number.isNaN(time_s)) this.last_s = time_s;
    if (this.freshSheet !== undefined) this.checkSheet(dt_s);
    return {
      line,
      time_s,
      dt_s,
      current_A: columns.chargeCurrent ? this.netCurrent(row, line) : this.vital(row, columns.current, line),
      voltage_V: columns.voltage ? this.vital(row, columns.voltage, line) : NaN,
      temperature_C: this.number(row, columns.temperature),
      ambient_C: this.number(row, columns.ambient),
      cells_V: this.cellColumns.length > 0 ? this.cellColumns.map((column) => this.number(row, column)) : NONE,
      extras: extras.length > 0 ? extras.map((column) => this.number(row, column)) : NONE,
      unlogged_As: 0,
      isUnwrapped: false,
      mode: columns.mode ? this.modeOf(row[columns.mode.index] ?? '') : 0,
      counter_As: columns.charge
        ? this.number(row, columns.charge)
        : this.number(row, columns.discharged) - (columns.charged ? this.number(row, columns.charged) : 0),
      stamp,
    };
  }

  /** Discharge less charge, however each is signed. A blank counts as none only while the other direction flows. */
  private netCurrent(row: string[], line: number): number {
    const { current, chargeCurrent } = this.layout.columns;
    const discharge_A = Math.abs(this.vital(row, current, line));
    const charge_A = Math.abs(this.number(row, chargeCurrent));
    if (Number.isNaN(charge_A)) return discharge_A > 0 ? discharge_A : NaN;
    if (Number.isNaN(discharge_A)) return charge_A > 0 ? -charge_A : NaN;
    return discharge_A - charge_A;
  }

  private number(row: string[], column: Column | undefined): number {
    if (!column) return NaN;
    const field = row[column.index];
    const value = parseNumber(field, this.layout.mark) * column.unit.scale + column.unit.offset;
    return Number.isNaN(value) && field ? this.withOwnUnit(field, column) : value;
  }

  /** A field such as "3700 mV". */
  private withOwnUnit(field: string, { unit: { quantity } }: Column): number {
    const [, digits, suffix] = /^(.{0,30}\d)\s?(°?\p{L}{1,4})$/u.exec(field.trim()) ?? [];
    const unit = suffix && quantity && findUnit(quantity, suffix);
    return unit ? parseNumber(digits, this.layout.mark) * unit.scale + unit.offset : NaN;
  }

  private vital(row: string[], column: Column, line: number): number {
    const value = this.number(row, column);
    if (Number.isNaN(value) && !this.unreadable.has(column)) {
      this.unreadable.set(column, { line, field: row[column.index] ?? '' });
    }
    return value;
  }

  private stampOf(row: string[], column: TimeColumn): string {
    return column.dateIndex === undefined ? (row[column.index] ?? '') : `${row[column.dateIndex]} ${row[column.index]}`;
  }

  private timeOf(row: string[], line: number): number {
    const { time } = this.layout;
    let time_s: number;
    try {
      time_s = time.kind === 'number' ? this.vital(row, time, line) : this.parser.parse(this.stampOf(row, time));
    } catch (error) {
      if (!(error instanceof AmbiguousDate)) throw error;
      throw new InputError(
        `${this.name} line ${line}: the date goes ${error.message}, and day and month cannot be told apart. ` +
          'Pass --unit time=dmy or --unit time=mdy.',
      );
    }
    if (Number.isNaN(time_s)) return NaN;
    if (time.restarts) {
      this.origin_s = (this.origin_s ?? 0) + (time_s < this.lastStepTime_s ? this.lastStepTime_s : 0);
      this.lastStepTime_s = time_s;
    } else if (time.kind === 'date') this.origin_s ??= -time_s;
    else if (this.origin_s === undefined) return time_s;
    return Math.round((time_s + this.origin_s) * 1e6) / 1e6;
  }

  private modeOf(text: string): number {
    let mode = this.modes.get(text);
    if (mode === undefined) {
      mode = { discharge: 1, charge: -1, none: 0 }[directionOfMode(text) ?? 'none'];
      if (this.modes.size < 1000) this.modes.set(text, mode);
    }
    return mode;
  }
}
