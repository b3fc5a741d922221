// All batteries' states in one file, replaced whole. A battery's name is data inside it, and never part of a path.
import { randomUUID } from 'node:crypto';
import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { z } from 'zod';
import { fileError, InputError } from '../../src/files/errors.js';
import { AtomicFile, removeLeftovers } from '../../src/files/output.js';
import { checkVersion } from '../../src/files/validate.js';
import { savedSchema, type Saved } from '../live-battery.js';

const FORMAT = 'shellgauge-gateway-state';
const storeSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(1),
  /** Ties the journal to this save. */
  id: z.string(),
  batteries: z.array(z.tuple([z.string(), savedSchema])),
});
type Store = z.infer<typeof storeSchema>;

/** Keeps a copy of a file that cannot be used in full, and returns the copy's path. */
export function keepRefused(path: string): string {
  copyFileSync(path, `${path}.refused`);
  return `${path}.refused`;
}

export function readStore(path: string, log: (line: string) => void): Store | undefined {
  let data: unknown;
  try {
    removeLeftovers(path);
    if (!existsSync(path)) return undefined;
    data = JSON.parse(readFileSync(path, 'utf8'));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw fileError(path, 'read', error);
  }
  if (data !== undefined && (data as { format?: unknown } | null)?.format !== FORMAT)
    throw new InputError(`${path}: it is not a gateway's state, and would be overwritten. Choose another stateFile.`);
  checkVersion(data, 1, path);
  const store = storeSchema.safeParse(data);
  if (!store.success) log(`${path} is damaged, so every battery starts afresh. It is kept as ${keepRefused(path)}.`);
  return store.data;
}

/** Writes one battery at a time, so that a large fleet's snapshots are never all in memory. Returns the save's id. */
export function writeStore(path: string, batteries: Iterable<[string, Saved]>): string {
  const id = randomUUID();
  const file = new AtomicFile(path);
  file.write(`{"format":"${FORMAT}","version":1,"id":"${id}","batteries":[`);
  let separator = '';
  for (const battery of batteries) {
    file.write(separator + JSON.stringify(battery));
    separator = ',';
  }
  file.write(']}\n');
  file.commit();
  return id;
}
