// Verdicts as a table, as JUnit XML, and a run as a log for replay.
import { NumberRows } from '../../src/files/csv-writer.js';
import { escapeMarkup } from '../../src/report/text.js';
import type { RunRecord } from '../run/run.js';
import type { Check, Verdict } from './judge.js';

function measured({ value, unit }: Check): string {
  return Number.isNaN(value) ? '-' : `${Number(value.toPrecision(Math.abs(value) >= 100 ? 4 : 3))} ${unit}`.trim();
}

export const CHECK_HEADER = ['check', 'measured', 'limit', 'result'];

export function checkRows(verdict: Verdict): string[][] {
  return verdict.checks.map((check) => [check.label, measured(check), check.limit, check.result]);
}

/** Each distinct cause of a failure, once. */
export function causes(verdict: Verdict): string[] {
  const failed = verdict.checks.filter((check) => check.result === 'FAIL');
  // What else fails in a run cut short is only its consequence.
  if (failed[0]?.key === 'finished') return [failed[0].cause!];
  return [...new Set(failed.map((check) => check.cause ?? `${check.label}: ${measured(check)}, not ${check.limit}`))];
}

export function costText({ cost, device }: Verdict): string {
  if (!cost || !device || Number.isNaN(cost.perStep)) return '';
  const shown = (value: number): string =>
    device.unit === 'ns' ? `${(value / 1000).toFixed(1)} us` : `${Math.round(value)} ${device.unit}`;
  const heap = Number.isNaN(cost.heap_B) ? '' : `, heap ${cost.heap_B} bytes`;
  const both = (mean: number, worst: number): string =>
    Number.isNaN(worst) ? shown(mean) : `${shown(mean)} (worst ${shown(worst)})`;
  return `step ${both(cost.perStep, cost.worstStep)}, power limits ${both(cost.perLimits, cost.worstLimits)}${heap}`;
}

/** Empty for a run in lock-step. */
export function pacingText({ figures, samples }: Verdict): string {
  return Number.isNaN(figures.missedDeadlines) ? '' : `${figures.missedDeadlines} of ${samples} deadlines missed.`;
}

export function tally(verdicts: Verdict[], notRun: string[], device: string): string {
  const passed = verdicts.filter((verdict) => verdict.passed).length;
  const rest = notRun.length > 0 ? ` Not run, since the device was lost: ${notRun.join(', ')}.` : '';
  return `${passed} of ${verdicts.length + notRun.length} scenarios passed on ${device}.${rest}`;
}

const NOT_RUN: Check = { key: 'started', label: 'not run', value: NaN, unit: '', limit: '', result: 'skipped' };

export function junitXml(verdicts: Verdict[], notRun: string[]): string {
  const suites = [...verdicts, ...notRun.map((scenario) => ({ scenario, checks: [NOT_RUN] }))].map((verdict) => {
    const name = escapeMarkup(verdict.scenario);
    const count = (result: Check['result']): number => verdict.checks.filter((check) => check.result === result).length;
    const cases = verdict.checks.map((check) => {
      const message = escapeMarkup(`${measured(check)}; ${check.limit}${check.cause ? `: ${check.cause}` : ''}`);
      const inside = { pass: '', skipped: '<skipped/>', FAIL: `<failure message="${message}"/>` }[check.result];
      return `    <testcase classname="${name}" name="${escapeMarkup(check.label)}">${inside}</testcase>\n`;
    });
    const counts = `tests="${cases.length}" failures="${count('FAIL')}" skipped="${count('skipped')}"`;
    return `  <testsuite name="${name}" ${counts}>\n${cases.join('')}  </testsuite>\n`;
  });
  const declaration = '<?xml version="1.0" encoding="UTF-8"?>';
  return `${declaration}\n<testsuites name="shellgauge hil">\n${suites.join('')}</testsuites>\n`;
}

/** What the device was given, with the true SoC beside it. */
export function sampleLog({ moments }: RunRecord): string {
  const count = moments[0]?.reading.cells_V.length ?? 0;
  const isEveryCell = count === moments[0]?.truth.cells_V.length;
  const cellTitles = Array.from({ length: count }, (_, i) =>
    isEveryCell ? `,V${i + 1}` : [',min_cell_V', ',max_cell_V'][i],
  );
  const rows = new NumberRows();
  for (const { truth, reading } of moments) {
    rows.add(truth.time_s, 3);
    for (const value of [reading.current_A, reading.voltage_V, reading.temperature_C, truth.soc, ...reading.cells_V])
      rows.add(value, 4);
    rows.endRow();
  }
  const header = `time_s,current_A,voltage_V,temperature_C,true_soc${cellTitles.join('')}`;
  const origin = '# Simulated, not measured: a P2D model with sensor errors. Current is positive on discharge.';
  return `${origin}\n${header}\n${rows.take().toString()}`;
}
