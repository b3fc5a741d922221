// A time that starts again shows that several runs were put in one file, with nothing to say what lay between them.
import type { Sample } from '../sample.js';
import { DAY_S } from '../values/times.js';

/** A clock that is merely set back keeps most of the time that has passed. */
const KEPT_SHARE = 0.02;
const SHORTEST_RUN_S = 60;

export class RestartCheck {
  private first_s = NaN;
  private last_s = NaN;
  /** A fall that may yet prove to be one false stamp. */
  private fall: { line: number; from_s: number } | undefined;
  private readonly lines = { count: 0, first: 0 };

  add({ time_s, line }: Sample): void {
    if (Number.isNaN(time_s)) return;
    const { fall, first_s, last_s, lines } = this;
    if (fall && time_s < fall.from_s && lines.count++ === 0) lines.first = fall.line;
    const run_s = last_s - first_s;
    const isMidnight = Math.abs(last_s - DAY_S) < SHORTEST_RUN_S;
    const isBack = !isMidnight && run_s > SHORTEST_RUN_S && time_s - first_s < KEPT_SHARE * run_s;
    this.fall = isBack ? { line, from_s: last_s } : undefined;
    if (Number.isNaN(first_s)) this.first_s = time_s;
    this.last_s = time_s;
  }

  warning(title: string): string | undefined {
    const { count, first } = this.lines;
    if (count === 0) return undefined;
    return (
      `"${title}" starts again at line ${first}${count > 1 ? ` and ${count - 1} more` : ''}, and the parts are joined ` +
      'as if nothing had happened between them. If they are separate trips, tests or batteries, split the file there'
    );
  }
}
