// Each public log read by a recipe of its own, with none of the product's reader.
import { readFileSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';

export interface Recipe {
  /** Finds the line of titles. */
  header: RegExp;
  /** Of the time, the current, and where there are any the voltage and the temperature. */
  titles: string[];
  /** To seconds, and to amperes of discharge, as the data's publishers describe it. */
  scales?: number[];
}

const CHARGE = [1, -1];

const RECIPES: [file: RegExp, header: RegExp, titles: string, scales?: number[]][] = [
  [/CH33/, /^Data_Point/, 'Test_Time|Current|Voltage|Temperature', CHARGE],
  [/Cell785/, /^Step,/, 'Prog Time|Current|Voltage|LogTempMid', CHARGE],
  [/\.bdf\./, /^test_time/, 'test_time_second|current_ampere|voltage_volt', CHARGE],
  [/Prediction/, /^Rec#/, 'Test (Sec)|Amps|Volts', CHARGE],
  [/biologic/, /\ttime\/s\t/, 'time/s|I/mA|Ecell/V|Temperature/', [1, -1e-3]],
  [/neware/, /^DataPoint/, 'Cumulative Time|Current(A)|Voltage(V)', CHARGE],
  [/pack_8s/, /^Tcnt/, 'Time|Iinst|Vtot|Temp', CHARGE],
  [/data_arbin/, /Data Point/, 'Test Time (s)|Current (A)|Voltage (V)|Aux_Temperature_1', CHARGE],
  [/basytec/, /^~Time/, '~Time[s]|I[A]|U[V]|T1[', CHARGE],
  [/maccor/, /^Rec,/, 'Test Time (sec)|Current|Voltage|Temp 1', CHARGE],
  [/novonix/, /^Date and Time/, 'Run Time (h)|Current (A)|Potential (V)|Temperature', [3600, -1]],
  [/arbin_workbook|A123_OCV/, /^Data_Point/, 'Test_Time(s)|Current(A)|Voltage(V)', CHARGE],
  [/A123_DYN/, /^time/, 'time|current|voltage'],
  [/lg-m50/, /^timeVec/, 'timeVec|currVec|volVec|cellTemp', CHARGE],
  [/panasonic/, /^time_s/, 'time_s|current_A|voltage_V|cell_temp_C', CHARGE],
  [/about-energy/, /^Time/, 'Time [s]|I[A]|U[V]', CHARGE],
  [/profiles/, /^# time/i, '# time|current'],
];

export function recipeFor(file: string): Recipe {
  const [, header, titles, scales] = RECIPES.find(([pattern]) => pattern.test(file)) ?? [];
  if (!header || !titles) throw new Error(`${file} has no recipe in validation/logs-plain.ts. Add one.`);
  return { header, titles: titles.split('|'), scales };
}

/** The second sheet as lines of CSV. Its cells are all filled. */
function workbookLines(bytes: Buffer): string[] {
  const files = unzipSync(bytes);
  const strings = [...strFromU8(files['xl/sharedStrings.xml']).matchAll(/<t[^>]*>([^<]*)/g)].map((match) => match[1]);
  const fields = (row: string): string[] =>
    [...row.matchAll(/( t="s")?><v>([^<]*)/g)].map(([, isText, value]) => (isText ? strings[Number(value)] : value));
  return strFromU8(files['xl/worksheets/sheet2.xml'])
    .split('</row>')
    .map((row) => fields(row).join());
}

function valueOf(field = ''): number {
  if (field.includes('/')) return Date.parse(`${field} UTC`) / 1000;
  return field.includes(':')
    ? field.split(':').reduce((total, part) => 60 * total + Number(part), 0)
    : parseFloat(field);
}

export function plainRows(path: string, { header, titles, scales = [] }: Recipe): number[][] {
  const bytes = readFileSync(path);
  const lines = path.endsWith('.xls') ? workbookLines(bytes) : bytes.toString('latin1').split('\n');
  const at = lines.findIndex((line) => header.test(line));
  const separator = lines[at].includes('\t') ? '\t' : ',';
  const names = lines[at].split(separator).map((name) => name.trim().toLowerCase());
  const columns = titles.map((title) => names.findIndex((name) => name.startsWith(title.toLowerCase())));
  return lines
    .slice(at + 1)
    .filter((line) => /^\d/.test(line))
    .map((line) => line.split(separator))
    .map((fields) => columns.map((column, k) => valueOf(fields[column]) * (scales[k] ?? 1)));
}

/** What changes if a row, the span, a sign or a unit is wrong. */
export class Extent {
  rows = 0;
  span_s = 0;
  private start_s = NaN;
  /** Of current, voltage and temperature. */
  private readonly sums = [0, 0, 0];

  add(time_s: number, ...values: number[]): void {
    if (this.rows++ === 0) this.start_s = time_s;
    this.span_s = time_s - this.start_s;
    values.forEach((value, k) => (this.sums[k] += value || 0));
  }

  /** The largest relative difference. */
  differenceFrom(other: Extent): number {
    const [ours, theirs] = [this, other].map(({ rows, span_s, sums }) => [rows, span_s, ...sums]);
    return Math.max(...ours.map((value, k) => Math.abs(value - theirs[k]) / (Math.abs(theirs[k]) || 1)));
  }
}
