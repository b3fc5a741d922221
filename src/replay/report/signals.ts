// The estimate and the readings, over time.
import type { Sample } from '../../logs/sample.js';
import type { Chart, Series } from '../../report/page.js';
import { Trace } from '../../report/trace.js';
import { Status } from '../../runtime/index.js';
import type { LogGauge } from '../gauge.js';
import { FLAGS, type Summary } from '../summary.js';

const SIGNALS = [
  ['soc', 'low', 'high', 'truth', 'reported'],
  ['voltage', 'falseVoltage', 'model', 'residual', 'falseResidual'],
  ['current', 'falseCurrent', 'most', 'least', 'temperature', 'falseTemperature'],
  FLAGS.map(([name]) => name),
].flat();
const VOLTAGE_REJECTED = Status.badVoltage | Status.outlier;

export class SignalPlots {
  private readonly trace = new Trace(SIGNALS);
  /** Until there is an estimate, a prediction says nothing of the model. */
  private hasEstimate: boolean;

  constructor(
    private readonly gauge: LogGauge,
    private readonly horizon_s: number,
    private readonly reported: string | undefined,
  ) {
    this.hasEstimate = gauge.estimator.ready;
  }

  add(elapsed_s: number, sample: Sample, truth: number): void {
    const { gauge, trace } = this;
    const { estimator, limits, status } = gauge;
    const known = estimator.ready ? 1 : NaN;
    const predicted = this.hasEstimate ? 1 : NaN;
    this.hasEstimate = estimator.ready;
    const usedOrNot = (value: number, rejecting: number): number[] =>
      status & rejecting ? [NaN, value] : [value, NaN];
    const [soc, band] = [100 * known * estimator.soc, 300 * estimator.socSigma];
    const values = [soc, Math.max(soc - band, 0), Math.min(soc + band, 100), 100 * truth, 100 * sample.reportedSoc];
    values.push(...usedOrNot(gauge.voltage_V, VOLTAGE_REJECTED), predicted * gauge.expected_V);
    values.push(...usedOrNot((predicted * 1000 * gauge.residual_V) / gauge.series, VOLTAGE_REJECTED));
    values.push(
      ...usedOrNot(sample.current_A, Status.badCurrent),
      known * limits.discharge_A,
      -known * limits.charge_A,
    );
    values.push(...usedOrNot(gauge.temperature_C, Status.badTemperature));
    if (status !== 0) for (const [, bit] of FLAGS) values.push(status & bit ? 1 : NaN);
    trace.add(elapsed_s, values, gauge.isAfterHole);
  }

  charts(summary: Summary): Chart[] {
    const { trace, horizon_s, reported } = this;
    const { x } = trace;
    const line = (label: string, name: string, more?: Partial<Series>): Series[] => {
      const y = trace.y(name);
      return y.some(Number.isFinite) ? [{ label, y, ...more }] : [];
    };
    const rejected = (name: string): Series[] => line('rejected', name, { style: 'rejected', isUnscaled: true });
    const limits = (isUnscaled: boolean): Series[] => [
      ...line('discharge limit', 'most', { isUnscaled, colour: 1 }),
      ...line('charge limit', 'least', { isUnscaled, colour: 2 }),
    ];
    const flags = Object.keys(summary.flags);
    const perCell = this.gauge.series > 1 ? ' for each cell' : '';
    return [
      {
        title: 'State of charge, %',
        x,
        series: [
          ...line('estimate', 'soc'),
          ...line('truth', 'truth', { style: 'reference' }),
          ...(reported === undefined ? [] : line(`the log's own, "${reported}"`, 'reported')),
        ],
        band: { label: '3 sigma', low: trace.y('low'), high: trace.y('high') },
      },
      {
        title: 'Voltage, V',
        x,
        series: [
          ...line('measured', 'voltage'),
          ...line('model', 'model', { isUnscaled: true }),
          ...rejected('falseVoltage'),
        ],
      },
      {
        title: `Measured less model, mV${perCell}`,
        x,
        series: [...line('residual', 'residual'), ...rejected('falseResidual')],
      },
      {
        title: 'Current, A (discharge positive)',
        x,
        series: [...line('current', 'current'), ...limits(true), ...rejected('falseCurrent')],
        showsZero: true,
      },
      { title: `Current limits for ${horizon_s} s, A`, x, series: limits(false) },
      { title: 'Temperature, C', x, series: [...line('as read', 'temperature'), ...rejected('falseTemperature')] },
      {
        title: 'Flags',
        x,
        series: flags.map((name, i) => ({
          label: name,
          y: trace.y(name).map((set) => set * (i + 1)),
          style: 'points',
        })),
        range: [0, flags.length + 1],
      },
    ];
  }
}
