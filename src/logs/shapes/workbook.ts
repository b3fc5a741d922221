import { SaxesParser, type SaxesTagPlain } from 'saxes';
import yauzl from 'yauzl';
import { InputError, messageOf } from '../../files/errors.js';
import { checkExpansion, LIMITS } from '../limits.js';

/** Days from the spreadsheet's day zero to 1970. */
const EPOCH_DAYS = 25569;
/** A time-formatted number below this is a duration, not a date. */
const FIRST_DATE_DAYS = 10000;
const BUILT_IN_TIME_FORMATS = [14, 15, 16, 17, 18, 19, 20, 21, 22, 45, 46, 47];

interface XmlHandlers {
  open?(tag: string, attributes: Record<string, string>): void;
  close?(tag: string, text: string): void;
}

function timeText(days: number): string {
  const ms = Math.round(days * 86400e3);
  if (days >= FIRST_DATE_DAYS && days < 1e6) return new Date(ms - EPOCH_DAYS * 86400e3).toISOString();
  return `${Math.floor(ms / 3600e3)}:${Math.floor(ms / 60e3) % 60}:${(ms % 60e3) / 1e3}`;
}

/** An xlsx file, streamed one sheet at a time as rows of text. */
export class Workbook {
  private readonly strings: string[] = [];
  private readonly isTimeStyle: boolean[] = [];

  private constructor(
    private readonly name: string,
    private readonly zip: yauzl.ZipFile,
    private readonly entries: yauzl.Entry[],
  ) {}

  static async open(name: string, chunks: AsyncIterable<Buffer>): Promise<Workbook> {
    const parts: Buffer[] = [];
    let size = 0;
    for await (const chunk of chunks) {
      parts.push(chunk);
      if ((size += chunk.length) <= LIMITS.workbookBytes) continue;
      throw new InputError(`${name}: a workbook over ${LIMITS.workbookBytes / 2 ** 20} MB. Save it as CSV.`);
    }
    const workbook = await new Promise<Workbook>((resolve, reject) => {
      const damaged = (error: unknown): void =>
        reject(new InputError(`${name}: the workbook is damaged or cut short (${messageOf(error)}). Save it again.`));
      yauzl.fromBuffer(Buffer.concat(parts), (error, zip) => {
        if (error) return damaged(error);
        const entries: yauzl.Entry[] = [];
        zip.on('entry', (entry: yauzl.Entry) => entries.push(entry));
        zip.on('error', damaged).on('end', () => resolve(new Workbook(name, zip, entries)));
      });
    });
    if (workbook.sheets.length === 0)
      throw new InputError(`${name}: a zip file, but no xlsx workbook. Unpack it first.`);
    await workbook.readStrings();
    await workbook.readStyles();
    return workbook;
  }

  /** In the order of their numbers. */
  get sheets(): yauzl.Entry[] {
    return this.entries
      .filter((entry) => /^xl\/worksheets\/[^/]+\.xml$/.test(entry.fileName))
      .sort((a, b) => a.fileName.localeCompare(b.fileName, 'en', { numeric: true }));
  }

  async *rows(sheet: yauzl.Entry): AsyncGenerator<string[][]> {
    let rows: string[][] = [];
    let row: string[] = [];
    let cell: Record<string, string> = {};
    let value = '';
    const handlers: XmlHandlers = {
      open(tag, attributes) {
        if (tag === 'row') row = [];
        if (tag === 'c') [cell, value] = [attributes, ''];
      },
      close: (tag, text) => {
        if (tag === 'v' || tag === 't') value += text;
        if (tag === 'row') rows.push(Array.from(row, (field) => field ?? ''));
        if (tag === 'c') row[this.columnOf(cell.r, row.length)] = this.cellText(cell, value);
      },
    };
    for (const parsing = this.parse(sheet, handlers); !(await parsing.next()).done; rows = []) yield rows;
  }

  private columnOf(reference: string | undefined, next: number): number {
    const letters = /^[A-Z]+/.exec(reference ?? '')?.[0];
    const column = letters
      ? [...letters].reduce((total, letter) => 26 * total + letter.charCodeAt(0) - 64, 0) - 1
      : next;
    if (column < LIMITS.columns) return column;
    throw new InputError(`${this.name}: over ${LIMITS.columns} columns. Is this a log?`);
  }

  private cellText(cell: Record<string, string>, value: string): string {
    if (cell.t === 's') return this.strings[Number(value)] ?? '';
    const isNumber = value !== '' && (cell.t ?? 'n') === 'n';
    return isNumber && this.isTimeStyle[Number(cell.s)] ? timeText(Number(value)) : value;
  }

  private async readStrings(): Promise<void> {
    let joined = '';
    await this.parseWhole('xl/sharedStrings.xml', {
      close: (tag, text) => {
        if (tag === 't') joined += text;
        if (tag !== 'si') return;
        this.strings.push(joined);
        joined = '';
      },
    });
  }

  private async readStyles(): Promise<void> {
    const timeFormats = new Set(BUILT_IN_TIME_FORMATS);
    let isInCellStyles = false;
    await this.parseWhole('xl/styles.xml', {
      open: (tag, { numFmtId, formatCode = '' }) => {
        const codes = formatCode.slice(0, 255).replace(/"[^"]*"|\\.|\[[^\]]{3,}\]/g, '');
        if (tag === 'numFmt' && /[ydhs]/i.test(codes)) timeFormats.add(Number(numFmtId));
        if (tag === 'cellXfs') isInCellStyles = true;
        if (tag === 'xf' && isInCellStyles) this.isTimeStyle.push(timeFormats.has(Number(numFmtId)));
      },
    });
  }

  private async parseWhole(fileName: string, handlers: XmlHandlers): Promise<void> {
    const entry = this.entries.find((candidate) => candidate.fileName === fileName);
    if (!entry) return;
    if (entry.uncompressedSize > LIMITS.workbookStringBytes) {
      throw new InputError(`${this.name}: over ${LIMITS.workbookStringBytes / 2 ** 20} MB of text. Save it as CSV.`);
    }
    for (const parsing = this.parse(entry, handlers); !(await parsing.next()).done;);
  }

  /** Yields after each chunk of XML. */
  private async *parse(entry: yauzl.Entry, handlers: XmlHandlers): AsyncGenerator<void> {
    checkExpansion(this.name, entry.compressedSize, entry.uncompressedSize);
    const parser = new SaxesParser();
    const local = (tag: SaxesTagPlain): string => tag.name.slice(tag.name.indexOf(':') + 1);
    let [depth, sinceRow, text] = [0, 0, ''];
    parser.on('text', (part) => void (text += part));
    parser.on('opentag', (tag) => {
      if (++depth > LIMITS.xmlDepth) throw new Error(`nested over ${LIMITS.xmlDepth} deep`);
      text = '';
      handlers.open?.(local(tag), tag.attributes);
    });
    parser.on('closetag', (tag) => {
      if (--depth <= 2) sinceRow = 0;
      handlers.close?.(local(tag), text);
    });
    try {
      const stream = await new Promise<NodeJS.ReadableStream>((resolve, reject) =>
        this.zip.openReadStream(entry, (error, opened) => (error ? reject(error) : resolve(opened))),
      );
      for await (const chunk of stream.setEncoding('utf8')) {
        if ((sinceRow += chunk.length) > 2 * LIMITS.lineCharacters) throw new Error('a row is too long');
        parser.write(chunk as string);
        yield;
      }
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(`${this.name}: the workbook is damaged (${messageOf(error)}). Save it again.`);
    }
  }
}
