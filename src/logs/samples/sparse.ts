// Logs with one signal or one message in each row, as decoded CAN traffic has.
import { InputError } from '../../files/errors.js';
import type { Column, Columns } from '../columns/choose.js';
import type { Sample } from '../sample.js';

/** A voltage belongs to a current that was read within this time of it. */
export const PAIRED_WITHIN_S = 0.5;
const TEMPERATURE_HELD_S = 60;
const FEWEST_READINGS = 3;

export const RESAMPLE = 'Resample the log, so that each row has the current and the voltage of one moment.';
export const SPARSE_NOTE =
  'rows: the signals come in separate rows. Each current makes one sample, with the nearest voltage within ' +
  `${PAIRED_WITHIN_S} s, which is used once, and a temperature up to ${TEMPERATURE_HELD_S} s old`;

/** Whether some signal hardly ever shares a row with the current. Scattered blanks do not make a log so. */
export function isSparse(place: string, columns: Columns, data: string[][]): boolean {
  const has = (row: string[], column: Column | undefined): boolean => /\d/.test((column && row[column.index]) ?? '');
  const hasCurrent = (row: string[]): boolean => has(row, columns.current) || has(row, columns.chargeCurrent);
  const currents = data.filter(hasCurrent).length;
  const isApart = (column: Column | undefined): boolean => {
    const readings = data.filter((row) => has(row, column));
    const fewer = Math.min(readings.length, currents);
    return fewer >= FEWEST_READINGS && readings.filter(hasCurrent).length < 0.1 * fewer;
  };
  const cell = [...columns.cells, columns.minCell, columns.maxCell].find(isApart);
  if (!cell) return [columns.voltage, columns.temperature, columns.ambient].some(isApart);
  throw new InputError(
    `${place}: "${cell.title}" and "${columns.current!.title}" come in separate rows, and cell voltages are not ` +
      `joined across rows. ${RESAMPLE}`,
  );
}

const apart_s = (a: Sample, b: Sample | undefined): number => (b ? Math.abs(a.time_s - b.time_s) : Infinity);

const TEMPERATURES = ['temperature_C', 'ambient_C'] as const;

/** Makes a sample of each row with a current. A voltage is never held: a copy would pass for a new measurement. */
export class RowJoiner {
  /** The latest current, which waits for a voltage that may yet come, and how far off its voltage so far is. */
  private open: Sample | undefined;
  private voltageApart_s = Infinity;
  /** The first and the last voltage since then. */
  private first: Sample | undefined;
  private last: Sample | undefined;
  private readonly held: Partial<Record<(typeof TEMPERATURES)[number], Sample>> = {};
  private last_s = NaN;

  join(rows: Sample[]): Sample[] {
    const samples: Sample[] = [];
    for (const row of rows) {
      this.noteTemperatures(row);
      if (!Number.isNaN(row.current_A)) {
        samples.push(...this.close(row));
        this.begin(row);
      } else if (!Number.isNaN(row.voltage_V)) {
        this.first ??= row;
        this.last = row;
      }
    }
    return samples;
  }

  /** The sample that was waiting, now that the next current has come or the log has ended. */
  close(next?: Sample): Sample[] {
    const { open, first } = this;
    if (open && first && apart_s(first, open) <= apart_s(first, next)) this.offer(first);
    return open ? [open] : [];
  }

  private begin(row: Sample): void {
    const { open: before, last } = this;
    this.open = row;
    this.first = this.last = undefined;
    this.voltageApart_s = Number.isNaN(row.voltage_V) ? Infinity : 0;
    if (last && apart_s(last, row) < apart_s(last, before)) this.offer(last);
    for (const key of TEMPERATURES) {
      if (apart_s(row, this.held[key]) <= TEMPERATURE_HELD_S) row[key] = this.held[key]![key];
    }
    row.dt_s = row.time_s - (Number.isNaN(this.last_s) ? row.time_s : this.last_s);
    if (!Number.isNaN(row.time_s)) this.last_s = row.time_s;
  }

  private offer(reading: Sample): void {
    const distance_s = apart_s(reading, this.open);
    if (!(distance_s <= PAIRED_WITHIN_S && distance_s < this.voltageApart_s)) return;
    this.open!.voltage_V = reading.voltage_V;
    this.voltageApart_s = distance_s;
  }

  private noteTemperatures(row: Sample): void {
    for (const key of TEMPERATURES) {
      if (Number.isNaN(row[key])) continue;
      this.held[key] = row;
      if (Number.isNaN(row.current_A) && apart_s(row, this.open) <= PAIRED_WITHIN_S) this.open![key] = row[key];
    }
  }
}
