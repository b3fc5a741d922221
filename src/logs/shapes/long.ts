// A long table has one reading in each row, beside its time and the name of its signal. It is sorted by time, and each
// signal is given a column.
import { InputError } from '../../files/errors.js';
import type { ByteSource } from '../bytes/source.js';
import { cleanTitle, Header } from '../columns/header.js';
import { LIMITS, preambleOf } from '../limits.js';
import { parseNumber, provenMark } from '../values/numbers.js';
import { askingForOrder, TimeParser } from '../values/times.js';
import { isUnit, squeezed } from '../values/units.js';
import { readHead, withoutHoles, type RowBatch, type ShapeOptions, type Table } from './table.js';
import { TimeSort } from './time-sort.js';

/** Best first. */
const VALUE_TITLES = ['value', 'val', 'payload', 'payloadvalue', 'reading', 'state', 'mean', 'last'];
const SIGNAL_TITLE = new RegExp(
  '^(entity|statistic|field|pid|signal|sensor|metric|topic|key|param(eter)?|variable|tags?|channel|measure(ment)?|' +
    'path|series|item|register|point)?(id|name)?$',
);
const DEVICE_TITLE = /^(device|host|battery|pack|module|bms|serial|vin|vehicle|instance|source)(id|name|number)?$/;
const UNIT_TITLE = /^(units?(ofmeasure(ment)?)?|uom)$/;
const BATCH_ROWS = 1000;

interface LongHeader {
  time: number;
  value: number;
  /** The columns that together name a signal. */
  names: number[];
  unit: number;
}

