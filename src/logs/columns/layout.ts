// Finds the header among a file's first rows, and from the rows below it how each column is written.
import { didYouMean, InputError } from '../../files/errors.js';
import { chooseColumns, headerScore, listed, type Column, type Columns, type Overrides } from './choose.js';
import { directionOfMode, type Dialect } from './dialects.js';
import { Header, type Candidate } from './header.js';
import { impliedTimeUnit, inferFromValues } from './infer.js';
import { LIMITS, preambleOf } from '../limits.js';
import { median, parseNumber, provenMark, type DecimalMark } from '../values/numbers.js';
import { chooseProbe } from './probes.js';
import type { Table } from '../shapes/index.js';
import { isSparse } from '../samples/sparse.js';
import { timeKind, type TimeKind } from '../values/times.js';
import { isUnit } from '../values/units.js';

const HEAD_ROWS = LIMITS.preambleLines + 500;
const HEAD_FIELDS = 5e5;
const HEAD_CHARACTERS = 8 * LIMITS.lineCharacters;
const MOST_PROBES = 32;
const AS_IS = { name: '', scale: 1, offset: 0 };

export interface TimeColumn extends Column {
  kind: TimeKind | 'number';
  /** A column with the date, where this one has only the time of day. */
  dateIndex?: number;
  /** It starts again at each step. */
  restarts?: boolean;
}

export interface Layout {
  dialect: Dialect;
  titles: string[];
  /** Rows of the table that come before the data. */
  skipped: number;
  /** Leading columns that only the rows of cycle and step totals fill. */
  indent: number;
  mark: DecimalMark;
  columns: Columns & { current: Column };
  time: TimeColumn;
  /** A wall clock beside the time, if there is one. */
  clock: TimeColumn | undefined;
  extras: Column[];
  /** The signals come in separate rows. */
  isSparse: boolean;
  /** Choices among the columns that the user should know of, and those that may be wrong. */
  notes: string[];
  doubts: string[];
}

/** A table whose header names neither a time nor a current. */
export class NotALog extends InputError {
  constructor(
    message: string,
    readonly titles: string[],
  ) {
    super(message);
  }
}

export interface LayoutOptions extends Overrides {
  /** False for a profile of current alone. */
  needsVoltage?: boolean;
  /** Further columns to read as they are, such as a reference SoC. A title that ends in "?" may be absent. */
  extras?: string[];
}

