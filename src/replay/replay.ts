// One log in; its rows, report, state and summary out.
import { capacity_As } from '../cells/balance.js';
import { NumberRows } from '../files/csv-writer.js';
import { InputError, messageOf } from '../files/errors.js';
import { AtomicFile, standardOutput, type Output } from '../files/output.js';
import { openLog, type Log, type LogOptions } from '../logs/open.js';
import { checkVoltageUnit, ThroughputCheck, type Expectation } from '../logs/checks/plausibility.js';
import type { Sample } from '../logs/sample.js';
import { LogGauge, type GaugeOptions } from './gauge.js';
import { ReplayPlots } from './plots.js';
import { keepRefused, readState, refusedPath, writeState, type SavedState } from './state-file.js';
import { Totals, type Summary } from './summary.js';
import { trustWarnings } from './warnings.js';

export interface ReplayJob extends GaugeOptions {
  path: string;
  reading: Pick<LogOptions, 'positive' | 'columns' | 'units'>;
  /** The title of a column of reference SoC. */
  truth?: string;
  /** A file for the rows, or "-" for standard output. */
  out?: string;
  report?: string;
  state?: string;
}

export interface ReplayListener {
  opened?(name: string, notes: string[]): void;
  progressed?(share: number): void;
}

function capacityOf(job: ReplayJob): number {
  return (job.model.parallel ?? 1) * capacity_As(job.cell);
}

function expectationOf(job: ReplayJob): Expectation {
  return { name: job.cell.name, capacity_As: capacityOf(job), ...job.cell.limits };
}

function openJobLog(job: ReplayJob, saved: SavedState | undefined): Promise<Log> {
  const earlier = saved?.position?.positive;
  return openLog(job.path, {
    ...job.reading,
    extras: job.truth === undefined ? [] : [job.truth],
    capacity_As: capacityOf(job),
    after: saved?.position,
    likelyPositive: earlier && { direction: earlier, reason: 'as in the log before', isProven: true },
  });
}

/** A reference may be a fraction or a percentage. */
function truthScale(log: Log): number {
  const [column] = log.layout.extras;
  if (!column) return NaN;
  if (log.head.every((sample) => Number.isNaN(sample.extras[0]))) {
    throw new InputError(`${log.name}: column "${column.title}" has no numbers. Name another with --truth.`);
  }
  return /%|percent|pct/i.test(column.title) || log.head.some((sample) => sample.extras[0] > 1.5) ? 0.01 : 1;
}

class Replay {
  private readonly gauge: LogGauge;
  private readonly totals = new Totals();
  private readonly notes: string[];
  private readonly warnings: string[] = [];
  private isStateRefused = false;
  private last: Sample | undefined;

  constructor(
    private readonly job: ReplayJob,
    private readonly log: Log,
    saved: SavedState | undefined,
  ) {
    this.gauge = new LogGauge(log, job);
    this.notes = [...log.describe(), ...this.gauge.notes];
    checkVoltageUnit(log, this.gauge.series, expectationOf(job));
    // Before any output, so that a wrong unit is refused with nothing written.
    const early = this.newCheck();
    for (const sample of log.head) early.add(sample, this.cellVoltage(sample));
    if (saved) this.restore(saved);
    else if (job.state) this.notes.push(`state: ${job.state} does not exist yet, so this is a fresh start`);
  }

  async run(listener: ReplayListener): Promise<Summary> {
    const { job, log } = this;
    const outputs: Output[] = [];
    const open = (path: string | undefined): Output | undefined =>
      path === undefined ? undefined : outputs[outputs.push(path === '-' ? standardOutput : new AtomicFile(path)) - 1];
    try {
      const [csv, report] = [open(job.out), open(job.report)];
      const plots = report && new ReplayPlots(this.gauge.estimator.ready);
      listener.opened?.(log.name, this.notes);
      await this.stream(csv, plots, listener);
      const summary = this.summary();
      await report?.write(plots!.render(summary, job.horizon_s));
      outputs.forEach((output) => output.commit());
      if (job.state) this.saveState(job.state);
      return summary;
    } finally {
      outputs.forEach((output) => output.discard());
    }
  }

  private async stream(
    csv: Output | undefined,
    plots: ReplayPlots | undefined,
    listener: ReplayListener,
  ): Promise<void> {
    const { log, gauge, totals } = this;
    const check = this.newCheck();
    const scale = truthScale(log);
    const rows = new NumberRows();
    await csv?.write(gauge.header);
    for await (const samples of log.samples()) {
      for (const sample of samples) {
        const truth = scale > 0 ? scale * sample.extras[0] : NaN;
        check.add(sample, this.cellVoltage(sample));
        gauge.step(sample);
        totals.add(sample, gauge, truth);
        plots?.add(totals.elapsed_s, sample, gauge, truth);
        if (csv) gauge.writeRow(sample, rows);
        if (!Number.isNaN(sample.time_s)) this.last = sample;
      }
      await csv?.write(rows.take());
      listener.progressed?.(log.progress);
    }
    this.warnings.push(...log.warnings, ...check.finish());
  }

  private cellVoltage(sample: Sample): number {
    return sample.cells_V.length > 0 ? sample.cells_V[0] : sample.voltage_V / this.gauge.series;
  }

  private newCheck(): ThroughputCheck {
    return new ThroughputCheck(this.log, expectationOf(this.job));
  }

  private restore(saved: SavedState): void {
    try {
      if (saved.fault) throw new Error(`snapshot refused: ${saved.fault}`);
      this.gauge.estimator.restore(saved.snapshot);
      const caveat = saved.position ? '' : ', which has no time, so the log is taken to follow on directly';
      this.notes.push(`state: restored from ${this.job.state}${caveat}`);
    } catch (error) {
      this.isStateRefused = true;
      this.log.startAfresh();
      this.warnings.push(
        `${this.job.state}: ${messageOf(error)}. Started afresh; ` +
          `the old file is kept as ${refusedPath(this.job.state!)}`,
      );
    }
  }

  private saveState(path: string): void {
    const { last, log } = this;
    const positive = log.sign.positive === 'mode' || !log.isSignProven ? undefined : log.sign.positive;
    if (this.isStateRefused) keepRefused(path);
    writeState(path, this.gauge.estimator.save(), last, positive);
  }

  private summary(): Summary {
    const { log, job, warnings } = this;
    const figures = this.totals.figures(this.gauge);
    warnings.push(...trustWarnings(log, job, this.gauge, this.totals));
    const notes = [...this.notes, ...log.oddities.describe()];
    return { file: log.name, cell: job.cell.name, current_sign: log.sign.positive, ...figures, notes, warnings };
  }
}

export async function replay(job: ReplayJob, listener: ReplayListener = {}): Promise<Summary> {
  const saved = job.state === undefined ? undefined : readState(job.state);
  const log = await openJobLog(job, saved);
  try {
    return await new Replay(job, log, saved).run(listener);
  } finally {
    log.close();
  }
}
