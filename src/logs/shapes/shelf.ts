import type { Scratch } from '../bytes/scratch.js';

/** Where one value lies in the temporary file. */
export type Place = [start: number, end: number];

/** Values put aside on disk, to be taken back in any order. */
export class Shelf<Value> {
  constructor(private readonly scratch: Scratch) {}

  put(value: Value): Place {
    const start = this.scratch.size;
    this.scratch.append(Buffer.from(JSON.stringify(value)));
    return [start, this.scratch.size];
  }

  get([start, end]: Place): Value {
    return JSON.parse(this.scratch.read(start, end).toString());
  }
}
