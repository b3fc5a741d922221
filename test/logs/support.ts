// A made-up experiment, written down in any maker's style and compared with what the reader gives back.
import { strToU8, zipSync } from 'fflate';
import { expect } from 'vitest';
import { readLog } from '../../dist/src/logs/open.js';
import { workspace } from '../support/cli.js';

export const START_MS = Date.UTC(2024, 0, 31, 23, 50);

/** Steps of [seconds, amperes of discharge] on a 2 Ah cell of 40 mOhm with a straight OCV line. */
export function experiment(
  steps = [
    [60, 0],
    [600, 2],
    [120, 0],
    [600, -1.5],
    [60, 0],
  ],
  interval_s = 10,
) {
  const rows = [];
  let [t, drawn_Ah] = [0, 0];
  for (const [step, [length_s, i]] of steps.entries()) {
    for (let stepTime = interval_s; stepTime <= length_s; stepTime += interval_s) {
      t += interval_s;
      drawn_Ah += (i * interval_s) / 3600;
      const v = Number((3.95 - 0.4 * drawn_Ah - 0.04 * i).toFixed(4));
      rows.push({ n: rows.length + 1, t, stepTime, step, i, v, c: 24.5 + step / 2, drawn_Ah });
    }
  }
  return rows;
}

export const ROWS = experiment();
/** Step 3, between two logged loads, draws 720 As. It is the one to leave out of a log. */
export const TWO_LOADS = experiment([
  [60, 0],
  [900, 1],
  [60, 0],
  [360, 2],
  [60, 0],
  [900, 1],
]);

export const pad = (value, width = 2) => String(Math.floor(value)).padStart(width, '0');
export const hms = (time_s) => `${pad(time_s / 3600)}:${pad((time_s / 60) % 60)}:${pad(time_s % 60)}`;
export const iso = (time_s) => new Date(START_MS + 1000 * time_s).toISOString();
export const byMode = ({ i }, discharge, charge, rest) => (i > 0 ? discharge : i < 0 ? charge : rest);

/** A date in a layout such as "DD.MM.YYYY hh:mm:ss"; `h` with `AP` is the twelve-hour clock. */
export function stamp(time_s, layout) {
  const [YYYY, MM, DD, hh, mm, ss] = iso(time_s).split(/\D/);
  const [h, AP] = [hh % 12 || 12, hh < 12 ? 'AM' : 'PM'];
  const parts = { YYYY, YY: YYYY.slice(2), MMM: ['Jan', 'Feb'][MM - 1], MM, DD, hh, h, mm, ss, AP };
  return layout.replace(/YYYY|YY|MMM|MM|DD|hh|h|mm|ss|AP/g, (key) => parts[key]);
}

/** `columns` maps each title to a function of the row. */
export function grid(columns, rows = ROWS) {
  return [Object.keys(columns), ...rows.map((row) => Object.values(columns).map((field) => field(row)))];
}

export const joined = (lines, separator = ',') => lines.map((line) => `${line.join(separator)}\n`).join('');
export const table = (columns, separator = ',', rows = ROWS) => joined(grid(columns, rows), separator);

export const PLAIN = { time_s: (r) => r.t, current_A: (r) => r.i, voltage_V: (r) => r.v, temperature_C: (r) => r.c };

/** Call at the top level of a test file. Gives a function that reads text or bytes as a log. */
export function reader() {
  const { write } = workspace();
  return (content, options = {}) => readLog(write('log.dat', content), { capacity_As: 7200, ...options });
}

export function expectExperiment({ samples }, rows = ROWS) {
  const rounded = (value) => Math.round(1e4 * value) / 1e4 + 0;
  const read = samples.map((s) => [s.time_s - samples[0].time_s, s.current_A, s.voltage_V, s.temperature_C]);
  const written = rows.map((row) => [row.t - rows[0].t, row.i, row.v, row.c]);
  expect(read.map((row) => row.map(rounded).join())).toEqual(written.map((row) => row.map(rounded).join()));
}

export function zipOf(files) {
  return zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])), { level: 1 });
}

/** Sheets of numbers, shared strings and `{ days }`, which is formatted as a time. An empty field has no cell. */
export function workbook(...sheets) {
  const strings = [];
  const cell = (value, k) => {
    const place = `r="${String.fromCharCode(65 + k)}1"`;
    if (value === '') return '';
    if (typeof value === 'string') return `<c ${place} t="s"><v>${strings.push(value) - 1}</v></c>`;
    return `<c ${place} s="${value.days === undefined ? 0 : 1}"><v>${value.days ?? value}</v></c>`;
  };
  const sheetXml = (rows) => rows.map((row) => `<row>${row.map(cell).join('')}</row>`).join('');
  const files = sheets.map((rows, i) => [
    `xl/worksheets/sheet${i + 1}.xml`,
    `<worksheet><sheetData>${sheetXml(rows)}</sheetData></worksheet>`,
  ]);
  return zipOf({
    ...Object.fromEntries(files),
    'xl/sharedStrings.xml': `<sst>${strings.map((text) => `<si><t>${text}</t></si>`).join('')}</sst>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
  });
}
