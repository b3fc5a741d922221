// Parquet, a slice of rows at a time. A row's number stands for its line.
import { open } from 'node:fs/promises';
import type { AsyncBuffer, Compressors, FileMetaData } from 'hyparquet';
import { InputError, messageOf } from '../../files/errors.js';
import { checkExpansion, LIMITS } from '../limits.js';
import { sum } from '../values/numbers.js';
import { RecordColumns } from './records.js';
import type { Content, Shape } from './table.js';

const SLICE_VALUES = 250_000;
const BATCH_ROWS = 2000;

const exactly = (bytes: Buffer): ArrayBuffer => new Uint8Array(bytes).buffer;

/** The format is read from its end, so a pipe or a gzip is copied to a temporary file first. */
async function randomAccess({ name, source, isPacked, read }: Content): Promise<AsyncBuffer> {
  const checked = (byteLength: number, readPart: (start: number, end: number) => Promise<Buffer>): AsyncBuffer => ({
    byteLength,
    async slice(start, end = byteLength) {
      if (!(start >= 0 && start <= end && end <= byteLength)) throw new Error('it points outside itself');
      return exactly(await readPart(start, end));
    },
  });
  if (source.size === undefined || isPacked) {
    const copy = source.newScratch();
    for await (const chunk of read(true)) copy.append(chunk);
    return checked(copy.size, async (start, end) => copy.read(start, end));
  }
  return checked(source.size, async (start, end) => {
    const file = await open(name);
    try {
      return (await file.read(Buffer.alloc(end - start), 0, end - start, start)).buffer;
    } finally {
      await file.close();
    }
  });
}

function checkSizes(name: string, file: AsyncBuffer, metadata: FileMetaData): void {
  const sizes = metadata.row_groups.flatMap((group) =>
    group.columns.map((column) => Number(column.meta_data?.total_uncompressed_size ?? 0)),
  );
  checkExpansion(name, file.byteLength, sum(sizes));
  if (sizes.every((size) => size <= LIMITS.parquetChunkBytes)) return;
  throw new InputError(
    `${name}: one column of one row group is over ${LIMITS.parquetChunkBytes / 2 ** 20} MB. ` +
      'Write the file with smaller row groups.',
  );
}

/** A page states its own unpacked size, which is allocated before anything is checked. */
function bounded(compressors: Compressors): Compressors {
  const entries = Object.entries(compressors).map(([codec, unpack]) => [
    codec,
    (input: Uint8Array, size: number) => {
      if (size > LIMITS.parquetChunkBytes) throw new Error('a page is larger than its column');
      return unpack(input, size);
    },
  ]);
  return Object.fromEntries(entries);
}

/** The library would round these to milliseconds. */
function isoTime(count: bigint, digits: number): string {
  const perSecond = 10n ** BigInt(digits);
  const second = new Date(1000 * Number(count / perSecond)).toJSON() ?? '';
  return second.replace('.000', `.${String(count % perSecond).padStart(digits, '0')}`);
}

const parsers = {
  timestampFromMicroseconds: (count: bigint) => isoTime(count, 6),
  timestampFromNanoseconds: (count: bigint) => isoTime(count, 9),
};

export const parquet: Shape = async (content) => {
  const { name, mark } = content;
  if (!mark.toString('latin1').startsWith('PAR1')) return undefined;
  const [library, codecs] = await Promise.all([import('hyparquet'), import('hyparquet-compressors')]);
  const damaged = (error: unknown): never => {
    throw new InputError(`${name}: the Parquet file is damaged or cut short (${messageOf(error)}). Write it again.`);
  };
  const file = await randomAccess(content);
  const metadata = await library.parquetMetadataAsync(file).catch(damaged);
  checkSizes(name, file, metadata);
  const compressors = bounded(codecs.compressors);

  async function* slices(columns: string[] | undefined, width: number): AsyncGenerator<[number, object[]]> {
    const size = Math.ceil(SLICE_VALUES / Math.max(width, 1));
    const count = Number(metadata.num_rows);
    for (let rowStart = 0; rowStart < count; rowStart += size) {
      const options = { file, metadata, compressors, parsers, columns, rowStart, rowEnd: rowStart + size };
      const records = await library.parquetReadObjects(options).catch(damaged);
      if (records.length !== Math.min(size, count - rowStart)) damaged('rows are missing');
      content.source.bytesRead = ((content.source.size ?? 0) * rowStart) / count;
      for (let i = 0; i < records.length; i += BATCH_ROWS) yield [rowStart + i, records.slice(i, i + BATCH_ROWS)];
    }
  }

  const columns = new RecordColumns(name);
  const keys = new Set<string>();
  for await (const [before, records] of slices(undefined, metadata.schema.length)) {
    records.forEach((record, i) => columns.learn(record, before + i + 1));
    for (const key in records[0]) keys.add(key);
    if (before + BATCH_ROWS >= LIMITS.recordsForKeys) break;
  }
  const { titles } = columns;
  const isUnder = (title: string, key: string): boolean =>
    title.startsWith(key) && /^([.[]|$)/.test(title.slice(key.length));
  return {
    format: 'Parquet',
    titles,
    async *batches(_, wanted) {
      const used = wanted ? titles.filter((_, index) => wanted.has(index)) : titles;
      const needed = [...keys].filter((key) => used.some((title) => isUnder(title, key)));
      for await (const [before, records] of slices(needed, used.length)) {
        yield { rows: records.map((record) => columns.rowOf(record)), lines: records.map((_, i) => before + i + 1) };
      }
    },
  };
};
