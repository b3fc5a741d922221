import { InputError } from '../files/errors.js';

/** Far above any real log, and low enough that a wrong or hostile file is refused in little time and memory. */
export const LIMITS = {
  lineCharacters: 2 ** 20,
  /** NUL padding in one stretch. */
  paddingBytes: 64 * 2 ** 20,
  columns: 4096,
  preambleLines: 1000,
  preambleWords: 10_000,
  /** Unpacked size over packed size, once past the first `freeBytes`. */
  expansion: 250,
  freeBytes: 32 * 2 ** 20,
  unpackedBytes: 64 * 2 ** 30,
  workbookBytes: 256 * 2 ** 20,
  workbookStringBytes: 64 * 2 ** 20,
  xmlDepth: 32,
  /** JSON and Parquet: how deep a value is looked for, and how many records are read to learn the keys. */
  recordDepth: 8,
  recordsForKeys: 20_000,
  parquetChunkBytes: 256 * 2 ** 20,
  /** A long table's own columns, and the length of a signal's name. */
  longColumns: 64,
  signalCharacters: 1000,
  /** Batteries whose rows share one log. */
  batteries: 1000,
  dbcBytes: 32 * 2 ** 20,
  dbcLineCharacters: 4000,
  /** The frames that are read to learn which messages a CAN log has. */
  framesForMessages: 200_000,
};

export const isWord = (field: string): boolean => /^\s*[^-+\d.\s]/.test(field);

/** The first rows, among which the header must be. Weighing a word as a title is slow, so they are counted too. */
export function preambleOf(rows: string[][]): string[][] {
  let words = 0;
  const isPast = (row: string[], i: number): boolean =>
    i >= LIMITS.preambleLines || (words += row.filter(isWord).length) > LIMITS.preambleWords;
  const end = rows.findIndex(isPast);
  return end < 0 ? rows : rows.slice(0, end);
}

export function checkExpansion(name: string, packedBytes: number, unpackedBytes: number): void {
  const allowed = Math.min(LIMITS.freeBytes + LIMITS.expansion * packedBytes, LIMITS.unpackedBytes);
  if (unpackedBytes <= allowed) return;
  throw new InputError(
    `${name}: it unpacks to over ${LIMITS.expansion} times its size, or over ${LIMITS.unpackedBytes / 2 ** 30} GB, ` +
      'which no log does. If it really is one, unpack it first.',
  );
}
