import { familyNames } from '../cells/load.js';
import type { Sample } from '../logs/sample.js';
import { SocScore, type ScoreResult } from '../report/score.js';
import { duration, fixed } from '../report/text.js';
import { Status, type Bound } from '../runtime/index.js';
import { Episodes } from './episodes.js';
import type { LogGauge } from './gauge.js';

/** A reference is compared from this long after the start, if the log is longer. */
const SETTLING_S = 300;
const UNUSED = Status.badVoltage | Status.stuckVoltage | Status.badCurrent;
/** Rows whose residual is a glitch or a fresh start, and says little of the model. */
const UPSET = Status.outlier | Status.reopened | Status.gap;
const FEWEST_RESIDUALS = 30;
/** A replay never bounds its steps. */
export const FLAGS = Object.entries(Status).filter(([, bit]) => bit !== Status.searching);

export interface Summary {
  file: string;
  cell: string;
  /** The cell, its wiring and the rated capacity, in a few words. */
  battery: string;
  series: number;
  rows: number;
  duration_s: number;
  /** The direction that is positive in the file, or `mode`. */
  current_sign: string;
  discharged_Ah: number;
  charged_Ah: number;
  soc_start: number;
  soc: number;
  soc_sigma: number;
  /** For a pack with cell voltages. */
  soc_min?: number;
  soc_max?: number;
  /** Counted from 1, or NaN if it is not known. */
  weakest_cell?: number;
  imbalance_Ah?: number;
  soh_capacity: number;
  soh_resistance: number;
  capacity_learned: boolean;
  resistance_learned: boolean;
  discharge_limit_W: number;
  charge_limit_W: number;
  /** What sets each limit. */
  discharge_bound: Bound;
  charge_bound: Bound;
  /** Measured less modelled, over the rows that were used. */
  voltage_rms_V: number;
  flags: Record<string, { count: number; first_line: number }>;
  truth?: ScoreResult & { from_s: number };
  notes: string[];
  warnings: string[];
}

/** Gathers the summary's figures row by row. */
export class Totals {
  rows = 0;
  /** Time that has passed, which runs on when the clock steps back. */
  elapsed_s = 0;
  readonly flags: Summary['flags'] = {};
  readonly episodes = new Episodes();
  startSoc = NaN;
  private discharged_As = 0;
  private charged_As = 0;
  private residual_V2 = 0;
  private residuals = 0;
  private upset_V2 = 0;
  private upsets = 0;
  private readonly early = new SocScore();
  private readonly settled = new SocScore();

  add(sample: Sample, gauge: LogGauge, truth: number): void {
    const { status, estimator } = gauge;
    const dt_s = sample.dt_s > 0 && this.rows > 0 ? sample.dt_s : 0;
    const charge_As = sample.unlogged_As + (status & (Status.gap | Status.badCurrent) ? 0 : sample.current_A * dt_s);
    this.rows++;
    this.elapsed_s += dt_s;
    if (charge_As > 0) this.discharged_As += charge_As;
    if (charge_As < 0) this.charged_As -= charge_As;
    if (status !== 0) this.addFlagged(sample.line, gauge);
    this.episodes.add(status, sample.line, this.elapsed_s, dt_s, estimator.soc);
    if (!estimator.ready) return;
    // The first prediction comes from the guess, and says nothing of the model.
    if (Number.isNaN(this.startSoc)) this.startSoc = estimator.soc;
    else if (!(status & UNUSED) && !Number.isNaN(gauge.residual_V)) {
      this.residual_V2 += gauge.residual_V ** 2;
      this.residuals++;
    }
    (this.elapsed_s < SETTLING_S ? this.early : this.settled).add(estimator.soc, estimator.socSigma, truth);
  }

  /** The RMS residual without the upset rows, or NaN if too few are left. */
  get steadyError_V(): number {
    const count = this.residuals - this.upsets;
    return count < FEWEST_RESIDUALS ? NaN : Math.sqrt((this.residual_V2 - this.upset_V2) / count);
  }

  figures(gauge: LogGauge) {
    const { estimator, limits } = gauge;
    const known = estimator.ready ? 1 : NaN;
    const score = this.settled.count > 0 ? this.settled : this.early;
    return {
      battery: gauge.battery,
      series: gauge.series,
      rows: this.rows,
      duration_s: this.elapsed_s,
      discharged_Ah: this.discharged_As / 3600,
      charged_Ah: this.charged_As / 3600,
      soc_start: this.startSoc,
      soc: known * estimator.soc,
      soc_sigma: known * estimator.socSigma,
      ...('cellSoc' in estimator &&
        estimator.cellSoc.length > 0 && {
          soc_min: estimator.socMin,
          soc_max: estimator.socMax,
          weakest_cell: estimator.weakestCell + 1,
          imbalance_Ah: estimator.imbalance_Ah,
        }),
      soh_capacity: estimator.sohCapacity,
      soh_resistance: estimator.sohResistance,
      capacity_learned: estimator.health().capacityLearned,
      resistance_learned: estimator.health().resistanceLearned,
      discharge_limit_W: known * limits.discharge_W,
      charge_limit_W: known * limits.charge_W,
      discharge_bound: limits.dischargeBound,
      charge_bound: limits.chargeBound,
      voltage_rms_V: Math.sqrt(this.residual_V2 / this.residuals),
      flags: this.flags,
      truth: score.count > 0 ? { ...score.result, from_s: score === this.settled ? SETTLING_S : 0 } : undefined,
    };
  }

