// Finds the header among a file's first rows. It may take several rows, and have the units in one of them.
import { InputError } from '../../files/errors.js';
import { isWord, preambleOf } from '../limits.js';
import { readHead, type Table } from '../shapes/table.js';
import { timeKind } from '../values/times.js';
import { isUnit } from '../values/units.js';
import { listed, type Overrides } from './column.js';
import { ROLES, type Role } from './dialects.js';
import { Header } from './header.js';
import { Standing } from './words.js';

/** A table whose header names neither a time nor a current. */
export class NotALog extends InputError {
  constructor(
    message: string,
    readonly titles: string[],
  ) {
    super(message);
  }
}

export interface Heading {
  header: Header;
  /** The file and the header's line, for messages. */
  place: string;
  /** Rows of the table that come before the data. */
  skipped: number;
  /** Leading columns that only the rows of cycle and step totals fill. */
  indent: number;
  /** The first rows of data, and the line of the very first. */
  data: string[][];
  firstLine: number;
}

const MOST_HEADER_ROWS = 3;

const isNumeric = (field: string): boolean => /^\s*['"=(]*[-+\u2212]?[.,]?\d/.test(field);
export const isData = (row: string[]): boolean => row.filter(isNumeric).length >= 2;
export const isRowOfTotals = (row: string[], indent: number): boolean =>
  indent > 0 && row.slice(0, indent).join('') !== '';
const isFilled = (field: string): boolean => field.trim() !== '';
const isUnitRow = (row: string[]): boolean =>
  !isData(row) && row.filter(isUnit).length >= row.filter(isFilled).length / 4 && row.some(isUnit);

/** How many of time, current and voltage a row names, counting those that the user pointed out. */
export function headerScore(fields: string[], below: string[] | undefined, overrides: Overrides): number {
  const words = fields.filter(isWord).length;
  if (words < 2 || words < fields.filter(isFilled).length / 3) return 0;
  const header = new Header(fields, below && isUnitRow(below) ? below : []);
  const has = (role: Role): boolean => {
    const wanted = overrides.columns?.[role];
    return (wanted !== undefined && header.find(wanted) !== undefined) || header.candidates(role).length > 0;
  };
  // A letter at the end of a word is too little to go by.
  const isWorded = (role: Role): boolean => header.candidates(role).some(({ rank }) => rank !== Standing.unitOnly);
  if (!overrides.columns && !ROLES.some(isWorded)) return 0;
  const hasVoltage =
    has('voltage') || has('minCell') || header.meanings.some((meaning) => meaning.isOfCell && !meaning.quantity);
  return (
    Number(has('time') || has('clock') || has('stepTime')) + Number(has('current') || has('power')) + Number(hasVoltage)
  );
}

/** The best-scoring row that has data soon below it: a preamble may name the same quantities. */
function findHeader(rows: string[][], overrides: Overrides): number {
  let [best, bestScore] = [-1, 0];
  for (const [i, row] of preambleOf(rows).entries()) {
    const names = headerScore(row, rows[i + 1], overrides);
    // "V" and "A" below a header are its units.
    if (
      names === 0 ||
      (best >= 0 &&
        i - best <= MOST_HEADER_ROWS &&
        row.filter(isUnit).length > row.filter(isFilled).length / 2 &&
        bestScore > 2)
    )
      continue;
    const below = rows.slice(i + 1, i + 12).filter((row) => row.some(isFilled));
    const gap = below.findIndex((row) => isData(row) && row.length >= rows[i].length / 2);
    const score = names + (gap < 0 ? 0 : 0.5 / (1 + gap));
    if (score > bestScore) [best, bestScore] = [i, score];
  }
  return best;
}

/** Titles that repeat, or are missing, take the words that stand above and below them. */
function stackedTitles(own: string[], above: string[][], below: string[][]): string[] {
  const filled = own.filter(isFilled);
  const repeats = new Set(filled).size < filled.length;
  // A merged cell is written once, at its left end.
  const spread = (row: string[]): string[] => row.map((field, i) => row.slice(0, i + 1).findLast(isFilled) ?? field);
  const isPart = (row: string[]): boolean => !isData(row) && row.length > own.length / 2 && row.slice(1).some(isFilled);
  const [upper, lower] = [above.filter(isPart), below.filter(isPart)];
  return own.map((title, i) => {
    if (isFilled(title) && !repeats) return title;
    const over = upper.map((row) => (isFilled(title) ? spread(row) : row)[i] ?? '');
    const words = [...over, title, ...lower.map((row) => row[i] ?? '')].filter(isFilled);
    return words.map((word) => word.trim()).join(' ');
  });
}

function noHeader(name: string, rows: string[][], lines: number[], firstData: number): InputError {
  const above = rows[firstData - 1] ?? rows[0] ?? [];
  const message =
    `${name}: no header names a time, a current and a voltage (line ${lines[Math.max(firstData - 1, 0)] ?? 1} has ` +
    `${listed(above)}). Name the columns, by title or number: ` +
    '--column time=1 --column current=2 --column voltage=3.';
  // Numbers from the first line on may be a log that lacks only its header.
  return firstData === 0 ? new InputError(message) : new NotALog(message, above);
}

export async function findHeading(name: string, table: Table, overrides: Overrides): Promise<Heading> {
  const { rows, lines } = await readHead(name, table);
  if (table.titles) {
    const header = new Header(table.titles, [], table.shortTitles);
    return { header, place: name, skipped: 0, indent: 0, data: rows, firstLine: lines[0] };
  }
  const at = findHeader(rows, overrides);
  const hasTime = (row: string[]): boolean => row.slice(0, 2).some((field) => timeKind(field) === 'date');
  const firstData = rows.findIndex((row, i) => i > at && (isData(row) || (at >= 0 && hasTime(row))));
  const hasNumbersOnly = at < 0 && overrides.columns?.current !== undefined && firstData >= 0;
  if (at < 0 && !hasNumbersOnly) throw noHeader(name, rows, lines, firstData);

  const below = rows.slice(at + 1, firstData < 0 ? at + 2 : firstData);
  const unitRow = below.find((row) => row.some(isUnit));
  const lower = below.length <= MOST_HEADER_ROWS ? below.filter((row) => row !== unitRow) : [];
  const upper = rows.slice(Math.max(at - MOST_HEADER_ROWS + 1, 0), at);
  const plain = hasNumbersOnly
    ? new Header(rows[firstData].map((_, i) => `column ${i + 1}`))
    : new Header(rows[at], unitRow);
  const isFlat = hasNumbersOnly || plain.dialect.name !== 'generic';
  const header = isFlat ? plain : new Header(stackedTitles(rows[at], upper, lower), unitRow, plain.titles);
  const isStacked = header.titles.some((title, i) => title !== plain.titles[i]);
  const indent = header.dialect.isLayered ? header.titles.findIndex(Boolean) : 0;
  return {
    header,
    place: `${name} line ${lines[Math.max(at, 0)]}`,
    skipped: hasNumbersOnly || (isStacked && firstData >= 0) ? firstData : unitRow ? rows.indexOf(unitRow) + 1 : at + 1,
    indent,
    data: rows
      .slice(firstData < 0 ? rows.length : firstData)
      .filter((row) => isData(row) && !isRowOfTotals(row, indent)),
    firstLine: lines[firstData],
  };
}
