// Nested records, as JSON and Parquet have them, as flat rows.
import { InputError } from '../../files/errors.js';
import { LIMITS } from '../limits.js';

type Visitor = (title: string, text: string) => void;

const NAME_KEYS = ['path', 'name', 'key'];

/** The name that an item of a list gives its own value, as Signal K's do. Its place in the list may change. */
function ownName(item: unknown): string | undefined {
  if (typeof item !== 'object' || item === null || !('value' in item)) return undefined;
  return NAME_KEYS.map((key) => (item as Record<string, unknown>)[key]).find((name) => typeof name === 'string');
}

/** Visits each value under a title such as "pack.cells[3]". A null is a value that is not there. */
function flatten(value: unknown, title: string, visit: Visitor, depth: number): void {
  if (value === null || value === undefined || depth > LIMITS.recordDepth) return;
  if (typeof value !== 'object') return visit(title, String(value));
  if (value instanceof Date) return visit(title, value.toJSON() ?? '');
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const list = value as unknown[];
    for (let i = 0; i < list.length; i++) {
      const name = ownName(list[i]);
      if (name === undefined) flatten(list[i], `${title}[${i}]`, visit, depth + 1);
      else flatten((list[i] as { value: unknown }).value, `${title.replace(/\[\d+\]/g, '')}.${name}`, visit, depth + 1);
    }
    return;
  }
  const record = value as Record<string, unknown>;
  for (const key in record) flatten(record[key], title ? `${title}.${key}` : key, visit, depth + 1);
}

/** The columns that the first records show. */
export class RecordColumns {
  private readonly indices = new Map<string, number>();

  constructor(private readonly name: string) {}

  get titles(): string[] {
    return [...this.indices.keys()];
  }

  learn(record: unknown, line: number): void {
    const add: Visitor = (title) => {
      if (!this.indices.has(title)) this.indices.set(title, this.indices.size);
      if (this.indices.size <= LIMITS.columns) return;
      throw new InputError(`${this.name} line ${line}: over ${LIMITS.columns} different keys. Is this a log?`);
    };
    flatten(record, '', add, 0);
  }

  rowOf(record: unknown): string[] {
    const row: string[] = [];
    const place: Visitor = (title, text) => {
      const index = this.indices.get(title);
      if (index !== undefined) row[index] = text;
    };
    flatten(record, '', place, 0);
    return row;
  }
}