  private addFlagged(line: number, { status, residual_V }: LogGauge): void {
    for (const [name, bit] of FLAGS) if (status & bit) (this.flags[name] ??= { count: 0, first_line: line }).count++;
    if (status & UPSET && !(status & UNUSED) && !Number.isNaN(this.startSoc + residual_V)) {
      this.upset_V2 += residual_V ** 2;
      this.upsets++;
    }
  }
}

const MEANINGS: Record<string, string> = {
  notReady: 'no good sample yet',
  badTime: 'time missing or running backwards',
  badCurrent: 'current missing or impossible',
  badVoltage: 'voltage missing or impossible',
  badTemperature: 'temperature missing or impossible',
  gap: 'after a hole in the log',
  stuckVoltage: 'voltage stuck',
  outlier: 'voltage far from the model',
  reopened: 'SoC found afresh',
  mismatch: 'model keeps missing the voltage',
  outsideFit: 'outside the range the cell was fitted on',
  badCell: 'a cell voltage not used',
  repaired: 'corrected on reading',
};

export function describeFlags(flags: Summary['flags']): string[] {
  return Object.entries(flags).map(
    ([name, { count, first_line }]) => `${count} ${name}: ${MEANINGS[name]} (first at line ${first_line})`,
  );
}

function balanceRows({ weakest_cell, imbalance_Ah }: Summary): string[][] {
  if (imbalance_Ah === undefined) return [];
  return [
    ['Weakest cell', Number.isNaN(weakest_cell) ? 'not known' : `number ${weakest_cell}`],
    ['Imbalance', Number.isNaN(imbalance_Ah) ? 'not known' : `${fixed(imbalance_Ah, 3)} Ah`],
  ];
}

function power(value_W: number): string {
  return value_W >= 10_000 ? `${fixed(value_W / 1000, 1)} kW` : `${fixed(value_W, 1)} W`;
}

export function summaryRows(summary: Summary): string[][] {
  const percent = (fraction: number): string => fixed(100 * fraction, 1);
  const health = (value: number, isLearned: boolean): string => (isLearned ? `${percent(value)} %` : 'not learned yet');
  const { truth } = summary;
  // A family's resistance is not this battery's when new, so a high figure is no sign of wear.
  const yardstick =
    summary.resistance_learned && familyNames().includes(summary.cell) ? " of the family's usual one" : '';
  const flagged = Object.entries(summary.flags).map(([name, { count }]) => `${count} ${name}`);
  const scored = truth && [
    'Against the truth',
    `${fixed(truth.rms_points, 2)} points RMS, ${fixed(truth.max_points, 2)} at worst, inside the band ` +
      `${percent(truth.coverage)} % of the time (from ${truth.from_s} s on)`,
  ];
  return [
    ['Log', `${summary.file}: ${summary.rows} rows over ${duration(summary.duration_s)}`],
    ['Battery', summary.battery],
    [
      'State of charge',
      `${percent(summary.soc_start)} % to ${percent(summary.soc)} % +- ${percent(3 * summary.soc_sigma)} (3 sigma)`,
    ],
    ...(summary.soc_min === undefined
      ? []
      : [['Cells at the end', `${percent(summary.soc_min)} % to ${percent(summary.soc_max!)} %`]]),
    ...balanceRows(summary),
    ['Charge', `${fixed(summary.discharged_Ah, 3)} Ah out, ${fixed(summary.charged_Ah, 3)} Ah in`],
    ['Power at the end', `${power(summary.discharge_limit_W)} out, ${power(summary.charge_limit_W)} in`],
    [
      'Health',
      `capacity ${health(summary.soh_capacity, summary.capacity_learned)}, ` +
        `resistance ${health(summary.soh_resistance, summary.resistance_learned)}${yardstick}`,
    ],
    [
      'Model error',
      `${fixed((1000 * summary.voltage_rms_V) / summary.series, 1)} mV RMS${summary.series > 1 ? ' for each cell' : ''}`,
    ],
    ['Rows flagged', flagged.join(', ') || 'none'],
    ...(scored ? [scored] : []),
  ];
}
