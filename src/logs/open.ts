// The one reader of logs and profiles: bytes -> rows -> samples.
import { DATE_ORDERS, headerScore, type Column } from './columns/choose.js';
import { RowDecoder } from './samples/decode.js';
import { decideSign, type Sign, type SignOptions } from './checks/direction.js';
import { checkClock, checkTimeAdvances, doubtsAbout } from './checks/doubts.js';
import { findLayout, type Layout, type LayoutOptions } from './columns/layout.js';
import { median } from './values/numbers.js';
import { UnloggedCharge, Unwrapper } from './samples/repairs.js';
import { openTable, type Table } from './shapes/index.js';
import { Tally, type LogPosition, type Sample } from './sample.js';
import { openSource, type ByteSource } from './bytes/source.js';
import { SPARSE_NOTE } from './samples/sparse.js';
import { leadVoltage, Survey, wallClockInterval } from './checks/survey.js';

export interface LogOptions extends LayoutOptions, SignOptions {
  /** Where the file before this one ended. */
  after?: LogPosition;
}

/** A wall clock that differs by more than this from the time column shows that the column started again. */
const CLOCK_SLACK_S = 120;

export class Log {
  readonly name: string;
  readonly sign: Sign;
  readonly warnings: string[];
  /** Filled as the samples are read. */
  oddities = new Tally();

  constructor(
    private readonly source: ByteSource,
    private readonly table: Table,
    readonly layout: Layout,
    private readonly survey: Survey,
    private options: LogOptions,
  ) {
    this.name = source.name;
    checkTimeAdvances(this.name, layout, survey);
    checkClock(this.name, layout, survey);
    this.sign = decideSign(this.name, layout, survey, options);
    this.warnings = [...(this.sign.doubt ? [this.sign.doubt] : []), ...doubtsAbout(layout, survey, this.isProfile)];
  }

  /** Reads the log as if no file came before it. */
  startAfresh(): void {
    this.options = { ...this.options, after: undefined };
  }

  /** The first few thousand samples, with the current as the file signs it. */
  get head(): Sample[] {
    return this.survey.head;
  }

  /** False if the sign was only assumed, for want of any current. */
  get isSignProven(): boolean {
    return !this.sign.evidence.startsWith('assumed');
  }

  /** From 0 to 1, or NaN for a pipe. */
  get progress(): number {
    return this.source.bytesRead / (this.source.size ?? NaN);
  }

  /** Only its time and its current are used. */
  private get isProfile(): boolean {
    return this.options.needsVoltage === false;
  }

  /** What was understood, in a few lines. */
  describe(): string[] {
    const { dialect, columns, time, mark } = this.layout;
    const named = (role: string, column: Column | undefined): string[] =>
      column
        ? [`${role} "${column.title}" in ${column.unit.name}${column.unitFrom === 'nobody' ? ' (assumed)' : ''}`]
        : [];
    const readings = [
      ...(['voltage', 'temperature', 'ambient', 'minCell', 'maxCell'] as const).flatMap((role) =>
        named(role, columns[role]),
      ),
      ...named(`${columns.cells.length} cell voltages from`, columns.cells[0]),
    ];
    const parts = [
      ...(time.kind === 'number' ? named('time', time) : [`time "${time.title}" as ${time.kind}s`]),
      ...named(columns.chargeCurrent ? 'discharge current' : 'current', columns.current),
      ...named('charge current', columns.chargeCurrent),
      ...(this.isProfile ? [] : readings),
    ];
    const sign = this.sign.positive === 'mode' ? 'unsigned' : `positive on ${this.sign.positive}`;
    return [
      `${dialect.name} log, ${this.table.format}${mark === ',' ? ', decimal commas' : ''}`,
      `columns: ${parts.join(', ')}${time.restarts ? '; the time restarts at each step' : ''}`,
      `current: ${sign} (${this.sign.evidence})`,
      ...this.layout.notes,
      ...(this.layout.isSparse && !this.isProfile ? [SPARSE_NOTE] : []),
    ];
  }

