// What every shape of file is turned into: rows of text.
import type { ByteSource } from '../bytes/source.js';
import type { Direction } from '../columns/dialects.js';
import { InputError } from '../../files/errors.js';
import { LIMITS } from '../limits.js';
import type { DateOrder } from '../values/times.js';

export interface RowBatch {
  /** A row may be shorter than the header, or have holes. */
  rows: string[][];
  /** The line of each row, counted from 1. */
  lines: number[];
  /** Whether the last row may have been cut short. */
  isUnterminated?: boolean;
  /** The number of the workbook's sheet that begins here, unless it is the log's first. */
  startsSheet?: number;
  /** Lines that made no row, though they are not blank. */
  skipped?: number[];
}

export interface Table {
  format: string;
  /** Given where the file has no header row of its own, and all rows are data. */
  titles?: string[];
  /** A shorter name for each column, which --column also takes. */
  shortTitles?: string[];
  /** What the format itself settles. */
  isOnChange?: boolean;
  positive?: Direction;
  /** It carries a whole vehicle's signals, so only one that names the battery is the battery's. */
  isCrowded?: boolean;
  /** Why it has no time. */
  untimed?: string;
  notes?: string[];
  /** The rows from the first line of the file. Columns that are not `wanted` may be left empty. */
  batches(isLastPass: boolean, wanted?: ReadonlySet<number>): AsyncGenerator<RowBatch>;
}

/** How much a row looks like the header: the number of needed quantities that it names. */
export type HeaderScore = (fields: string[], below?: string[]) => number;

export interface ShapeOptions {
  score: HeaderScore;
  dateOrder?: DateOrder;
  /** The DBC file that describes a CAN log's frames. */
  dbc?: string;
}

/** A file, unpacked if it was in gzip. */
export interface Content {
  name: string;
  source: ByteSource;
  isPacked: boolean;
  /** Its first bytes. */
  mark: Buffer;
  firstLines(): Promise<string[]>;
  read(isLastPass: boolean): AsyncGenerator<Buffer>;
}

/** Gives nothing if the file is of another shape. */
export type Shape = (content: Content, options: ShapeOptions) => Promise<Table | undefined>;

export const withoutHoles = (row: string[]): string[] => Array.from(row, (field) => field ?? '');

const HEAD_ROWS = LIMITS.preambleLines + 500;
const HEAD_FIELDS = 5e5;
const HEAD_CHARACTERS = 8 * LIMITS.lineCharacters;

/** The first rows of a table. */
export async function readHead(name: string, table: Table): Promise<{ rows: string[][]; lines: number[] }> {
  const head = { rows: [] as string[][], lines: [] as number[] };
  let [fields, characters] = [0, 0];
  for await (const { rows, lines } of table.batches(false)) {
    for (const [i, row] of rows.entries()) {
      if (row.length > LIMITS.columns) {
        throw new InputError(`${name} line ${lines[i]}: over ${LIMITS.columns} columns. Is this a log?`);
      }
      head.rows.push(withoutHoles(row));
      head.lines.push(lines[i]);
      fields += row.length;
      characters += row.join('').length;
      if (head.rows.length >= HEAD_ROWS || fields > HEAD_FIELDS || characters > HEAD_CHARACTERS) return head;
    }
  }
  return head;
}
