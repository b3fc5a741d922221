import { SingleBar } from 'cli-progress';
import { printable } from '../files/errors.js';

/** Notes and progress go to standard error, and data to standard output. */
export function note(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export function print(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

const QUIET_MS = 1500;

/** A bar that appears only once a job has proved long. Into a file or a pipe it writes a line now and then. */
export class Progress {
  private readonly started_ms = Date.now();
  private shown_ms = 0;
  private bar: SingleBar | undefined;

  constructor(private readonly label: string) {}

  update(share: number): void {
    const now_ms = Date.now();
    if (now_ms - this.started_ms < QUIET_MS || Number.isNaN(share)) return;
    if (now_ms - this.shown_ms < (process.stderr.isTTY ? 100 : 5000)) return;
    this.shown_ms = now_ms;
    if (!process.stderr.isTTY) return note(`${this.label}: ${Math.round(100 * share)} %`);
    if (!this.bar) {
      this.bar = new SingleBar({
        format: `${this.label} [{bar}] {percentage} %`,
        clearOnComplete: true,
        linewrap: true,
      });
      this.bar.start(1000, 0);
    }
    this.bar.update(Math.round(1000 * share));
  }

  stop(): void {
    this.bar?.stop();
  }

  /** Runs a job, and clears the bar however it ends. */
  async during<Result>(job: Promise<Result>): Promise<Result> {
    return job.finally(() => this.stop());
  }
}