  /** Every sample, in batches, with the current positive on discharge. It can be read once. */
  async *samples(): AsyncGenerator<Sample[]> {
    const { survey, options, layout } = this;
    const decoder = newDecoder(this.name, layout, options);
    const sign = this.sign.positive === 'charge' ? -1 : 1;
    const oneC_A = options.capacity_As ? options.capacity_As / 3600 : survey.sign.typical_A;
    const unwrapper = new Unwrapper(survey.sign.resistance_ohm, options.after);
    const counterSign = this.sign.positive === 'mode' ? 0 : sign * survey.counter.sign;
    const unlogged = new UnloggedCharge(counterSign, 3.6 * oneC_A, 10 * oneC_A, options.after);
    const hasVoltage = !this.isProfile;
    const unloggedNote = `intervals with charge that only the counter shows${hasVoltage ? '' : ', which is left out'}`;
    let { after } = options;
    this.oddities = decoder.oddities;
    try {
      for await (const samples of decoder.samples(this.table.batches(true))) {
        for (const sample of samples) {
          sample.current_A = (this.sign.positive === 'mode' ? this.signByMode(sample) : sign) * sample.current_A + 0;
          if (after && !Number.isNaN(sample.time_s)) {
            sample.dt_s = this.intervalSince(after, sample);
            after = undefined;
          }
          if (hasVoltage) unwrapper.apply(sample, leadVoltage(sample));
          if (counterSign !== 0) unlogged.apply(sample);
          if (sample.isUnwrapped) this.oddities.add('currents that wrapped around 16 bits, put right', sample.line);
          if (sample.unlogged_As !== 0) this.oddities.add(unloggedNote, sample.line);
        }
        yield samples;
      }
    } finally {
      this.close();
    }
  }

  close(): void {
    this.source.close();
  }

  /** A real current under a mode that names no direction cannot be signed. */
  private signByMode(sample: Sample): number {
    if (sample.mode !== 0 || !(sample.current_A > 0.05 * this.survey.sign.typical_A)) return sample.mode;
    this.oddities.add('currents whose mode names no direction, not used', sample.line);
    return NaN;
  }

  private intervalSince(after: LogPosition, first: Sample): number {
    const byTime_s = first.time_s - after.time_s;
    const byClock_s = wallClockInterval(this.layout, after.stamp, first.stamp);
    if (byClock_s >= 0 && (byTime_s < 0 || byClock_s - byTime_s > CLOCK_SLACK_S)) return byClock_s;
    if (byTime_s >= 0) return byTime_s;
    this.warnings.push(
      'its time starts before the saved state ends, so it is taken to follow on directly. ' +
        'Check that the files are in order, and none is given twice',
    );
    return median(this.head.slice(1).map((sample) => sample.dt_s)) || 0;
  }
}

function newDecoder(name: string, layout: Layout, options: LogOptions): RowDecoder {
  const order = DATE_ORDERS.find((candidate) => candidate === options.units?.time);
  return new RowDecoder(name, layout, order, options.after);
}

/** Opens a log, or standard input for "-". Throws if it cannot be read without guessing. */
export async function openLog(path: string, options: LogOptions = {}): Promise<Log> {
  const source = openSource(path);
  try {
    const table = await openTable(source, (fields) => headerScore(fields, options));
    const surveyOf = async (layout: Layout): Promise<Survey> => {
      const survey = new Survey(source.name, layout, options.capacity_As && options.capacity_As / 3600);
      await survey.run(table, newDecoder(source.name, layout, options), options.positive !== undefined);
      return survey;
    };
    let layout = await findLayout(source.name, table, options);
    let survey = await surveyOf(layout);
    // A time that starts again is a step time, and the wall clock beside it is the better one.
    if (survey.backSteps > 0 && layout.clock) {
      const byClock = { ...layout, time: layout.clock, clock: undefined };
      const second = await surveyOf(byClock);
      if (second.backSteps < survey.backSteps) [layout, survey] = [byClock, second];
    }
    return new Log(source, table, layout, survey, options);
  } catch (error) {
    source.close();
    throw error;
  }
}

/** A whole log in memory, for fitting and for profiles. */
export async function readLog(path: string, options: LogOptions = {}): Promise<{ log: Log; samples: Sample[] }> {
  const log = await openLog(path, options);
  const samples: Sample[] = [];
  for await (const batch of log.samples()) for (const sample of batch) samples.push(sample);
  return { log, samples };
}
