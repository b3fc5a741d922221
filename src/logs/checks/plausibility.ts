// Whether a log's units can be right, and whether it can be of this cell.
import { InputError } from '../../files/errors.js';
import { median } from '../values/numbers.js';
import type { TimeColumn } from '../columns/clock.js';
import type { Log } from '../open.js';
import type { Sample } from '../sample.js';
import { findUnit } from '../values/units.js';

/** The battery that the log is said to be of. */
export interface Expectation {
  name: string;
  capacity_As: number;
  minVoltage_V: number;
  maxVoltage_V: number;
}

const YEAR_S = 365 * 86400;
/** Capacities in one unbroken run: more than the first is another cell, more than the second a wrong unit. */
const TOO_MUCH = 1.5;
const IMPOSSIBLE = 30;
/** Less than this share of the capacity cannot carry the voltage far. */
const TOO_LITTLE = 0.02;
/** Shares of a current. Many small steps make a ramp, so the drift is taken between equal currents. */
const STEADY_CURRENT = 0.05;
const SAME_CURRENT = 0.01;
const NOT_TOGETHER = 'log and cell do not belong together. Check --cell';
/** Only such a time can be in another unit. */
const isCounted = (time: TimeColumn): boolean => time.kind === 'number' && !time.interval_s;
const shown = (value: number): number => Number(value.toPrecision(3));

/** Many counts of cells fit a voltage, each at another SoC, so no single one is suggested. */
function seriesAdvice(log: Log, { name, minVoltage_V, maxVoltage_V }: Expectation): string {
  const voltages_V = log.head.map((sample) => sample.voltage_V).filter((value) => value > 0);
  voltages_V.sort((a, b) => a - b);
  // All but the extremes, which may be glitches.
  const [low_V, high_V] = [0.02, 0.98].map((share) => voltages_V[Math.floor(share * voltages_V.length)]);
  const [fewest, most] = [Math.ceil(high_V / (maxVoltage_V + 0.05)), Math.floor(low_V / (minVoltage_V - 0.05))];
  const counts = fewest > most ? 'no count' : fewest === most ? `only ${most}` : `${fewest} to ${most}`;
  return (
    `If it is a pack's, pass --series with its number of cells. The limits of ${name} allow ${counts}. ` +
    'Take the count from the pack or its datasheet: a wrong one gives a wrong SoC.'
  );
}

/** A BMS may write whole numbers of a small unit. Tenths and hundredths could be a pack's volts, unless its cells are known. */
function scaleAdvice(log: Log, cell_V: number, isSeriesKnown: boolean, expected?: Expectation): string | undefined {
  const { voltage, cells, minCell, current } = log.layout.columns;
  if ((cells[0] ?? minCell ?? voltage)?.unit.scale !== 1) return undefined;
  const factor = isSeriesKnown ? [10, 100].find((ten) => cell_V / ten > 2 && cell_V / ten < 4.5) : undefined;
  if (!factor && cell_V <= 500) return undefined;
  const prefix = factor ? String(1 / factor) : 'm';
  const advice = `If the column is in ${prefix}V, pass --unit voltage=${prefix}V`;
  if (current.unitFrom !== 'nobody' || !expected) return `${advice}.`;
  const most_A = log.head.reduce((most, sample) => Math.max(most, Math.abs(sample.current_A) || 0), 0);
  const isScaledToo = (3600 * most_A) / expected.capacity_As > IMPOSSIBLE;
  return isScaledToo ? `${advice} --unit current=${prefix}A.` : `${advice}, and see to the current's unit too.`;
}

/** Refuses voltages that one cell, or `series` of them, cannot have. Without `expected`, a pack is of no use. */
export function checkVoltageUnit(log: Log, series: number, expected?: Expectation): void {
  const { cells, minCell } = log.layout.columns;
  const perCell = cells.length > 0 || minCell !== undefined;
  const read = (sample: Sample): number => (perCell ? sample.cells_V[0] : sample.voltage_V);
  const typical_V = median(log.head.map(read).filter((value) => value !== 0));
  const count = perCell ? 1 : series;
  if (Number.isNaN(typical_V) || (typical_V > 0.02 * count && typical_V < 6 * count)) return;
  const packAdvice = (): string =>
    expected ? seriesAdvice(log, expected) : "If it is a pack's, use a log of one cell's voltage instead.";
  const remedy =
    scaleAdvice(log, typical_V / count, perCell || series > 1, expected) ??
    (typical_V > 6 * count && !perCell ? packAdvice() : 'Check the column and its unit: see --column and --unit.');
  const { line } = log.head.find((sample) => read(sample) === typical_V)!;
  const whose = count > 1 ? `${count} cells` : 'one cell';
  throw new InputError(
    `${log.name} line ${line}: voltage ${typical_V} is outside 0 to ${6 * count} V for ${whose}. ${remedy}`,
  );
}

/** Watches the runs of current in one direction: how much charge each moves, and how far the voltage goes. */
export class ThroughputCheck {
  private readonly warnings = new Map<string, string>();
  private run = { sign: 0, line: 0, charge_As: 0, time_s: 0, rows: 0, drift_V: 0 };
  /** The furthest that one run has carried the voltage. */
  private sweep_V = 0;
  private net_As = 0;
  private readonly netRange_As = { least: 0, most: 0 };
  private rows = 0;
  private outside = 0;
  private lastDt_s = NaN;
  /** The level that the current keeps to, and the voltage when it was last right on it. */
  private steady_A = NaN;
  private steady_V = NaN;

  constructor(
    private readonly log: Log,
    private readonly expected: Expectation | undefined,
  ) {}

