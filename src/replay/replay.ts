// One log in; its rows, report, state and summary out.
import { capacity_As } from '../cells/balance.js';
import { NumberRows } from '../files/csv-writer.js';
import { messageOf } from '../files/errors.js';
import { AtomicFile, standardOutput, type Output } from '../files/output.js';
import { openLog, type Log, type LogOptions } from '../logs/open.js';
import { checkVoltageUnit, ThroughputCheck, type Expectation } from '../logs/checks/plausibility.js';
import type { Sample } from '../logs/sample.js';
import { LogGauge, type GaugeOptions } from './gauge.js';
import { ReplayReport } from './report/index.js';
import { keepRefused, readState, refusedPath, writeState, type SavedState } from './state-file.js';
import { Totals, type Summary } from './summary.js';
import { truthScale } from './truth.js';
import { trustWarnings, type Warning } from './warnings.js';

export interface ReplayJob extends GaugeOptions {
  path: string;
  /** Its name in the summary, where the path alone does not say which battery it is. */
  label?: string;
  reading: Pick<LogOptions, 'positive' | 'columns' | 'units' | 'dbc' | 'battery' | 'interval_s' | 'isOnChange'>;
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
    series: job.model.series,
    after: saved?.position,
    likelyPositive: earlier && { direction: earlier, reason: 'as in the log before', isProven: true },
  });
}

class Replay {
  private readonly gauge: LogGauge;
  private readonly totals = new Totals();
  private readonly notes: string[];
  private readonly warnings: Warning[] = [];
  private readonly truthScale: number;
  private isStateRefused = false;
  private last: Sample | undefined;

  constructor(
    private readonly job: ReplayJob,
    private readonly log: Log,
    saved: SavedState | undefined,
  ) {
    this.gauge = new LogGauge(log, job);
    this.truthScale = truthScale(log, capacityOf(job));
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
      const [csv, page] = [open(job.out), open(job.report)];
      const {
        columns: { soc },
        extras: [truth],
      } = log.layout;
      const report = page && new ReplayReport(this.gauge, job, soc?.index === truth?.index ? undefined : soc?.title);
      listener.opened?.(log.name, this.notes);
      await this.stream(csv, report, listener);
      const summary = this.summary();
      await page?.write(report!.render(summary, this.warnings));
      outputs.forEach((output) => output.commit());
      if (job.state) this.saveState(job.state);
      return summary;
    } finally {
      outputs.forEach((output) => output.discard());
    }
  }

  private async stream(
    csv: Output | undefined,
    report: ReplayReport | undefined,
    listener: ReplayListener,
  ): Promise<void> {
    const { log, gauge, totals, truthScale: scale } = this;
    const check = this.newCheck();
    const rows = new NumberRows();
    await csv?.write(gauge.header);
    for await (const samples of log.samples()) {
      for (const sample of samples) {
        const truth = scale > 0 ? scale * sample.extras[0] : NaN;
        check.add(sample, this.cellVoltage(sample));
        gauge.step(sample);
        totals.add(sample, gauge, truth);
        report?.add(totals.elapsed_s, sample, truth);
        if (csv) gauge.writeRow(sample, rows);
        if (!Number.isNaN(sample.time_s)) this.last = sample;
      }
      await csv?.write(rows.take());
      listener.progressed?.(log.progress);
    }
    this.warnings.push(...[...log.warnings, ...check.finish()].map((text) => ({ text })));
  }

  private cellVoltage(sample: Sample): number {
    return sample.cells_V[0] || sample.voltage_V / this.gauge.series;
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
      this.warnings.push({
        text:
          `${this.job.state}: ${messageOf(error)}. Started afresh; ` +
          `the old file is kept as ${refusedPath(this.job.state!)}`,
        spans: [[0, 0]],
      });
    }
  }

  private saveState(path: string): void {
    const { last, log } = this;
    const positive = log.sign.positive === 'mode' || !log.isSignProven ? undefined : log.sign.positive;
    if (this.isStateRefused) keepRefused(path);
    writeState(path, this.gauge.estimator.save(), last, positive);
  }

  private summary(): Summary {
    const { log, job } = this;
    const figures = this.totals.figures(this.gauge);
    this.warnings.push(...trustWarnings(log, job, this.gauge, this.totals));
    const warnings = this.warnings.map(({ text }) => text);
    const notes = [...this.notes, ...log.oddities.describe()];
    const file = job.label ?? log.name;
    return { file, cell: job.cell.name, current_sign: log.sign.positive, ...figures, notes, warnings };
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
