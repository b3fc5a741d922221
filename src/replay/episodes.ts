// Finds, among the flagged rows, the stretches where the model lost the battery.
import { MismatchRun } from '../logs/checks/mismatch.js';
import { Status } from '../runtime/index.js';

export interface Episode {
  line: number;
  duration_s: number;
}

export type Span = [from_s: number, to_s: number];

/** A sound log has SoC found afresh now and then, at the end of a discharge. This often, it is a fault. */
const BURST = { count: 10, within_s: 3600, withinLines: 3600 };
const MOST_SPANS = 200;

/** Any number of moments, as few enough stretches to draw. */
class Stretches {
  spans: Span[] = [];
  /** Stretches that are nearer than this are one. */
  private joined_s = 60;

  add(from_s: number, to_s: number): void {
    const last = this.spans.at(-1);
    if (last && from_s - last[1] <= this.joined_s) last[1] = to_s;
    else this.spans.push([from_s, to_s]);
    if (this.spans.length <= MOST_SPANS) return;
    this.joined_s *= 2;
    for (const span of this.spans.splice(0)) this.add(...span);
  }
}

export class Episodes {
  /** The line at which the first burst of `reopened` began. */
  burstLine: number | undefined;
  /** The first lasting `mismatch`. */
  lasting: Episode | undefined;
  /** When SoC was found afresh, when a mismatch lasted, and when the voltage was off the model at all. */
  readonly reopened = new Stretches();
  readonly mismatched = new Stretches();
  readonly astray = new Stretches();
  private readonly reopenings: { line: number; at_s: number }[] = [];
  private run: Episode = { line: 0, duration_s: 0 };
  private readonly mismatch = new MismatchRun();

  add(status: number, line: number, at_s: number, dt_s: number, soc: number): void {
    if (status & Status.reopened) this.addReopening(line, at_s);
    if (status & (Status.mismatch | Status.outlier)) this.astray.add(at_s, at_s);
    if (this.mismatch.add(status, dt_s, soc)) this.run = { line, duration_s: 0 };
    this.run.duration_s = this.mismatch.duration_s;
    if (!this.mismatch.isLasting()) return;
    this.lasting ??= this.run;
    this.mismatched.add(at_s - this.run.duration_s, at_s);
  }

  private addReopening(line: number, at_s: number): void {
    this.reopened.add(at_s, at_s);
    if (this.burstLine !== undefined || this.reopenings.push({ line, at_s }) < BURST.count) return;
    const first = this.reopenings.shift()!;
    if (at_s - first.at_s <= BURST.within_s || line - first.line <= BURST.withinLines) this.burstLine = first.line;
  }
}