  /** `voltage_V` is that of one cell. Throws as soon as a unit is plainly wrong. */
  add(sample: Sample, voltage_V: number): void {
    const { current_A, dt_s } = sample;
    const { expected } = this;
    const isRegular = dt_s >= 0 && (dt_s < 400 || dt_s < 3 * this.lastDt_s);
    if (dt_s > 0) this.lastDt_s = dt_s;
    this.rows++;
    if (expected && (voltage_V < expected.minVoltage_V - 0.3 || voltage_V > expected.maxVoltage_V + 0.15))
      this.outside++;
    if (!isRegular || Number.isNaN(current_A)) return;
    this.net_As += current_A * dt_s + sample.unlogged_As;
    this.netRange_As.least = Math.min(this.netRange_As.least, this.net_As);
    this.netRange_As.most = Math.max(this.netRange_As.most, this.net_As);
    if (Math.sign(current_A) !== this.run.sign) {
      this.run = { sign: Math.sign(current_A), line: sample.line, charge_As: 0, time_s: 0, rows: 0, drift_V: 0 };
    }
    const { run } = this;
    run.charge_As += Math.abs(current_A) * dt_s;
    run.time_s += dt_s;
    // Only drift under a steady current counts: a pulse or a glitch moves the voltage without moving charge.
    const off = Math.abs(current_A / this.steady_A - 1);
    if (off < SAME_CURRENT && Math.abs(voltage_V - this.steady_V) < 0.1) run.drift_V += voltage_V - this.steady_V;
    if (!(off < STEADY_CURRENT)) this.steady_A = current_A;
    if (!(off >= SAME_CURRENT && off < STEADY_CURRENT)) this.steady_V = voltage_V;
    if (++run.rows >= 3 && run.sign !== 0) this.checkRun();
  }

  /** What is doubtful about the log so far. */
  finish(): string[] {
    const { expected, log } = this;
    if (!expected) return [];
    if (this.outside > this.rows / 4) {
      this.warnings.set(
        'voltage',
        `${Math.round((100 * this.outside) / this.rows)} % of its voltages are outside the ` +
          `${expected.minVoltage_V} to ${expected.maxVoltage_V} V of ${expected.name}: ${NOT_TOGETHER} and --series`,
      );
    }
    const moved = (this.netRange_As.most - this.netRange_As.least) / expected.capacity_As;
    if (this.sweep_V > 0.15 * (expected.maxVoltage_V - expected.minVoltage_V) && moved < TOO_LITTLE) {
      const { time } = log.layout;
      const units = ['min', 'h', 'd'].filter((unit) => {
        const wouldMove = (moved * findUnit('time', unit)!.scale) / time.unit.scale;
        return isCounted(time) && wouldMove >= TOO_LITTLE && wouldMove < TOO_MUCH;
      });
      const advice = units.map((unit) => `--unit time=${unit}`).join(' or ');
      this.warnings.set(
        'too little',
        `the voltage drifts ${shown(this.sweep_V)} V while only ${shown(100 * moved)} % of ` +
          `${expected.name}'s capacity flows. Either it is a far smaller battery (pass its --capacity), ` +
          (advice && `or "${time.title}" is not in ${time.unit.name} (pass ${advice}), `) +
          (time.interval_s ? 'or --interval is too short, ' : '') +
          `or the current is not in ${log.layout.columns.current.unit.name}`,
      );
    }
    return [...this.warnings.values()];
  }

  private checkRun(): void {
    const { run, expected, log } = this;
    const { time, columns } = log.layout;
    const swept_V = Math.abs(run.drift_V);
    this.sweep_V = Math.max(this.sweep_V, swept_V);
    const capacities = expected ? run.charge_As / expected.capacity_As : 0;
    const isOffset = expected !== undefined && run.charge_As / run.time_s < (0.02 * expected.capacity_As) / 3600;
    const isAgeLong = run.time_s > YEAR_S && run.time_s / run.rows > 3600 && swept_V > 0.2;
    if (!isAgeLong && (capacities < TOO_MUCH || isOffset)) return;
    const isUnitGiven = time.unitFrom === 'user' || columns.current.unitFrom === 'user';
    const isRefused = !isUnitGiven && (isAgeLong || capacities > IMPOSSIBLE);
    if (!isRefused && this.warnings.has('too much')) return;
    const amount = isAgeLong
      ? `lasts over a year, with rows ${shown(run.time_s / run.rows / 3600)} hours apart`
      : `moves over ${isRefused ? IMPOSSIBLE : TOO_MUCH} times the capacity of ${expected!.name}`;
    if (!isRefused) {
      this.warnings.set(
        'too much',
        `the run of current from line ${run.line} ${amount}: ${NOT_TOGETHER}, and --capacity or --parallel`,
      );
      return;
    }
    const isTimeOpen = isAgeLong || isCounted(time);
    const suspect = isAgeLong
      ? `the time in "${time.title}" is`
      : `${isTimeOpen ? `the time in "${time.title}" or ` : ''}the current is`;
    const remedies = [
      !isAgeLong && `If the battery has more than ${shown(expected!.capacity_As / 3600)} Ah, pass its --capacity.`,
      isTimeOpen &&
        'If the time is in ms or us, pass --unit time=ms or --unit time=us; if 3600 times too large, --unit time=s/3600.',
      'If the current is in mA, pass --unit current=mA.',
      `If all is right, pass --unit ${isTimeOpen ? 'time=s' : `current=${columns.current.unit.name}`}.`,
    ];
    throw new InputError(
      `${log.name} line ${run.line}: one unbroken run of current ${amount}, so ${suspect} far too large. ` +
        remedies.filter(Boolean).join(' '),
    );
  }
}
