import type { Sample } from '../logs/sample.js';
import { renderPage, type Chart, type Series } from '../report/page.js';
import { Trace } from '../report/trace.js';
import type { LogGauge } from './gauge.js';
import { describeFlags, FLAGS, summaryRows, type Summary } from './summary.js';

const SIGNALS = [
  'soc',
  'low',
  'high',
  'truth',
  'voltage',
  'model',
  'residual',
  'current',
  'most',
  'least',
  'temperature',
];

/** Collects a replay's rows, and makes its HTML report. */
export class ReplayPlots {
  private readonly trace = new Trace([...SIGNALS, ...FLAGS.map(([name]) => name)]);

  /** `hasEstimate` is true after a restore. Until there is one, a prediction says nothing of the model. */
  constructor(private hasEstimate: boolean) {}

  add(elapsed_s: number, sample: Sample, gauge: LogGauge, truth: number): void {
    const { estimator, limits, status } = gauge;
    const known = estimator.ready ? 1 : NaN;
    const [soc, band] = [100 * known * estimator.soc, 300 * estimator.socSigma];
    const values = [soc, Math.max(soc - band, 0), Math.min(soc + band, 100), 100 * truth];
    const predicted = this.hasEstimate ? 1 : NaN;
    this.hasEstimate = estimator.ready;
    values.push(gauge.voltage_V, predicted * estimator.model_V, predicted * 1000 * gauge.residual_V);
    values.push(sample.current_A, known * limits.discharge_A, -known * limits.charge_A, gauge.temperature_C);
    if (status !== 0) for (const [, bit] of FLAGS) values.push(status & bit ? 1 : NaN);
    this.trace.add(elapsed_s, values);
  }

  render(summary: Summary, horizon_s: number): string {
    const { trace } = this;
    const { x } = trace;
    const line = (label: string, name: string, style?: Series['style']): Series => ({ label, y: trace.y(name), style });
    const flags = Object.keys(summary.flags).map((name, i): Series => ({
      label: name,
      y: trace.y(name).map((set) => set * (i + 1)),
      style: 'points',
    }));
    const charts: Chart[] = [
      {
        title: 'State of charge, %',
        x,
        series: [line('estimate', 'soc'), ...(summary.truth ? [line('truth', 'truth', 'reference')] : [])],
        band: { label: '3 sigma', low: trace.y('low'), high: trace.y('high') },
      },
      { title: 'Voltage, V', x, series: [line('measured', 'voltage'), line('model', 'model')] },
      { title: 'Measured less model, mV', x, series: [line('residual', 'residual')] },
      {
        title: `Current and its limits for ${horizon_s} s, A (discharge positive)`,
        x,
        series: [line('current', 'current'), line('discharge limit', 'most'), line('charge limit', 'least')],
      },
      { title: 'Temperature, C', x, series: [line('as read', 'temperature')] },
      { title: 'Flags, one row each', x, series: flags, range: [0, flags.length + 1] },
    ];
    const hasData = (chart: Chart): boolean => chart.series.some((series) => series.y.some(Number.isFinite));
    return renderPage(`Replay of ${summary.file}`, [
      {
        title: 'Summary',
        paragraphs: summary.warnings.map((text) => `Warning: ${text}.`),
        table: summaryRows(summary),
      },
      { title: 'Over time', charts: charts.filter(hasData) },
      { title: 'How the log was read', paragraphs: [...summary.notes, ...describeFlags(summary.flags)] },
    ]);
  }
}
