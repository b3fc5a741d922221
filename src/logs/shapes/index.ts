// Bytes -> rows of text below a header. The kind of file is told by its content, never by its name.
import Papa from 'papaparse';
import { InputError } from '../../files/errors.js';
import { LIMITS, preambleOf } from '../limits.js';
import { gunzip, readLines } from '../bytes/lines.js';
import { peek, type ByteSource } from '../bytes/source.js';

export interface RowBatch {
  rows: string[][];
  /** The line of each row, counted from 1. */
  lines: number[];
  /** Whether the last row may have been cut short. */
  isUnterminated: boolean;
  /** The number of the workbook's sheet that begins here, unless it is the log's first. */
  startsSheet?: number;
}

/** How much a row looks like the header: the number of needed quantities that it names. */
export type HeaderScore = (fields: string[]) => number;

export interface Table {
  format: string;
  /** The rows from the first line of the file. */
  batches(isLastPass: boolean): AsyncGenerator<RowBatch>;
}

const DELIMITERS = { ',': 'comma', ';': 'semicolon', '\t': 'tab', '|': 'bar', ' ': 'space' } as const;
type Delimiter = keyof typeof DELIMITERS;
/** A quoted field may run over this many lines. */
const MOST_JOINED = 20;
const HEAD_CHARACTERS = LIMITS.lineCharacters;

const REFUSED: [number[], string][] = [
  [[0xd0, 0xcf, 0x11, 0xe0], 'an old binary Excel workbook. Save it as xlsx or CSV'],
  [[...Buffer.from('BIO-LOGIC MODULAR')], "BioLogic's binary format. Export it as text (.mpt)"],
  [[...Buffer.from('NEWARE')].concat(0x32), "Neware's binary format. Export it as CSV or xlsx"],
  [[...Buffer.from('MATLAB 5.0')], 'a MATLAB file. Export it as CSV'],
  [[...Buffer.from('PAR1')], 'a Parquet file. Export it as CSV'],
];

const startsWith = (head: Buffer, mark: number[]): boolean => mark.every((byte, i) => head[i] === byte);

