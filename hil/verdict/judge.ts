import type { Hello, Stats } from '../link/device.js';
import type { RunRecord } from '../run/run.js';
import { wholeCost } from './cost.js';
import { diagnoseSoc } from './diagnose.js';
import { measure, oneC_A, probeRatios, settle_s, type Figures } from './measure.js';
import { unsoundReplies, type Finding } from './replies.js';
import { untriedParts, usualBand_points } from './standing.js';

export interface Check {
  key: string;
  label: string;
  value: number;
  unit: string;
  /** Such as "at most 0.4". */
  limit: string;
  /** `skipped` only where this device or this kind of run has no such figure. */
  result: 'pass' | 'FAIL' | 'skipped';
  cause?: string;
}

export interface Verdict {
  scenario: string;
  passed: boolean;
  device?: Hello;
  reference: string;
  samples: number;
  duration_s: number;
  retries: number;
  cost?: Stats;
  checks: Check[];
  figures: Figures;
}

type Rule = [label: string, bound: 'at most' | 'at least', unit: string, scale?: number];

const RULES: Record<keyof Figures, Rule> = {
  socRms_points: ['SoC error, RMS', 'at most', 'points'],
  socMax_points: ['SoC error, worst', 'at most', 'points'],
  finalSoc_points: ['SoC error at the end', 'at most', 'points'],
  leastFinalSoc: ['SoC at the end', 'at least', '%', 100],
  cellRms_points: ["worst cell's SoC error, RMS", 'at most', 'points'],
  coverage: ['truth inside the band', 'at least', '%', 100],
  meanBand_points: ['band, mean', 'at most', 'points'],
  finalBand_points: ['band at the end', 'at most', 'points'],
  leastWidestBand_points: ['band at its widest', 'at least', 'points'],
  convergence_s: ['time to stay within 2 points', 'at most', 's'],
  voltageRms_mV: ['voltage error, RMS', 'at most', 'mV'],
  anodeRms_mV: ['anode potential error, RMS', 'at most', 'mV'],
  mostPower: ["power limit over the plant's, highest", 'at most', '%', 100],
  leastMeanPower: ["power limit over the plant's, mean", 'at least', '%', 100],
  leastObeyed_Ah: ['charge passed under the limits', 'at least', 'Ah'],
  leastAnode_mV: ["plant's anode, lowest", 'at least', 'mV'],
  overshoot_mV: ['voltage past its limit', 'at most', 'mV'],
  limitReversal: ['rebound of the charge limit', 'at most', '%', 100],
  latency_ms: ['latency, 99th percentile', 'at most', 'ms'],
  missedDeadlines: ['missed deadlines', 'at most', ''],
  heapGrowth_B: ['heap growth', 'at most', 'bytes'],
};

function causeOf(key: keyof Figures, value: number, record: RunRecord): string | undefined {
  if (/soc|coverage|convergence|cellRms|voltageRms/i.test(key)) return diagnoseSoc(record);
  if (key === 'meanBand_points' && value > 0) {
    const band = `its band is too wide to be of use: ${value.toFixed(0)} points either way, on average`;
    return `${band}. If this run cannot show the SoC any better, raise pass.meanBand_points`;
  }
  if (key !== 'mostPower' || record.probes.length === 0) return undefined;
  const ratio = (probe: RunRecord['probes'][number]): number => probeRatios(probe, oneC_A(record)).most;
  const [{ direction, horizon_s, time_s, promised, true: truth }] = record.probes.toSorted(
    (a, b) => ratio(b) - ratio(a),
  );
  const [offered, possible] = [promised, truth].map(
    ({ current_A, power_W }) => `${current_A.toFixed(2)} A (${power_W.toFixed(1)} W)`,
  );
  const promise = `${offered} of ${direction} for ${horizon_s} s at ${time_s.toFixed(0)} s`;
  return `it promises too much power: ${promise}, where the plant holds ${possible}`;
}

/** Why a figure could not be taken. */
function absenceOf(key: keyof Figures, record: RunRecord): string {
  const [end_s, from_s] = [record.truths.at(-1)?.time_s ?? 0, settle_s(record.scenario)];
  if (key === 'convergence_s' && record.moments.length > 0) return 'SoC was still more than 2 points out at the end';
  const hint = end_s < from_s ? `: it ended at ${end_s.toFixed(0)} s, and pass.settle_s is ${from_s}` : '';
  return `the run gave no figure for ${key}${hint}`;
}

function checkOf(key: keyof Figures, limit: number, value: number, record: RunRecord): Check {
  const [label, bound, unit, scale = 1] = RULES[key];
  const hasNoMeter = key === 'heapGrowth_B' && record.stats.length > 0 && Number.isNaN(record.stats[0].heap_B);
  const isSkipped = hasNoMeter || (key === 'missedDeadlines' && record.missedDeadlines === undefined);
  const result = isSkipped ? 'skipped' : (bound === 'at most' ? value <= limit : value >= limit) ? 'pass' : 'FAIL';
  const cause =
    result === 'FAIL'
      ? (causeOf(key, value, record) ?? (Number.isNaN(value) ? absenceOf(key, record) : undefined))
      : undefined;
  return {
    key,
    label,
    value: scale * value,
    unit,
    limit: `${bound} ${Number((scale * limit).toPrecision(6))}`,
    result,
    cause,
  };
}

function failureOf({ key, label, count, cause }: Finding): Check {
  return { key, label, value: count, unit: '', limit: 'at most 0', result: 'FAIL', cause };
}

/** The checks that hold for every scenario. They are listed only when they fail. */
function standingFailures(record: RunRecord, figures: Figures, own: Check[]): Check[] {
  const failures = [...unsoundReplies(record), ...untriedParts(record)].map(failureOf);
  const band_points = usualBand_points(record.cell);
  if (record.scenario.pass.meanBand_points === undefined && figures.meanBand_points > band_points)
    failures.push(checkOf('meanBand_points', band_points, figures.meanBand_points, record));
  if (own.every((check) => check.result === 'skipped')) {
    const needs = own.map(({ key }) => (key === 'heapGrowth_B' ? 'a device that meters its heap' : '--realtime'));
    const cause = `every check was skipped, so nothing was judged. Use ${needs.join(' or ')}, or add another limit`;
    failures.push({
      key: 'judged',
      label: 'checks made',
      value: 0,
      unit: '',
      limit: 'at least 1',
      result: 'FAIL',
      cause,
    });
  }
  return failures;
}

export function judge(record: RunRecord): Verdict {
  const { scenario, fault } = record;
  const figures = measure(record);
  const checks = (Object.keys(RULES) as (keyof Figures)[]).flatMap((key) => {
    const limit = scenario.pass[key];
    return limit === undefined ? [] : checkOf(key, limit, figures[key], record);
  });
  checks.push(...standingFailures(record, figures, checks));
  const duration_s = record.truths.at(-1)?.time_s ?? 0;
  if (fault)
    checks.unshift({
      key: 'finished',
      label: 'ran until',
      value: duration_s,
      unit: 's',
      limit: 'the end',
      result: 'FAIL',
      cause: fault,
    });
  return {
    scenario: scenario.name,
    passed: checks.every((check) => check.result !== 'FAIL'),
    device: record.hello,
    reference: record.origin,
    samples: record.moments.length,
    duration_s,
    retries: record.retries,
    cost: wholeCost(record.stretches),
    checks,
    figures,
  };
}
