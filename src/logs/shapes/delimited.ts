// Text with a separator between its fields.
import Papa from 'papaparse';
import { readLines } from '../bytes/lines.js';
import { LIMITS, preambleOf } from '../limits.js';
import type { HeaderScore, RowBatch, Shape } from './table.js';

const DELIMITERS = { ',': 'comma', ';': 'semicolon', '\t': 'tab', '|': 'bar', ' ': 'space' } as const;
type Delimiter = keyof typeof DELIMITERS;
/** A quoted field may run over this many lines. */
const MOST_JOINED = 20;

/** A unit in brackets belongs to the name before it. */
const BETWEEN_WORDS = /(?<!\s)\s+(?![\s([])/;
const BETWEEN_WORDS_BUT_STAMPS = /(?<!\s)(?!(?<=\d[-/.]\d\d?[-/.]\d{1,4}) \d\d?:\d\d)\s+(?![\s([])/;

type Splitter = (line: string) => string[];

const wordSplitter =
  (between: RegExp): Splitter =>
  (line) =>
    line.trim().split(between, LIMITS.columns + 1);

/** On short lines this is quicker than String's own split. */
function splitAt(delimiter: string, line: string): string[] {
  const fields: string[] = [];
  for (let start = 0; start <= line.length && fields.length <= LIMITS.columns;) {
    const found = line.indexOf(delimiter, start);
    const end = found < 0 ? line.length : found;
    fields.push(line.slice(start, end));
    start = end + 1;
  }
  return fields;
}

function splitter(delimiter: Delimiter): Splitter {
  if (delimiter === ' ') return wordSplitter(BETWEEN_WORDS);
  const parser = new Papa.Parser({ delimiter, newline: '\r' });
  return (line) =>
    line.includes('"')
      ? ((parser.parse(line, 0, false) as Papa.ParseResult<string[]>).data[0] ?? [])
      : splitAt(delimiter, line);
}

/** The delimiter that makes the best header; failing that, the one that makes the most numbers. */
function chooseDelimiter(lines: string[], score: HeaderScore): Delimiter {
  const merit = (delimiter: Delimiter): number => {
    const rows = lines.filter((line) => line.length < 2 ** 17).map(splitter(delimiter));
    const numbers = rows.slice(-5).flatMap((row) => row.filter((field) => /^\s*[-+]?\d[\d.,e+-]*\s*$/i.test(field)));
    const header = preambleOf(rows).reduce((best, row, i) => Math.max(best, score(row, rows[i + 1])), 0);
    return header > 1 ? 1e6 * header : numbers.length * (delimiter === ',' ? 0.4 : 1);
  };
  const candidates = (Object.keys(DELIMITERS) as Delimiter[]).map((delimiter) => ({
    delimiter,
    merit: merit(delimiter),
  }));
  return candidates.sort((a, b) => b.merit - a.merit)[0].delimiter;
}

/** Between spaces, a date and its time are one field if the header has one title for them. */
function spaceSplitter(lines: string[], score: HeaderScore): Splitter {
  const [apart, together] = [BETWEEN_WORDS, BETWEEN_WORDS_BUT_STAMPS].map(wordSplitter);
  const header = preambleOf(lines.map(apart)).find((row) => score(row) > 1);
  const stamped = lines.findLast((line) => apart(line).length > together(line).length);
  return stamped && header && apart(stamped).length > header.length ? together : apart;
}

const quotesIn = (line: string): number => line.split('"').length - 1;

async function* textRows(
  name: string,
  bytes: AsyncGenerator<Buffer>,
  delimiter: Delimiter,
  split: Splitter,
): AsyncGenerator<RowBatch> {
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
  yield { rows: carried.map(split), lines: carried.map((_, i) => count + 1 + i) };
}

export const delimited: Shape = async (content, { score }) => {
  const lines = await content.firstLines();
  const delimiter = chooseDelimiter(lines, score);
  const split = delimiter === ' ' ? spaceSplitter(lines, score) : splitter(delimiter);
  return {
    format: `${DELIMITERS[delimiter]}-separated text`,
    batches: (isLastPass) => textRows(content.name, content.read(isLastPass), delimiter, split),
  };
};
