import { InputError } from '../files/errors.js';

/** Far above any real log, and low enough that a wrong or hostile file is refused in little time and memory. */
export const LIMITS = {
  lineCharacters: 2 ** 20,
  columns: 4096,
  preambleLines: 1000,
  /** Unpacked size over packed size, once past the first `freeBytes`. */
  expansion: 250,
  freeBytes: 32 * 2 ** 20,
  unpackedBytes: 64 * 2 ** 30,
  workbookBytes: 256 * 2 ** 20,
  workbookStringBytes: 64 * 2 ** 20,
  xmlDepth: 32,
};

export function checkExpansion(name: string, packedBytes: number, unpackedBytes: number): void {
  const allowed = Math.min(LIMITS.freeBytes + LIMITS.expansion * packedBytes, LIMITS.unpackedBytes);
  if (unpackedBytes <= allowed) return;
  throw new InputError(
    `${name}: it unpacks to over ${LIMITS.expansion} times its size, or over ${LIMITS.unpackedBytes / 2 ** 30} GB, ` +
      'which no log does. If it really is one, unpack it first.',
  );
}