function splitter(delimiter: Delimiter): (line: string) => string[] {
  // A unit in brackets belongs to the name before it.
  if (delimiter === ' ') return (line) => line.trim().split(/(?<!\s)\s+(?![\s([])/, LIMITS.columns + 1);
  const parser = new Papa.Parser({ delimiter, newline: '\r' });
  return (line) =>
    line.includes('"')
      ? ((parser.parse(line, 0, false) as Papa.ParseResult<string[]>).data[0] ?? [])
      : line.split(delimiter, LIMITS.columns + 1);
}

/** The delimiter that makes the best header; failing that, the one that makes the most numbers. */
function chooseDelimiter(lines: string[], score: HeaderScore): Delimiter {
  const merit = (delimiter: Delimiter): number => {
    const rows = lines.filter((line) => line.length < 2 ** 17).map(splitter(delimiter));
    const numbers = rows.slice(-5).flatMap((row) => row.filter((field) => /^\s*[-+]?\d[\d.,e+-]*\s*$/i.test(field)));
    const header = preambleOf(rows).reduce((best, row) => Math.max(best, score(row)), 0);
    return header > 1 ? 1e6 * header : numbers.length * (delimiter === ',' ? 0.4 : 1);
  };
  const candidates = (Object.keys(DELIMITERS) as Delimiter[]).map((delimiter) => ({
    delimiter,
    merit: merit(delimiter),
  }));
  return candidates.sort((a, b) => b.merit - a.merit)[0].delimiter;
}

const quotesIn = (line: string): number => line.split('"').length - 1;

async function* textRows(name: string, bytes: AsyncGenerator<Buffer>, delimiter: Delimiter): AsyncGenerator<RowBatch> {
  const split = splitter(delimiter);
  const opensQuote = new RegExp(`(^|[${delimiter}])"[^"]*(""[^"]*)*$`);
  let count = 0;
  let carried: string[] = [];
  for await (const { lines: fresh, isUnterminated } of readLines(name, bytes)) {
    const lines = carried.length > 0 ? carried.concat(fresh) : fresh;
    const batch: RowBatch = { rows: [], lines: [], isUnterminated };
    carried = [];
    for (let i = 0; i < lines.length; i++) {
      let joined = 1;
      if (lines[i].includes('"') && quotesIn(lines[i]) % 2 === 1 && opensQuote.test(lines[i])) {
        joined += lines.slice(i + 1, i + MOST_JOINED).findIndex((line) => quotesIn(line) % 2 === 1) + 1;
        if (joined === 1 && lines.length - i < MOST_JOINED && !isUnterminated) {
          carried = lines.slice(i);
          break;
        }
      }
      batch.rows.push(split(joined > 1 ? lines.slice(i, i + joined).join(' ') : lines[i]));
      batch.lines.push(count + 1);
      count += joined;
      i += joined - 1;
    }
    yield batch;
  }
  yield { rows: carried.map(split), lines: carried.map((_, i) => count + 1 + i), isUnterminated: false };
}

async function openText(name: string, read: (isLast: boolean) => AsyncGenerator<Buffer>, score: HeaderScore) {
  let head: string[] = [];
  let characters = 0;
  for await (const { lines } of readLines(name, read(false))) {
    head = head.concat(lines.slice(0, LIMITS.preambleLines));
    characters += lines.reduce((total, line) => total + line.length, 0);
    if (head.length >= LIMITS.preambleLines || characters > HEAD_CHARACTERS) break;
  }
  const delimiter = chooseDelimiter(head, score);
  return {
    format: `${DELIMITERS[delimiter]}-separated text`,
    batches: (isLastPass: boolean) => textRows(name, read(isLastPass), delimiter),
  };
}

/** The log is the largest sheet with a header, joined with any others that have the same header. */
async function openWorkbook(name: string, bytes: AsyncGenerator<Buffer>, score: HeaderScore): Promise<Table> {
  const { Workbook } = await import('./workbook.js');
  const workbook = await Workbook.open(name, bytes);
  const sheets: { sheet: (typeof workbook.sheets)[number]; header: string; score: number }[] = [];
  for (const sheet of workbook.sheets) {
    let head: string[][] = [];
    for await (const rows of workbook.rows(sheet)) if ((head = head.concat(rows)).length > 100) break;
    const scores = preambleOf(head).map(score);
    const header = head[scores.indexOf(scores.reduce((a, b) => Math.max(a, b), 0))] ?? [];
    sheets.push({ sheet, header: header.join('\n'), score: score(header) });
  }
  const [main] = sheets.toSorted((a, b) => b.score - a.score || b.sheet.uncompressedSize - a.sheet.uncompressedSize);
  const parts = sheets.filter(({ header }) => header === main.header);
  return {
    format: `xlsx, ${parts.length} of ${sheets.length} sheets`,
    async *batches() {
      for (const part of parts) {
        let count = 0;
        for await (const rows of workbook.rows(part.sheet)) {
          const startsSheet = count === 0 && part !== parts[0] ? sheets.indexOf(part) + 1 : undefined;
          yield { rows, lines: rows.map(() => ++count), isUnterminated: false, startsSheet };
        }
      }
    },
  };
}

export async function openTable(source: ByteSource, score: HeaderScore): Promise<Table> {
  const { name } = source;
  const sniff = async (chunks: AsyncGenerator<Buffer>): Promise<Buffer> => {
    const [head] = await peek(chunks, 32);
    await chunks.return(undefined);
    return head;
  };
  const isGzip = startsWith(await sniff(source.read(false)), [0x1f, 0x8b]);
  const read = (isLastPass: boolean) => (isGzip ? gunzip(name, source.read(isLastPass)) : source.read(isLastPass));
  const head = await sniff(read(false));
  if (head.length === 0) throw new InputError(`${name}: the file is empty.`);
  const refused = REFUSED.find(([mark]) => startsWith(head, mark));
  if (refused) throw new InputError(`${name}: this is ${refused[1]}.`);
  const isZip = startsWith(head, [0x50, 0x4b, 3, 4]);
  const table = await (isZip ? openWorkbook(name, read(false), score) : openText(name, read, score));
  return isGzip ? { ...table, format: `gzip, ${table.format}` } : table;
}
