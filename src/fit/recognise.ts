// What each log holds, and from the slowest full discharge the capacity and a first open-circuit curve.
import { compileCurve, rootOfRising, type Fn } from '../cells/curve.js';
import { InputError } from '../files/errors.js';
import { median } from '../logs/values/numbers.js';
import type { Row, TestRecord } from './record.js';

/** The longest stretch of a log over which charge is drawn (`sign` 1) or returned (-1). */
export interface Sweep {
  record: TestRecord;
  from: number;
  to: number;
  charge_As: number;
  /** Its mean rate, rests included, in sweeps an hour. */
  rate: number;
  /** The share of its time that is rest. */
  resting: number;
}

export const SLOWEST_RATE = 0.27;
const REST_C = 0.004;

export function longestSweep(record: TestRecord, sign: 1 | -1): Sweep {
  const { rows } = record;
  let best = { from: 0, to: 0, charge_As: 0 };
  for (let i = 0, from = 0; i < rows.length; i++) {
    const charge_As = sign * (rows[i].drawn_As - rows[from].drawn_As);
    if (charge_As <= 0) from = i;
    else if (charge_As > best.charge_As) best = { from, to: i, charge_As };
  }
  const inside = rows.slice(best.from + 1, best.to + 1);
  const time_s = rows[best.to].time_s - rows[best.from].time_s;
  const rest_A = (REST_C * best.charge_As) / 3600;
  const rest_s = inside.reduce((total, row) => total + (Math.abs(row.current_A) < rest_A ? row.dt_s : 0), 0);
  return { record, ...best, rate: 3600 / time_s, resting: rest_s / time_s };
}

/** The voltage along a sweep against the share of it done. If it has rests, the ends of those give the curve. */
export function sweepCurve({ record, from, to, charge_As, resting }: Sweep): Fn {
  const rows = record.rows.slice(from, to + 1);
  const isAtRest = (row: Row | undefined): boolean =>
    row !== undefined && Math.abs(row.current_A) < (REST_C * charge_As) / 3600;
  const isRelaxed = (row: Row, i: number): boolean => isAtRest(row) && !isAtRest(rows[i + 1]);
  const used = rows.filter(
    (row, i) => row.voltage_V > 0 && (resting < 0.3 || isRelaxed(row, i) || i === rows.length - 1),
  );
  return compileCurve({
    x: used.map((row) => Math.abs(row.drawn_As - rows[0].drawn_As) / charge_As),
    y: used.map((row) => row.voltage_V),
  });
}

/** Why a discharge cannot stand for the whole capacity, if it cannot. */
function faultOf(sweep: Sweep): string | undefined {
  if (sweep.to - sweep.from < 20) return 'it has no discharge to speak of';
  if (sweep.rate > SLOWEST_RATE) return `its discharge takes only ${(1 / sweep.rate).toFixed(1)} h`;
  const { rows } = sweep.record;
  const voltage = sweepCurve(sweep);
  const [top_V, middle_V, end_V] = [voltage(0), voltage(0.5), voltage(1)];
  // Layered oxides are full above 4 V. Phosphates and titanates show it by their upper knee.
  const isFromFull = middle_V > 3.42 ? top_V > 4.05 : top_V - middle_V > 0.09 && top_V < 3.75;
  if (!isFromFull) return `its discharge starts at ${top_V.toFixed(2)} V, which is not full`;
  const hasKnee = (voltage(0.95) - end_V) / 0.05 > (4 * (voltage(0.2) - voltage(0.8))) / 0.6 && middle_V - end_V > 0.4;
  if (!hasKnee) return `its discharge stops at ${rows[sweep.to].voltage_V.toFixed(2)} V, before the cell is empty`;
  return undefined;
}

export const meanTemperature = (sweep: Sweep): number =>
  median(sweep.record.rows.slice(sweep.from, sweep.to).map((row) => row.temperature_C));

/** The discharge that defines SoC: of those that are slow and complete, the one nearest 25 C, then the largest. */
export function referenceSweep(records: TestRecord[]): Sweep {
  const sweeps = records.map((record) => longestSweep(record, 1));
  const complete = sweeps.filter((sweep) => !faultOf(sweep));
  if (complete.length === 0) {
    const reasons = sweeps.slice(0, 12).map((sweep) => `\n  ${sweep.record.name}: ${faultOf(sweep)}`);
    throw new InputError(
      'No log gives the capacity and the open-circuit voltage. Add a discharge from full to empty that takes four hours ' +
        `or more: C/20 is best, and a GITT test will do.${reasons.join('')}`,
    );
  }
  const largest_As = Math.max(...complete.map((sweep) => sweep.charge_As));
  const distance = (sweep: Sweep): number =>
    Math.round(Math.abs(meanTemperature(sweep) - 25) / 8) + (countSteps(sweep.record, largest_As) > 4 ? 1.5 : 0);
  const nearlyLargest = complete.filter((sweep) => sweep.charge_As > 0.93 * largest_As);
  return nearlyLargest.sort((a, b) => distance(a) - distance(b) || b.charge_As - a.charge_As)[0];
}

