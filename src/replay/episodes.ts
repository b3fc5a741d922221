// Finds, among the flagged rows, the stretches where the model lost the battery.
import { MismatchRun } from '../logs/checks/mismatch.js';
import { Status } from '../runtime/index.js';

export interface Episode {
  line: number;
  duration_s: number;
}

/** A sound log has SoC found afresh now and then, at the end of a discharge. This often, it is a fault. */
const BURST = { count: 10, within_s: 3600, withinLines: 3600 };

export class Episodes {
  /** The line at which the first burst of `reopened` began. */
  burstLine: number | undefined;
  /** The first lasting `mismatch`. */
  lasting: Episode | undefined;
  private readonly reopenings: { line: number; at_s: number }[] = [];
  private run: Episode = { line: 0, duration_s: 0 };
  private readonly mismatch = new MismatchRun();

  add(status: number, line: number, at_s: number, dt_s: number, soc: number): void {
    if (status & Status.reopened && this.burstLine === undefined) this.addReopening(line, at_s);
    if (this.mismatch.add(status, dt_s, soc)) this.run = { line, duration_s: 0 };
    this.run.duration_s = this.mismatch.duration_s;
    if (this.mismatch.isLasting()) this.lasting ??= this.run;
  }

  private addReopening(line: number, at_s: number): void {
    if (this.reopenings.push({ line, at_s }) < BURST.count) return;
    const first = this.reopenings.shift()!;
    if (at_s - first.at_s <= BURST.within_s || line - first.line <= BURST.withinLines) this.burstLine = first.line;
  }
}
