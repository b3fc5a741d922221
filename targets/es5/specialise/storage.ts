// Where each field of the estimator's objects lives in the specialised script.

/** One number, flag or word of one object. */
export interface Slot {
  id: number;
  initial: unknown;
  /** Part of a snapshot. */
  isState: boolean;
  /** The routines that read it and that write it. */
  readers: Set<string>;
  writers: Set<string>;
  /** Some read is not certain to follow a write in its own routine. */
  outlives: boolean;
}

export function literal(value: unknown): string {
  if (value === undefined) return '(void 0)';
  if (typeof value === 'number') return `(${value})`;
  if (typeof value === 'object' && value !== null) throw new Error('an object would have to exist at run time');
  return JSON.stringify(value);
}

function objectsWithin(value: unknown, found = new Set<object>()): Set<object> {
  if (typeof value === 'object' && value !== null && !found.has(value)) {
    found.add(value);
    for (const inner of Object.values(value)) objectsWithin(inner, found);
  }
  return found;
}

export class Storage {
  readonly slots: Slot[] = [];
  /** Every table of the cell, end to end. */
  readonly tables: number[] = [];
  private readonly fixed: Set<object>;
  private readonly slotsByOwner = new Map<object, Map<string, Slot>>();
  private readonly tableStarts = new Map<object, number>();

  /** `visible` names the objects that callers see, and so must stay objects. */
  constructor(
    cell: object,
    states: number[][],
    readonly visible: Map<object, string>,
  ) {
    this.fixed = objectsWithin(cell);
    for (const state of states) for (const index of state.keys()) this.slot(state, String(index)).isState = true;
  }

  /** True for the cell's own numbers, which nothing changes. */
  isFixed(owner: object): boolean {
    return this.fixed.has(owner);
  }

  slot(owner: object, key: string): Slot {
    const slots = this.slotsByOwner.get(owner) ?? new Map<string, Slot>();
    this.slotsByOwner.set(owner, slots);
    if (!slots.has(key)) {
      const initial = (owner as Record<string, unknown>)[key];
      const slot = {
        id: this.slots.length,
        initial,
        isState: false,
        readers: new Set<string>(),
        writers: new Set<string>(),
        outlives: false,
      };
      slots.set(key, slot);
      this.slots.push(slot);
    }
    return slots.get(key)!;
  }

  tableStart(table: number[]): number {
    if (!this.isFixed(table)) throw new Error('a state would be indexed at run time');
    if (!this.tableStarts.has(table)) this.tableStarts.set(table, this.tables.push(...table) - table.length);
    return this.tableStarts.get(table)!;
  }
}
