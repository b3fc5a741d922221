/** One row of a log, in Shellgauge's units. What is missing or unreadable is NaN. */
export interface Sample {
  line: number;
  time_s: number;
  /** Since the sample before: 0 for the first, and negative or NaN where the clock misbehaves. */
  dt_s: number;
  /** Positive on discharge, once the log's sign is known. */
  current_A: number;
  voltage_V: number;
  temperature_C: number;
  ambient_C: number;
  /** A voltage for each cell, or only the lowest and the highest. */
  cells_V: number[];
  /** The state of charge that the log's own BMS gives. */
  reportedSoc: number;
  extras: number[];
  /** Discharge within this interval that the log's own counter shows and its current does not. */
  unlogged_As: number;
  /** The current had wrapped around its 16 bits, and was put right. */
  isUnwrapped: boolean;
  /** As read, for the survey and the repairs: the mode (1 discharge, -1 charge), the counter and the wall clock. */
  mode: number;
  counter_As: number;
  stamp: string;
}

/** The last row of an earlier file of the same series. */
export interface LogPosition {
  time_s: number;
  /** Its wall clock as written, or else its time. */
  stamp: string;
  current_A?: number;
  voltage_V?: number;
  counter_As?: number;
}

/** Counts of something odd, each with the line where it first came. */
export class Tally {
  readonly entries = new Map<string, { count: number; firstLine: number }>();

  add(what: string, line: number): void {
    const entry = this.entries.get(what);
    if (entry) entry.count++;
    else this.entries.set(what, { count: 1, firstLine: line });
  }

  describe(): string[] {
    return [...this.entries].map(([what, { count, firstLine }]) => `${count} ${what} (first at line ${firstLine})`);
  }
}
