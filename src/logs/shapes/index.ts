// Bytes -> a table. The shape of a file is told by its content, never by its name.
import { InputError } from '../../files/errors.js';
import { gunzip } from '../bytes/gunzip.js';
import { readLines } from '../bytes/lines.js';
import { peek, type ByteSource } from '../bytes/source.js';
import { LIMITS } from '../limits.js';
import { ardupilot } from './ardupilot.js';
import { canLog } from './can-log.js';
import { delimited } from './delimited.js';
import { jsonLines } from './json-lines.js';
import { pivotIfLong, scoreAsLong } from './long.js';
import { parquet } from './parquet.js';
import { spreadsheet } from './spreadsheet.js';
import type { Content, HeaderScore, Shape, ShapeOptions, Table } from './table.js';

/** In the order in which they are tried. The last takes any text. */
const SHAPES: Shape[] = [spreadsheet, parquet, ardupilot, canLog, jsonLines, delimited];

const REFUSED: [mark: string, what: string][] = [
  ['\xd0\xcf\x11\xe0', 'an old binary Excel workbook. Save it as xlsx or CSV'],
  ['BIO-LOGIC MODULAR', "BioLogic's binary format. Export it as text (.mpt)"],
  ['NEWARE2', "Neware's binary format. Export it as CSV or xlsx"],
  ['MATLAB 5.0', 'a MATLAB file. Export it as CSV'],
  ['LOGG\x90', "Vector's binary CAN log (BLF). Convert it to ASC"],
  ['MDF     ', 'an MDF file. Export it as ASC or CSV'],
  ['\xa3\x95\x80', "ArduPilot's binary log. Convert it to a .log with Mission Planner"],
  ['ULog\x01', "PX4's binary log. Convert it with ulog2csv, and replay the table battery_status"],
];

async function markOf(chunks: AsyncGenerator<Buffer>): Promise<Buffer> {
  const [head] = await peek(chunks, 32);
  await chunks.return(undefined);
  return head.subarray(0, 32);
}

async function firstLinesOf(name: string, chunks: AsyncGenerator<Buffer>): Promise<string[]> {
  let head: string[] = [];
  let characters = 0;
  for await (const { lines } of readLines(name, chunks)) {
    head = head.concat(lines.slice(0, LIMITS.preambleLines));
    characters += lines.reduce((total, line) => total + line.length, 0);
    if (head.length >= LIMITS.preambleLines || characters > LIMITS.lineCharacters) break;
  }
  return head;
}

async function contentOf(source: ByteSource): Promise<Content> {
  const { name } = source;
  const isPacked = (await markOf(source.read(false))).toString('hex').startsWith('1f8b');
  const read = (isLastPass: boolean) => (isPacked ? gunzip(name, source.read(isLastPass)) : source.read(isLastPass));
  let lines: Promise<string[]> | undefined;
  const firstLines = () => (lines ??= firstLinesOf(name, read(false)));
  return { name, source, isPacked, mark: await markOf(read(false)), read, firstLines };
}

export async function openTable(source: ByteSource, options: ShapeOptions): Promise<Table> {
  const content = await contentOf(source);
  if (content.mark.length === 0) throw new InputError(`${source.name}: the file is empty.`);
  const refused = REFUSED.find(([mark]) => content.mark.toString('latin1').startsWith(mark));
  if (refused) throw new InputError(`${source.name}: this is ${refused[1]}.`);
  const score: HeaderScore = (fields, below) => Math.max(options.score(fields, below), scoreAsLong(fields));
  let found: Table | undefined;
  for (const shape of SHAPES) found ??= await shape(content, { ...options, score });
  const table = await pivotIfLong(source, found!, options);
  return content.isPacked ? { ...table, format: `gzip, ${table.format}` } : table;
}
