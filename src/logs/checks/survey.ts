// A first pass over as much of a log as it takes to know its sign, and to see that its units make sense.
import { InputError } from '../../files/errors.js';
import type { RowDecoder } from '../samples/decode.js';
import { timeReader } from '../columns/clock.js';
import type { Layout } from '../columns/layout.js';
import { median } from '../values/numbers.js';
import { CounterCheck } from '../samples/repairs.js';
import type { Table } from '../shapes/table.js';
import type { Sample } from '../sample.js';
import { LoadRuns, SignEvidence } from './sign.js';
import { unlessAmbiguous } from '../values/times.js';

/** Rows kept for medians, and read before the survey may stop: with firm evidence, and with any. */
const KEPT_ROWS = 5000;
const PATIENT_ROWS = 100_000;

/** The voltage by which the sign is judged: the log's own, or else a cell's. */
export function leadVoltage(sample: Sample): number {
  return sample.voltage_V > 0 || sample.cells_V.length === 0 ? sample.voltage_V : sample.cells_V[0];
}

/** Between two readings of the wall clock, or NaN if that cannot be told. */
export function wallClockInterval({ clock, mark }: Layout, from: string, to: string): number {
  if (!clock) return NaN;
  const read = timeReader(clock, mark);
  return unlessAmbiguous(() => -read(from) + read(to));
}

export class Survey {
  readonly head: Sample[] = [];
  readonly sign: SignEvidence;
  readonly loads = new LoadRuns();
  readonly counter = new CounterCheck();
  rows = 0;
  passed_As = 0;
  hasNegative = false;
  /** The current summed over the rows that the mode column calls discharge, and over those it calls charge. */
  readonly byMode_A = { discharge: 0, charge: 0 };
  backSteps = 0;
  forwardSteps = 0;
  private readonly readable = { time: 0, current: 0, voltage: 0 };

  constructor(
    private readonly name: string,
    private readonly layout: Layout,
    private readonly oneC_A: number | undefined,
  ) {
    this.sign = new SignEvidence(oneC_A);
  }

  /** The direction is in the mode column, and the current is a magnitude. */
  get isUnsigned(): boolean {
    return !this.hasNegative && this.byMode_A.discharge + this.byMode_A.charge > 0;
  }

  async run(table: Table, decoder: RowDecoder, isSignGiven: boolean): Promise<void> {
    let nextCheck = KEPT_ROWS;
    for await (const samples of decoder.samples(table, false)) {
      for (const sample of samples) this.add(sample);
      if (this.rows < nextCheck) continue;
      nextCheck = 1.5 * this.rows;
      this.checkReadable(decoder, false);
      const finding = this.sign.find();
      const isSignKnown = isSignGiven || finding?.isFirm || (finding && this.rows > PATIENT_ROWS && this.hasLoad);
      const isModeKnown = this.isUnsigned
        ? this.byMode_A.discharge > 0 && this.byMode_A.charge > 0
        : this.hasNegative || this.rows > PATIENT_ROWS;
      const { charge, discharged } = this.layout.columns;
      const isCounterKnown = !(charge ?? discharged) || this.counter.sign !== 0 || this.rows > PATIENT_ROWS;
      if (isSignKnown && isModeKnown && isCounterKnown) break;
    }
    this.checkReadable(decoder, true);
  }

  /** More than a sensor's offset or noise. */
  get hasLoad(): boolean {
    return this.sign.typical_A > 0.02 * (this.oneC_A ?? 0);
  }

  /** Seconds on the wall clock for each second of the time column, or NaN if they cannot be compared. */
  clockRatio(): number {
    if (!this.layout.clock) return NaN;
    const ratios: number[] = [];
    let from = this.head[0];
    for (const sample of this.head) {
      const elapsed_s = wallClockInterval(this.layout, from.stamp, sample.stamp);
      if (elapsed_s < 10) continue;
      if (sample.time_s > from.time_s) ratios.push(elapsed_s / (sample.time_s - from.time_s));
      from = sample;
    }
    // A clock that shows only minutes makes the first stretch look short.
    return median(ratios.slice(Number(!/:\d\d:\d\d|^[\d.,]+$/.test(this.head[0].stamp.trim()))));
  }

  private add(sample: Sample): void {
    const { current_A, dt_s, mode } = sample;
    if (this.rows++ < KEPT_ROWS) this.head.push(sample);
    this.sign.add(current_A, leadVoltage(sample));
    if (!this.hasNegative) this.loads.add(sample, leadVoltage(sample), this.sign.typical_A);
    this.counter.add(sample);
    if (!Number.isNaN(sample.time_s)) this.readable.time++;
    if (!Number.isNaN(current_A)) this.readable.current++;
    if (!Number.isNaN(sample.voltage_V)) this.readable.voltage++;
    if (dt_s < 0) this.backSteps++;
    if (dt_s > 0) this.forwardSteps++;
    if (dt_s > 0 && current_A) this.passed_As += Math.abs(current_A) * dt_s;
    // A trace below zero at rest is a sensor's offset, not a sign.
    if (current_A < (mode === 0 ? -0.05 * Math.max(this.sign.typical_A, this.oneC_A ?? 0) : 0)) this.hasNegative = true;
    if (mode !== 0 && current_A) this.byMode_A[mode > 0 ? 'discharge' : 'charge'] += current_A;
  }

  private checkReadable(decoder: RowDecoder, isFinal: boolean): void {
    const { name, layout, rows } = this;
    const tooWide = [...decoder.oddities.entries].find(([what]) => what.includes('more fields'))?.[1];
    if (tooWide && tooWide.count > rows / 4) {
      throw new InputError(
        `${name} line ${tooWide.firstLine}: more fields than the header's ${layout.titles.length}, as in many rows. ` +
          'If the numbers have decimal commas, export with semicolons between the fields.',
      );
    }
    if (
      isFinal &&
      layout.rhythm &&
      layout.columns.voltage &&
      this.readable.current > 0 &&
      this.readable.voltage === 0
    ) {
      throw new InputError(
        `${name}: "${layout.columns.current.title}" and "${layout.columns.voltage.title}" are never read near each ` +
          'other. If each holds until the next, pass --on-change.',
      );
    }
    for (const role of ['time', 'current', 'voltage'] as const) {
      const column = role === 'time' ? layout.time : layout.columns[role];
      const isSpare = role === 'voltage' && layout.columns.cells.length > 0;
      const first = column && decoder.unreadable.get(column);
      const isMostlyText = first?.field.trim() && this.readable[role] < rows / 4;
      if (!column || isSpare || !(isMostlyText || (isFinal && this.readable[role] === 0))) continue;
      throw new InputError(
        `${name} line ${first?.line ?? this.head[0]?.line ?? 1}: "${first?.field.slice(0, 40) ?? ''}" in column ` +
          `"${column.title}" is no number, nor are most below it. Choose another with --column ${role}=TITLE.`,
      );
    }
  }
}