function longHeader(fields: string[]): LongHeader | undefined {
  if (fields.length < 3 || fields.length > LIMITS.longColumns) return undefined;
  const titles = fields.map(squeezed);
  const value = VALUE_TITLES.map((title) => titles.indexOf(title)).find((index) => index >= 0);
  if (value === undefined) return undefined;
  const header = new Header(fields);
  const time = (header.candidates('time')[0] ?? header.candidates('clock')[0])?.index;
  const unit = titles.findIndex((title) => UNIT_TITLE.test(title));
  // InfluxDB's own columns begin with an underscore, but for two. All others are tags.
  const isTag = (i: number): boolean => fields.includes('_field') && !/^(_|#|(result|table)?$)/.test(fields[i]);
  const isSignal = (title: string): boolean => title !== '' && title !== 'id' && SIGNAL_TITLE.test(title);
  const names = [...titles.keys()].filter(
    (i) => ![time, value, unit].includes(i) && (isSignal(titles[i]) || DEVICE_TITLE.test(titles[i]) || isTag(i)),
  );
  return time !== undefined && titles.some(isSignal) ? { time, value, names, unit } : undefined;
}

/** As good as a header with two of the three quantities. */
export const scoreAsLong = (fields: string[]): number => (longHeader(fields) ? 2 : 0);

/** The signals met so far, each with its column. */
class Signals {
  private readonly all = new Map<string, { column: number; parts: string[]; unit: string }>();

  constructor(private readonly name: string) {}

  /** The reading's column, and its text with any unit that is not the column's. */
  place(row: string[], header: LongHeader, line: number): [column: number, text: string] {
    const parts = header.names.map((index) => (row[index] ?? '').trim());
    const key = parts.join('\n');
    let signal = this.all.get(key);
    if (!signal) this.all.set(key, (signal = { column: this.all.size + 1, parts, unit: '' }));
    if (this.all.size >= LIMITS.columns || key.length > LIMITS.signalCharacters) {
      throw new InputError(
        `${this.name} line ${line}: over ${LIMITS.columns} signals, or a name of over ${LIMITS.signalCharacters} ` +
          "characters. Export only the battery's signals.",
      );
    }
    const unit = (row[header.unit] ?? '').trim();
    signal.unit ||= unit;
    // A blank in the new table would mean that there was no reading.
    const text = (row[header.value] ?? '').trim() || 'unknown';
    return [signal.column, unit && unit !== signal.unit ? `${text} ${unit}` : text];
  }

  /** What all the names share tells no signal from another, and is left out. */
  get titles(): string[] {
    const signals = [...this.all.values()];
    const isShared = signals[0].parts.map((part, k) => signals.every((other) => other.parts[k] === part));
    const isOwnUnit = (part: string): boolean => part.length < 4 && (part === '%' || isUnit(part));
    return signals.map(({ parts, unit }) => {
      const own = parts.filter((part, k) => part !== '' && part !== 'value' && (!isShared[k] || signals.length === 1));
      // Home Assistant names its measurements in InfluxDB by their units.
      const named = own.length > 1 ? own.find(isOwnUnit) : undefined;
      const title = own.filter((part) => part !== named).join(' ');
      return unit || named ? `${title} (${unit || named})` : title;
    });
  }
}

type Reading = [time: number, line: number, stamp: string, column: number, text: string];

function* wideRows(readings: Iterable<Reading>): Generator<RowBatch> {
  let batch: RowBatch = { rows: [], lines: [] };
  let row: string[] = [];
  let rowTime = NaN;
  for (const [time, line, stamp, column, text] of readings) {
    if (time !== rowTime || (row[column] ?? text) !== text) {
      if (batch.rows.length >= BATCH_ROWS) {
        yield batch;
        batch = { rows: [], lines: [] };
      }
      batch.rows.push((row = [stamp]));
      batch.lines.push(line);
      rowTime = time;
    }
    row[column] = text;
  }
  yield batch;
}

/** The table as it is, unless it is a long one. */
export async function pivotIfLong(source: ByteSource, table: Table, options: ShapeOptions): Promise<Table> {
  const { name } = source;
  const head = (await readHead(name, table)).rows;
  const above = table.titles ? [table.titles] : preambleOf(head);
  const titles = above.find(longHeader);
  if (!titles || above.some((row) => options.score(row) > 1)) return table;

  let header = table.titles && longHeader(titles);
  const timeAt = longHeader(titles)!.time;
  const mark = provenMark(head.map((row) => row[timeAt] ?? '')) ?? '.';
  const parser = new TimeParser(options.dateOrder);
  const signals = new Signals(name);
  const sort = new TimeSort<Reading>(source.newScratch());
  const untimed = { count: 0, line: 0 };
  let count = 0;
  for await (const { rows, lines, isUnterminated } of table.batches(true)) {
    for (const [i, row] of rows.entries()) {
      const stamp = (header && row[header.time]) ?? '';
      const time = stamp.includes(':')
        ? askingForOrder(name, lines[i], () => parser.parse(stamp))
        : parseNumber(stamp, mark);
      const isCut = isUnterminated && row.length < titles.length;
      if (header && !Number.isNaN(time) && !isCut) {
        const [column, text] = signals.place(row, header, lines[i]);
        sort.add([time, lines[i], stamp, column, text], stamp.length + text.length);
        count++;
        continue;
      }
      // InfluxDB repeats its header, with other columns, wherever the tags change.
      const again = longHeader(withoutHoles(row));
      const isData = header && !again && row.join('').trim() !== '' && !row[0]?.startsWith('#');
      if (isData && untimed.count++ === 0) untimed.line = lines[i];
      header = again ?? header;
    }
  }
  if (count === 0) {
    throw new InputError(`${name}: no row of this long table has a time in "${titles[timeAt]}". Export it again.`);
  }
  return {
    format: `${table.format}, a long table of ${signals.titles.length} signals`,
    titles: [cleanTitle(titles[timeAt]), ...signals.titles],
    // Home Assistant records a state only when it changes.
    isOnChange: titles.some((title) => /^last(changed|updated)/.test(squeezed(title))),
    notes: untimed.count > 0 ? [`${untimed.count} rows with no time, not used (first at line ${untimed.line})`] : [],
    async *batches() {
      yield* wideRows(sort.sorted());
    },
  };
}
