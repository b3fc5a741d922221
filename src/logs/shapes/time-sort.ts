// A merge sort through a temporary file, for a table too long for memory.
import type { Scratch } from '../bytes/scratch.js';
import { Shelf, type Place } from './shelf.js';

const RUN_ENTRIES = 100_000;
const RUN_CHARACTERS = 8e6;
const BLOCK_ENTRIES = 500;

type Timed = [time: number, ...rest: unknown[]];

/** Entries of one time keep their order. */
export class TimeSort<Entry extends Timed> {
  private readonly shelf: Shelf<Entry[]>;
  /** Each run is in order of time, and is a list of blocks. */
  private readonly runs: Place[][] = [];
  private pending: Entry[] = [];
  private pendingCharacters = 0;
  private lastShelved = Infinity;

  constructor(scratch: Scratch) {
    this.shelf = new Shelf(scratch);
  }

  /** `characters` is the length of the text that the entry keeps in memory. */
  add(entry: Entry, characters: number): void {
    this.pendingCharacters += characters;
    if (this.pending.push(entry) >= RUN_ENTRIES || this.pendingCharacters > RUN_CHARACTERS) this.shelve();
  }

  *sorted(): Generator<Entry> {
    this.shelve();
    let heads = this.runs.map((run) => this.entriesOf(run)).map((rest) => ({ rest, entry: rest.next().value! }));
    while (heads.length > 0) {
      let first = heads[0];
      for (const head of heads) if (head.entry[0] < first.entry[0]) first = head;
      yield first.entry;
      const next = first.rest.next();
      if (next.done) heads = heads.filter((head) => head !== first);
      else first.entry = next.value;
    }
  }

  private *entriesOf(run: Place[]): Generator<Entry, undefined> {
    for (const place of run) yield* this.shelf.get(place);
  }

  private shelve(): void {
    const entries = this.pending.sort((a, b) => a[0] - b[0]);
    if (entries.length === 0) return;
    if (entries[0][0] < this.lastShelved) this.runs.push([]);
    for (let i = 0; i < entries.length; i += BLOCK_ENTRIES) {
      this.runs.at(-1)!.push(this.shelf.put(entries.slice(i, i + BLOCK_ENTRIES)));
    }
    this.lastShelved = entries.at(-1)![0];
    this.pending = [];
    this.pendingCharacters = 0;
  }
}
