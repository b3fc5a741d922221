import { createHash } from 'node:crypto';
import type { Cell } from '../schema.js';

/** Keys that do not change what a state means: renaming a cell or editing its ratings keeps its snapshots. */
const LABELS = new Set([
  'format',
  'version',
  'name',
  'description',
  'source',
  'limits',
  'thermal',
  'zones',
  'undetermined',
]);

function canonical(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(canonical);
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).filter(([key, inner]) => !LABELS.has(key) && inner !== undefined);
  return entries.sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, inner]) => [key, canonical(inner)]);
}

/** A digest of the cell's parameters. Stored snapshots depend on it, so it must never change for a given file. */
export function cellId(cell: Cell): string {
  return createHash('sha256')
    .update(JSON.stringify(canonical(cell)))
    .digest('hex')
    .slice(0, 12);
}