const isNumeric = (field: string): boolean => /^\s*['"=(]*[-+\u2212]?[.,]?\d/.test(field);
const isData = (row: string[]): boolean => row.filter(isNumeric).length >= 2;

async function readHead(name: string, table: Table): Promise<{ rows: string[][]; lines: number[] }> {
  const head = { rows: [] as string[][], lines: [] as number[] };
  let [fields, characters] = [0, 0];
  for await (const { rows, lines } of table.batches(false)) {
    for (const [i, row] of rows.entries()) {
      if (row.length > LIMITS.columns) {
        throw new InputError(`${name} line ${lines[i]}: over ${LIMITS.columns} columns. Is this a log?`);
      }
      head.rows.push(row);
      head.lines.push(lines[i]);
      fields += row.length;
      characters += row.join('').length;
      if (head.rows.length >= HEAD_ROWS || fields > HEAD_FIELDS || characters > HEAD_CHARACTERS) return head;
    }
  }
  return head;
}

/** The best-scoring row that has data soon below it: a preamble may name the same quantities. */
function findHeader(rows: string[][], options: LayoutOptions): number {
  let [best, bestScore] = [-1, 0];
  for (const [i, row] of preambleOf(rows).entries()) {
    const names = headerScore(row, options);
    if (names === 0) continue;
    const below = rows.slice(i + 1, i + 12).filter((row) => row.join('').trim() !== '');
    const gap = below.findIndex((row) => isData(row) && row.length >= rows[i].length / 2);
    const score = names + (gap < 0 ? 0 : 0.5 / (1 + gap));
    if (score > bestScore) [best, bestScore] = [i, score];
  }
  return best;
}

function classifyTime(column: Column | undefined, data: string[][], mark: DecimalMark): TimeColumn | undefined {
  if (!column) return undefined;
  const fields = data.slice(0, 20).map((row) => row[column.index] ?? '');
  const values = fields.map((field) => parseNumber(field, mark));
  const kind = fields.map(timeKind).findLast(Boolean);
  if (kind) return { ...column, kind };
  const implied = column.unitFrom === 'nobody' ? impliedTimeUnit(values, /date|stamp/i.test(column.title)) : undefined;
  return Number.isNaN(median(values)) ? undefined : { ...column, unit: implied ?? column.unit, kind: 'number' };
}

function chooseTime(columns: Columns, data: string[][], mark: DecimalMark, isChosen: boolean) {
  const [time, clock, stepTime] = [columns.time, columns.clock, columns.stepTime].map((column) =>
    classifyTime(column, data, mark),
  );
  const hasOnlyDates = clock?.kind === 'date' && data.slice(0, 20).every((row) => !row[clock.index]?.includes(':'));
  if (hasOnlyDates && time?.kind === 'duration') {
    return { time: { ...time, kind: 'date' as const, dateIndex: clock.index }, clock: undefined };
  }
  const isWallClock =
    clock &&
    !hasOnlyDates &&
    (clock.kind === 'date' || parseNumber(data[0][clock.index], mark) * clock.unit.scale > 1e8);
  if (time) return { time, clock: isWallClock && !isChosen && time.kind !== 'date' ? clock : undefined };
  const own = stepTime && { ...stepTime, restarts: true };
  return { time: clock && !hasOnlyDates ? clock : own, clock: undefined };
}

/** "Mode" may hold CC and CV, and another column the direction: one that names both is the one meant. */
function chooseMode(titles: string[], data: string[][], named: Column | undefined): Column | undefined {
  const namesBoth = (index: number): boolean => {
    const words = new Set(data.map((row) => row[index] ?? ''));
    const directions = words.size < 20 ? [...words].map(directionOfMode) : [];
    return directions.includes('charge') && directions.includes('discharge');
  };
  if (named && namesBoth(named.index)) return named;
  const index = titles.findIndex((_, i) => namesBoth(i));
  return index < 0 ? named : { index, title: titles[index], unit: AS_IS, unitFrom: 'nobody' };
}

/** The user chose one of the two columns that make up the current. */
function halfCurrent(header: Header, { current, chargeCurrent }: Columns): string | undefined {
  const halves = chargeCurrent ? [] : Object.values(header.splitCurrent() ?? {});
  if (!halves.some(({ index }) => index === current!.index)) return undefined;
  return `"${current!.title}" holds only one direction of the current. Leave --column current out to read both`;
}

export async function findLayout(name: string, table: Table, options: LayoutOptions): Promise<Layout> {
  const { rows, lines } = await readHead(name, table);
  const at = findHeader(rows, options);
  const firstData = rows.findIndex((row, i) => i > at && isData(row));
  const hasNumbersOnly = at < 0 && options.columns?.current !== undefined && firstData >= 0;
  if (at < 0 && !hasNumbersOnly) {
    const above = rows[firstData - 1] ?? rows[0] ?? [];
    const message =
      `${name}: no header names a time, a current and a voltage (line ${lines[Math.max(firstData - 1, 0)] ?? 1} has ` +
      `${listed(above)}). Name the columns, by title or number: ` +
      '--column time=1 --column current=2 --column voltage=3.';
    // Numbers from the first line on may be a log that lacks only its header.
    throw firstData === 0 ? new InputError(message) : new NotALog(message, above);
  }
  const place = `${name} line ${lines[Math.max(at, 0)]}`;
  const unitRow = rows.slice(at + 1, firstData < 0 ? at + 2 : firstData).find((row) => row.some(isUnit));
  const header = hasNumbersOnly
    ? new Header(rows[firstData].map((_, i) => `column ${i + 1}`))
    : new Header(rows[at], unitRow);
  const { titles } = header;
  const columns = chooseColumns(place, header, options);
  const hasTime = columns.time || columns.clock || columns.stepTime;
  const lacking = (role: string): InputError => {
    const message = `${place}: no ${role} column among ${listed(titles)}. Name it with --column ${role}=TITLE.`;
    return hasTime || columns.current ? new InputError(message) : new NotALog(message, titles);
  };
  if (!hasTime) throw lacking('time');
  if (!columns.current) throw lacking('current');
  const hasVoltage = columns.voltage || columns.cells.length > 0 || (columns.minCell && columns.maxCell);
  if (options.needsVoltage !== false && !hasVoltage) throw lacking('voltage');

  const indent = header.dialect.isLayered ? titles.findIndex(Boolean) : 0;
  const data = rows
    .slice(firstData < 0 ? rows.length : firstData)
    .filter((row) => isData(row) && row.slice(0, indent).join('') === '');
  if (data.length === 0) throw new InputError(`${place}: no rows of numbers follow this header. Export the log again.`);
  if (options.columns?.mode === undefined) columns.mode = chooseMode(titles, data, columns.mode);
  const measured = [
    columns.time,
    columns.current,
    columns.chargeCurrent,
    columns.voltage,
    columns.temperature,
    ...columns.cells.slice(0, 2),
  ];
  const fields = data.flatMap((row) => measured.flatMap((column) => (column && row[column.index]) ?? []));
  const mark =
    provenMark(fields) ??
    (fields.some((field) => /^[-\s]*\d+,\d+\s*$/.test(field)) && !fields.some((field) => field.includes('.'))
      ? ','
      : '.');
  const { time, clock } = chooseTime(columns, data, mark, options.columns?.time !== undefined);
  if (!time) {
    const column = (columns.time ?? columns.clock ?? columns.stepTime)!;
    throw new InputError(
      `${name} line ${lines[firstData]}: "${data[0][column.index]}" in column "${column.title}" is no number, ` +
        'duration or date with a time. Choose another with --column time=TITLE.',
    );
  }
  const probeAt = ({ index }: Candidate): Column[] => {
    const chosen = chooseColumns(place, header, {
      ...options,
      columns: { ...options.columns, temperature: `${index + 1}` },
    });
    return chosen.temperature ? [chosen.temperature] : [];
  };
  const isProbeOpen = options.columns?.temperature === undefined && options.needsVoltage !== false;
  const choice =
    columns.temperature && isProbeOpen
      ? chooseProbe(columns.temperature, () => header.probes().slice(0, MOST_PROBES).flatMap(probeAt), data, mark)
      : undefined;
  if (choice) columns.temperature = choice.probe;
  inferFromValues(columns, data, mark);
  const extras = (options.extras ?? []).map((wanted): Column => {
    const index = header.find(wanted.replace(/\?$/, ''))?.index ?? -1;
    if (index < 0 && !wanted.endsWith('?')) {
      throw new InputError(`${place}: no column "${wanted}" among ${listed(titles)}.${didYouMean(wanted, titles)}`);
    }
    return { index, title: titles[index] ?? '', unit: AS_IS, unitFrom: 'nobody' };
  });
  const skipped = unitRow ? rows.indexOf(unitRow) + 1 : hasNumbersOnly ? firstData : at + 1;
  return {
    dialect: header.dialect,
    titles,
    skipped,
    indent,
    mark,
    columns: { ...columns, current: columns.current },
    time,
    clock,
    extras,
    isSparse: isSparse(place, columns, data),
    notes: choice?.note ? [choice.note] : [],
    doubts: [choice?.doubt, halfCurrent(header, columns)].filter((doubt) => doubt !== undefined),
  };
}
