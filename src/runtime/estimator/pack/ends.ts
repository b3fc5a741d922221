// The cells that bound a pack. Which they are changes slowly, so they are not sought at every sample.
import { clamp, max } from '../../model/math.js';
import { Deviation } from './deviations.js';

/** They are chosen at the typical cell's SoC and fade rounded to these parts of one, so no history decides the choice. */
const PARTS = 128;

/** @inline */
function capacityOf(state: number[], cell: number, typicalFade: number): number {
  return 1 / max(typicalFade + state[cell * Deviation.count + Deviation.fade], 0.3);
}

/** @inline */
function socOf(state: number[], cell: number, typicalSoc: number): number {
  return clamp(typicalSoc + state[cell * Deviation.count + Deviation.soc], 0, 1);
}

export class EndCells {
  /** Inputs: the typical cell's SoC and its nominal over true capacity, and whether any cell's state has changed. */
  soc = 0.5;
  fade = 0.5;
  isStale = true;
  /** Outputs, in nominal capacities: the least that a cell can give, and the least and the most that one can take. */
  drawable = 0.5;
  room = 0.5;
  mostRoom = 0.5;
  /** The cells that have those. */
  weakest = 0;
  private fullest = 0;
  private emptiest = 0;
  private socParts = 0;
  private fadeParts = 0;

  constructor(private readonly state: number[]) {}

  measure(): void {
    const { state, soc, fade } = this;
    const socParts = (PARTS * soc + 0.5) | 0;
    const fadeParts = (PARTS * fade + 0.5) | 0;
    if (this.isStale || socParts !== this.socParts || fadeParts !== this.fadeParts) this.choose(socParts, fadeParts);
    const { weakest, fullest, emptiest } = this;
    this.drawable = socOf(state, weakest, soc) * capacityOf(state, weakest, fade);
    this.room = (1 - socOf(state, fullest, soc)) * capacityOf(state, fullest, fade);
    this.mostRoom = max((1 - socOf(state, emptiest, soc)) * capacityOf(state, emptiest, fade), this.room);
  }

  private choose(socParts: number, fadeParts: number): void {
    const { state } = this;
    const soc = (this.socParts = socParts) / PARTS;
    const fade = (this.fadeParts = fadeParts) / PARTS;
    let leastDrawable = 9;
    let leastRoom = 9;
    let mostRoom = -9;
    for (let cell = 0, count = state.length / Deviation.count; cell < count; cell++) {
      const capacity = capacityOf(state, cell, fade);
      const drawable = (soc + state[cell * Deviation.count + Deviation.soc]) * capacity;
      const room = capacity - drawable;
      if (drawable < leastDrawable) {
        leastDrawable = drawable;
        this.weakest = cell;
      }
      if (room < leastRoom) {
        leastRoom = room;
        this.fullest = cell;
      }
      if (room > mostRoom) {
        mostRoom = room;
        this.emptiest = cell;
      }
    }
    this.isStale = false;
  }
}
