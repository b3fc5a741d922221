// All batteries' states in one file, replaced whole. A battery's name is data inside it, and never part of a path.
import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { z } from 'zod';
import { fileError } from '../../src/files/errors.js';
import { writeAtomically } from '../../src/files/output.js';
import { checkVersion } from '../../src/files/validate.js';
import { savedSchema, type Saved } from '../live-battery.js';

const FORMAT = 'shellgauge-gateway-state';
const storeSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(1),
  batteries: z.array(z.tuple([z.string(), savedSchema])),
});

/** Keeps a copy of a file that cannot be used in full, and returns the copy's path. */
export function keepRefused(path: string): string {
  copyFileSync(path, `${path}.refused`);
  return `${path}.refused`;
}

export function readStore(path: string, log: (line: string) => void): Map<string, Saved> {
  // A kill in mid-write leaves its temporary file behind.
  const leftovers = existsSync(dirname(path)) ? readdirSync(dirname(path)) : [];
  for (const name of leftovers)
    if (name.startsWith(`.${basename(path)}.`) && name.endsWith('.tmp')) rmSync(join(dirname(path), name));
  if (!existsSync(path)) return new Map();
  let data: unknown;
  try {
    data = JSON.parse(readFileSync(path, 'utf8'));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw fileError(path, 'read', error);
  }
  checkVersion(data, 1, path);
  const store = storeSchema.safeParse(data);
  if (!store.success) log(`${path} is damaged, so every battery starts afresh. It is kept as ${keepRefused(path)}.`);
  return new Map(store.data?.batteries);
}

export function writeStore(path: string, batteries: [string, Saved][]): void {
  writeAtomically(path, `${JSON.stringify({ format: FORMAT, version: 1, batteries })}\n`);
}
