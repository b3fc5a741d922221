import { sum } from '../../src/cells/curve.js';
import { renderPage, type Chart, type Section, type Series } from '../../src/report/page.js';
import { duration } from '../../src/report/text.js';
import { Trace } from '../../src/report/trace.js';
import type { Truth } from '../run/reference.js';
import type { Moment, RunRecord } from '../run/run.js';
import { causes, CHECK_HEADER, checkRows, costText, pacingText, tally } from './formats.js';
import type { Verdict } from './judge.js';
import { oneC_A, probeRatios } from './measure.js';

const SIGNALS = {
  soc: ({ estimate }) => 100 * estimate.soc,
  trueSoc: ({ truth }) => 100 * truth.soc,
  error: ({ estimate, truth }) => 100 * (estimate.soc - truth.soc),
  high: ({ estimate }) => 300 * estimate.socSigma,
  low: ({ estimate }) => -300 * estimate.socSigma,
  model: ({ estimate }) => estimate.model_V,
  voltage: ({ truth }) => sum(truth.cells_V),
  current: ({ truth }) => truth.current_A,
  most: ({ estimate }) => estimate.discharge_A,
  least: ({ estimate }) => -estimate.charge_A,
  anode: ({ estimate }) => 1000 * estimate.anode_V,
  trueAnode: ({ truth }) => 1000 * truth.anode_V,
} satisfies Record<string, (moment: Moment) => number>;
type Signal = keyof typeof SIGNALS;

/** A level drawn right across a chart. */
function level(label: string, value: number, x: number[]): Series {
  return { label, y: x.map((_, i) => (i === 0 || i === x.length - 1 ? value : NaN)), style: 'limit' };
}

function timeCharts({ moments }: RunRecord): Chart[] {
  const trace = new Trace(Object.keys(SIGNALS) as Signal[]);
  for (const moment of moments) {
    // After a power cycle no time has passed for the device: the lines break while it was off.
    if (moment.reading.dt_s === 0 && moment !== moments[0]) trace.add(moment.truth.time_s, []);
    trace.add(
      moment.truth.time_s,
      Object.values(SIGNALS).map((read) => read(moment)),
    );
  }
  const { x } = trace;
  const line = (label: string, signal: Signal) => ({ label, y: trace.y(signal) });
  const truth = (signal: Signal) => ({ ...line('plant', signal), style: 'reference' as const });
  return [
    { title: 'State of charge, %', x, series: [line('device', 'soc'), truth('trueSoc')] },
    {
      title: 'SoC error, points',
      x,
      series: [line('device less plant', 'error')],
      band: { label: '3 sigma', low: trace.y('low'), high: trace.y('high') },
    },
    { title: 'Voltage, V', x, series: [line('device', 'model'), truth('voltage')] },
    {
      title: 'Current and its limits, A (discharge positive)',
      x,
      series: [line('current', 'current'), line('discharge limit', 'most'), line('charge limit', 'least')],
    },
    { title: 'Anode potential, mV', x, series: [line('device', 'anode'), truth('trueAnode'), level('plating', 0, x)] },
  ];
}

function probeChart(record: RunRecord): Chart {
  const labelOf = ({ direction, horizon_s }: RunRecord['probes'][number]): string => `${direction}, ${horizon_s} s`;
  const series = [...new Set(record.probes.map(labelOf))].map((label) => ({
    label,
    y: record.probes
      .filter((probe) => labelOf(probe) === label)
      .map((probe) => 100 * probeRatios(probe, oneC_A(record)).most),
    style: 'points' as const,
  }));
  const x = [...new Set(record.probes.map((probe) => probe.time_s))];
  return { title: "Power limit over the plant's, %", x, series: [...series, level('the plant', 100, x)] };
}

/** The run and the one that it is set beside. Their samples need not fall at the same times. */
function comparisonCharts({ truths, compared = [], scenario }: RunRecord): Chart[] {
  const runs = [truths, compared];
  const x = [...new Set(runs.flat().map((truth) => truth.time_s))].sort((a, b) => a - b);
  const aligned = runs.map((run) => {
    let next = 0;
    return x.map((time_s): Truth | undefined => {
      while (run[next]?.time_s < time_s) next++;
      return run[next];
    });
  });
  const chart = (title: string, read: (truth: Truth) => number, ...levels: Series[]): Chart => ({
    title: `${title}, beside ${scenario.compare!.name}`,
    x,
    series: [
      ...aligned.map((run, i) => ({
        label: i === 0 ? "under the device's limits" : scenario.compare!.name,
        y: run.map((truth) => (truth ? read(truth) : NaN)),
      })),
      ...levels,
    ],
  });
  return [
    chart('State of charge, %', (truth) => 100 * truth.soc),
    chart('Current, A', (truth) => truth.current_A),
    chart('Anode potential, mV', (truth) => 1000 * truth.anode_V, level('plating', 0, x)),
  ];
}

export function comparisonText({ truths, compared, scenario }: RunRecord): string {
  const describe = (run: Truth[]): string => {
    const lowest_mV = 1000 * run.reduce((lowest, truth) => Math.min(lowest, truth.anode_V), Infinity);
    const { soc, time_s } = run.at(-1)!;
    return `${(100 * soc).toFixed(0)} % in ${duration(time_s)}, anode down to ${lowest_mV.toFixed(1)} mV`;
  };
  return `under the device's limits: ${describe(truths)}; ${scenario.compare!.name}: ${describe(compared!)}`;
}

function section(record: RunRecord, verdict: Verdict): Section {
  const { samples, duration_s, retries } = verdict;
  const extent = `${samples} samples over ${duration(duration_s)}, simulated; ${retries} retries.`;
  const charts = [
    ...(record.moments.length > 1 ? timeCharts(record) : []),
    ...(record.probes.length > 0 ? [probeChart(record)] : []),
    ...(record.compared ? comparisonCharts(record) : []),
  ];
  return {
    title: `${verdict.scenario}: ${verdict.passed ? 'pass' : 'FAIL'}`,
    paragraphs: [
      record.scenario.description ?? '',
      ...causes(verdict).map((cause) => `Cause: ${cause}`),
      `${extent} The reference is ${record.origin}.`,
      costText(verdict) && `Cost on ${verdict.device!.engine}: ${costText(verdict)}.`,
      pacingText(verdict),
      record.compared ? `Side by side, ${comparisonText(record)}.` : '',
    ].filter(Boolean),
    table: [CHECK_HEADER, ...checkRows(verdict)],
    charts: charts.filter((chart) => chart.series.some(({ y, style }) => style !== 'limit' && y.some(Number.isFinite))),
  };
}

export function benchReport(device: string, runs: { record: RunRecord; verdict: Verdict }[], notRun: string[]): string {
  const rows = runs.map(({ verdict }) => [
    verdict.scenario,
    verdict.passed ? 'pass' : 'FAIL',
    causes(verdict).join('; '),
  ]);
  return renderPage(`Bench report: ${device}`, [
    {
      title: 'Verdicts',
      paragraphs: [
        tally(
          runs.map(({ verdict }) => verdict),
          notRun,
          device,
        ),
      ],
      isIndex: true,
      table: [['scenario', 'result', 'cause'], ...rows, ...notRun.map((name) => [name, 'not run', ''])],
    },
    ...runs.map(({ record, verdict }) => section(record, verdict)),
  ]);
}
