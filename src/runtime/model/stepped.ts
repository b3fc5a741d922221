import { clamp, zeros } from './math.js';
import { Port, type Model } from './model.js';

/** Steps are cut into parts no longer than this, up to a number of parts that bounds the work. */
const LONGEST_PART_S = 2.5;
const MOST_PARTS = 32;
const MOST_PARTS_AHEAD = 10;

/**
 * A model whose current divides among branches, and so must be solved step by step. It looks ahead by
 * running the steps and putting its state back.
 */
export abstract class SteppedModel implements Model {
  readonly port = new Port();
  readonly states: number[][] = [];
  /** One part of a step. Its SoC is that at the part's start, until `commit`, when it is that at the end. */
  protected readonly part = new Port();
  private backup: number[][] = [];
  private horizon_s = 0;

  constructor(private readonly capacity_As: number) {}

  /** Solves the part and fills the port's outputs, leaving the state as it is. */
  protected abstract solve(): void;
  protected abstract commit(): void;
  /** Fills the port's resistance and errors. */
  protected abstract describe(): void;
  abstract differentiate(): void;

  advance(): void {
    this.describe();
    this.horizon_s = this.port.dt_s;
    this.run(MOST_PARTS);
    this.horizon_s = 0;
  }

  project(): void {
    this.describe();
    this.horizon_s = this.port.dt_s;
  }

  evaluate(): void {
    if (this.horizon_s === 0) {
      this.run(0);
      return;
    }
    copyStates(this.states, this.backup);
    this.run(MOST_PARTS_AHEAD);
    copyStates(this.backup, this.states);
  }

  /** Called once by the constructor of each subclass. */
  protected adopt(states: number[][]): void {
    for (let i = 0; i < states.length; i++) {
      this.states.push(states[i]);
      this.backup.push(zeros(states[i].length));
    }
  }

  /** With no parts, solves the present instant. */
  private run(mostParts: number): void {
    const { port, part, horizon_s } = this;
    const parts = clamp(Math.ceil(horizon_s / LONGEST_PART_S), 1, mostParts || 1);
    const drawn = (port.current_A * horizon_s) / this.capacity_As;
    port.loadShare = 1;
    part.current_A = port.current_A;
    part.temperature_K = port.temperature_K;
    part.soc = port.soc + drawn;
    // A parallel group shares a new current most unevenly at its first instant.
    part.dt_s = 0;
    if (mostParts === MOST_PARTS_AHEAD) this.solve();
    part.dt_s = horizon_s / parts;
    for (let left = parts - 1; left >= 0; left--) {
      this.solve();
      if (mostParts === 0) return;
      part.soc = port.soc + (drawn * left) / parts;
      this.commit();
    }
  }
}

function copyStates(from: number[][], to: number[][]): void {
  for (let i = 0; i < from.length; i++) {
    const source = from[i];
    const target = to[i];
    for (let j = 0; j < source.length; j++) target[j] = source[j];
  }
}
