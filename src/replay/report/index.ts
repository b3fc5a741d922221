import type { Sample } from '../../logs/sample.js';
import { renderPage, type Chart, type Section } from '../../report/page.js';
import type { GaugeOptions, LogGauge } from '../gauge.js';
import { describeFlags, summaryRows, type Summary } from '../summary.js';
import type { Warning } from '../warnings.js';
import { CellPlots } from './cells.js';
import { LearnedPlots } from './learned.js';
import { SignalPlots } from './signals.js';

const hasData = (chart: Chart): boolean => chart.series.some((series) => series.y.some(Number.isFinite));

/** Collects a replay's rows, and makes its HTML report. */
export class ReplayReport {
  private readonly signals: SignalPlots;
  private readonly learned: LearnedPlots;
  private readonly cells: CellPlots | undefined;

  /** `reported` is the title of the log's own SoC, if that is to be drawn. */
  constructor(gauge: LogGauge, options: GaugeOptions, reported: string | undefined) {
    this.signals = new SignalPlots(gauge, options.horizon_s, reported);
    this.learned = new LearnedPlots(gauge, options.cell);
    this.cells = CellPlots.of(gauge);
  }

  add(elapsed_s: number, sample: Sample, truth: number): void {
    this.signals.add(elapsed_s, sample, truth);
    this.learned.add(elapsed_s);
    this.cells?.add(elapsed_s, sample);
  }

  render(summary: Summary, warnings: Warning[]): string {
    const marks = warnings.map(({ spans }, i) => ({ label: String(i + 1), spans: spans ?? [[0, summary.duration_s]] }));
    const plotted: (Section | undefined)[] = [
      { title: 'Over time', charts: this.signals.charts(summary) },
      this.cells?.section(),
      this.learned.section(summary),
    ];
    const sections = plotted.flatMap((section) =>
      section?.charts?.some(hasData) ? [{ ...section, charts: section.charts.filter(hasData), marks }] : [],
    );
    return renderPage(`Replay of ${summary.file}`, [
      { title: 'Summary', warnings: warnings.map(({ text }) => `${text}.`), table: summaryRows(summary) },
      ...sections,
      { title: 'How the log was read', paragraphs: [...summary.notes, ...describeFlags(summary.flags)] },
    ]);
  }
}