/** Changes of current of C/5 or more, seen within seconds. */
export function countSteps({ rows }: TestRecord, capacity_As: number): number {
  const isStep = (row: Row, i: number): boolean =>
    i > 0 && row.dt_s < 31 && Math.abs(row.current_A - rows[i - 1].current_A) > capacity_As / 3600 / 5.5;
  return rows.filter(isStep).length;
}

export function kindOf(record: TestRecord, capacity_As: number): string {
  const steps = countSteps(record, capacity_As);
  const [down, up] = [longestSweep(record, 1), longestSweep(record, -1)];
  const sweeps = [down, up].filter((sweep) => sweep.charge_As > 0.3 * capacity_As);
  const perHour = (3600 * steps) / record.rows[record.rows.length - 1].time_s;
  if (perHour > 40 && steps > 20) return 'drive';
  if (steps > 8)
    return down.resting > 0.3 && down.resting < 0.985 && record.rows.every((row) => row.voltage_V > 0)
      ? 'GITT'
      : 'pulses';
  if (sweeps.length === 0) return steps > 0 ? 'pulses' : 'rest';
  const speed = sweeps.every((sweep) => (sweep.rate * sweep.charge_As) / capacity_As < 0.15)
    ? 'slow'
    : 'constant-current';
  return `${speed} ${sweeps.map((sweep) => (sweep === down ? 'discharge' : 'charge')).join(' and ')}`;
}

/** A log placed on the SoC scale. */
export interface Placed extends TestRecord {
  kind: string;
  /** The SoC of each row, if the log starts where its first voltage suggests. */
  soc: number[];
  /** False if the start is only a guess, for the fit to move. */
  isAnchored: boolean;
  remarks: string[];
}

const FULL = 0.97;
const EMPTY = 0.015;
/** A slow charge to the top voltage ends about here. */
const SLOW_CHARGE_END = 0.995;

export function place(record: TestRecord, reference: Sweep): Placed {
  const { rows } = record;
  const capacity_As = reference.charge_As;
  const voltage = sweepCurve(reference);
  const first = rows.find((row) => row.voltage_V > 0) ?? rows[0];
  const guess = rootOfRising((soc) => voltage(1 - soc) - first.voltage_V, 0, 1);
  const isAtRest = Math.abs(first.current_A) < (0.1 * capacity_As) / 3600;
  const isReference = record === reference.record;
  const isFull = guess > FULL && (isAtRest || first.current_A > 0);
  const start = isReference ? 1 + rows[reference.from].drawn_As / capacity_As : isFull ? 1 : guess;
  const soc = rows.map((row) => start - row.drawn_As / capacity_As);
  const remarks: string[] = [];

  // A cycler's counts in and out can disagree, but a slow charge to the top voltage has filled the cell.
  const up = longestSweep(record, -1);
  const [from, to] = [soc[up.from], soc[up.to]];
  const isToFull = up.rate < 0.15 && rows[up.to].voltage_V >= voltage(0) && to - from > 0.5;
  if (isToFull && Math.abs(to - SLOW_CHARGE_END) > 0.03) {
    const stretch = (SLOW_CHARGE_END - from) / (to - from);
    for (let i = up.from; i < soc.length; i++)
      soc[i] = i <= up.to ? from + stretch * (soc[i] - from) : soc[i] + SLOW_CHARGE_END - to;
    remarks.push(
      `its charge to full counts ${(100 / stretch).toFixed(0)} % of what the cell holds, and was scaled to fit`,
    );
  }
  const reach = soc.reduce((most, value) => Math.max(most, Math.abs(value - 0.5)), 0);
  if (reach > (isFull || isReference ? 0.65 : 1)) {
    throw new InputError(
      `${record.name}: it moves more charge than the ${(capacity_As / 3600).toPrecision(3)} Ah of ${reference.record.name}. ` +
        'Is it the same cell, in the same units? Leave it out, or correct it with --unit.',
    );
  }
  return {
    ...record,
    kind: kindOf(record, capacity_As),
    soc,
    isAnchored: isReference || isFull || (start < EMPTY && isAtRest),
    remarks,
  };
}
