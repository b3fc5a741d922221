import { sum } from '../../src/cells/curve.js';
import { renderPage, type Chart, type Section } from '../../src/report/page.js';
import { duration } from '../../src/report/text.js';
import { Trace } from '../../src/report/trace.js';
import type { Truth } from '../run/reference.js';
import type { Moment, RunRecord } from '../run/run.js';
import { causes, CHECK_HEADER, checkRows, costText } from './formats.js';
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

function timeCharts({ moments }: RunRecord): Chart[] {
  const trace = new Trace(Object.keys(SIGNALS) as Signal[]);
  for (const moment of moments)
    trace.add(
      moment.truth.time_s,
      Object.values(SIGNALS).map((read) => read(moment)),
    );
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
    { title: 'Anode potential, mV (plating below 0)', x, series: [line('device', 'anode'), truth('trueAnode')] },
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
  return {
    title: "Power limit over the plant's, %",
    x: [...new Set(record.probes.map((probe) => probe.time_s))],
    series,
  };
}

/** The run and the one that it is set beside, on one time axis. */
function comparisonCharts({ truths, compared = [], scenario }: RunRecord): Chart[] {
  const x = (truths.length > compared.length ? truths : compared).map((truth) => truth.time_s);
  const chart = (title: string, read: (truth: Truth) => number): Chart => ({
    title: `${title}, beside ${scenario.compare!.name}`,
    x,
    series: [truths, compared].map((run, i) => ({
      label: i === 0 ? "under the device's limits" : scenario.compare!.name,
      y: x.map((_, k) => (run[k] ? read(run[k]) : NaN)),
    })),
  });
  return [
    chart('State of charge, %', (truth) => 100 * truth.soc),
    chart('Current, A', (truth) => truth.current_A),
    chart('Anode potential, mV', (truth) => 1000 * truth.anode_V),
  ];
}

export function comparisonText({ truths, compared, scenario }: RunRecord): string {
  const describe = (run: Truth[]): string => {
    const lowest_mV = 1000 * run.reduce((lowest, truth) => Math.min(lowest, truth.anode_V), Infinity);
    return `${(100 * run.at(-1)!.soc).toFixed(0)} % in ${duration(run.at(-1)!.time_s)}, anode down to ${lowest_mV.toFixed(0)} mV`;
  };
  return compared
    ? `under the device's limits: ${describe(truths)}; ${scenario.compare!.name}: ${describe(compared)}`
    : '';
}

function section(record: RunRecord, verdict: Verdict): Section {
  const extent = `${verdict.samples} samples over ${duration(verdict.duration_s)}, simulated; ${verdict.retries} retries`;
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
      extent,
      costText(verdict),
      comparisonText(record),
    ].filter(Boolean),
    table: [CHECK_HEADER, ...checkRows(verdict)],
    charts: charts.filter((chart) => chart.series.some((series) => series.y.some(Number.isFinite))),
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
      table: [['scenario', 'result', 'cause'], ...rows, ...notRun.map((name) => [name, 'not run', ''])],
    },
    ...runs.map(({ record, verdict }) => section(record, verdict)),
  ]);
}
