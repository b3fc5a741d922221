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
  const named = failed[0]?.key === 'finished' ? [failed[0].cause!] : failed.flatMap((check) => check.cause ?? []);
  return [
    ...new Set(
      named.length > 0 ? named : failed.map((check) => `${check.label} is ${measured(check)}, not ${check.limit}`),
    ),
  ];
}

export function costText({ cost, device }: Verdict): string {
  if (!cost || !device || Number.isNaN(cost.perStep)) return '';
  const shown = (value: number): string =>
    device.unit === 'ns' ? `${(value / 1000).toFixed(1)} us` : `${Math.round(value)} ${device.unit}`;
  const heap = Number.isNaN(cost.heap_B) ? '' : `, heap ${cost.heap_B} bytes`;
  return `step ${shown(cost.perStep)}, power limits ${shown(cost.perLimits)}${heap}`;
}

export function junitXml(verdicts: Verdict[]): string {
  const suites = verdicts.map((verdict) => {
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
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="shellgauge hil">\n${suites.join('')}</testsuites>\n`;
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
  return `# Simulated, not measured: a P2D model with sensor errors. Current is positive on discharge.\n${header}\n${rows.take().toString()}`;
}
