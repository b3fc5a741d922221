// The one reader of logs and profiles: bytes -> rows -> samples.
import { InputError } from '../files/errors.js';
import { openSource, type ByteSource } from './bytes/source.js';
import { decideSign, type Sign, type SignOptions } from './checks/direction.js';
import { checkTimeAdvances, doubtsAbout } from './checks/doubts.js';
import { RestartCheck } from './checks/restarts.js';
import { leadVoltage, Survey, wallClockInterval } from './checks/survey.js';
import { checkClock, truerTimeUnit } from './checks/time-unit.js';
import { headerScore } from './columns/heading.js';
import { Outline, type Layout, type LayoutOptions } from './columns/layout.js';
import { describeLog } from './describe.js';
import { Tally, type LogPosition, type Sample } from './sample.js';
import { RowDecoder } from './samples/decode.js';
import { UnloggedCharge, Unwrapper } from './samples/repairs.js';
import { openTable } from './shapes/index.js';
import { oldestFirst } from './shapes/newest-first.js';
import { rowsOfOneBattery } from './shapes/one-battery.js';
import type { Table } from './shapes/table.js';
import { median } from './values/numbers.js';
import { dateOrderNamed } from './values/times.js';

export interface LogOptions extends LayoutOptions, SignOptions {
  /** Where the file before this one ended. */
  after?: LogPosition;
  /** The DBC file that describes a CAN log's frames. */
  dbc?: string;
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
    return describeLog(this.table.format, this.layout, this.sign, this.isProfile);
  }

  /** Every sample, in batches, with the current positive on discharge. It can be read once. */
  async *samples(): AsyncGenerator<Sample[]> {
    const { survey, options, layout } = this;
    const decoder = new RowDecoder(this.name, layout, options.after);
    const sign = this.sign.positive === 'charge' ? -1 : 1;
    const oneC_A = options.capacity_As ? options.capacity_As / 3600 : survey.sign.typical_A;
    const unwrapper = new Unwrapper(survey.sign.resistance_ohm, options.after);
    const counterSign = this.sign.positive === 'mode' ? 0 : sign * survey.counter.sign;
    const unlogged = new UnloggedCharge(counterSign, 3.6 * oneC_A, 10 * oneC_A, options.after);
    const hasVoltage = !this.isProfile;
    const unloggedNote = `intervals with charge that only the counter shows${hasVoltage ? '' : ', which is left out'}`;
    const restarts = new RestartCheck();
    let { after } = options;
    this.oddities = decoder.oddities;
    try {
      for await (const samples of decoder.samples(this.table, true)) {
        for (const sample of samples) {
          sample.current_A = (this.sign.positive === 'mode' ? this.signByMode(sample) : sign) * sample.current_A + 0;
          if (after && !Number.isNaN(sample.time_s)) {
            sample.dt_s = this.intervalSince(after, sample);
            after = undefined;
          }
          restarts.add(sample);
          if (hasVoltage) unwrapper.apply(sample, leadVoltage(sample));
          if (counterSign !== 0) unlogged.apply(sample);
          if (sample.isUnwrapped) this.oddities.add('currents that wrapped around 16 bits, put right', sample.line);
          if (sample.unlogged_As !== 0) this.oddities.add(unloggedNote, sample.line);
        }
        yield samples;
      }
      const restarted = restarts.warning(layout.time.title);
      if (restarted) this.warnings.push(restarted);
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

/** Surveys the log, and again if that shows its time to be another than it seemed. */
async function settle(name: string, table: Table, first: Layout, options: LogOptions): Promise<[Layout, Survey]> {
  const surveyed = async (layout: Layout): Promise<[Layout, Survey]> => {
    const survey = new Survey(name, layout, options.capacity_As && options.capacity_As / 3600);
    await survey.run(table, new RowDecoder(name, layout, options.after), options.positive !== undefined);
    return [layout, survey];
  };
  const [, survey] = await surveyed(first);
  // A time that starts again is a step time, and the wall clock beside it is the better one.
  if (survey.backSteps > 0 && first.clock) {
    const byClock = await surveyed({ ...first, time: first.clock, clock: undefined });
    if (byClock[1].backSteps < survey.backSteps) return byClock;
  }
  const truer = truerTimeUnit(name, first, survey, options.capacity_As);
  if (!truer) return [first, survey];
  const { unit, evidence, isGuess } = truer;
  const finding = `"${first.time.title}" is read in ${unit.name}, ${evidence}`;
  if (isGuess) first.doubts.push(`${finding}. If that is right, say so with --unit time=${unit.name}`);
  else first.notes.push(`time: ${finding}`);
  const rhythm = first.rhythm?.scaled(unit.scale / first.time.unit.scale);
  return surveyed({ ...first, time: { ...first.time, unit }, rhythm });
}

/** One battery's rows, oldest first, and what their columns hold. */
async function arrange(source: ByteSource, whole: Table, options: LogOptions): Promise<[Table, Layout]> {
  const { name } = source;
  const outline = await Outline.find(name, whole, options);
  const { owner, heading, clocks } = outline;
  const own = owner && (await rowsOfOneBattery(name, whole, heading.skipped, owner, options.battery));
  const settled = { ...options, columns: { ...options.columns, battery: 'none' } };
  if (own) return arrange(source, own, { ...settled, battery: undefined });
  if (!clocks.isNewestFirst) return [whole, await outline.layout()];
  const table = await oldestFirst(source, whole, heading.skipped);
  return [table, await (await Outline.find(name, table, options)).layout()];
}

/** Opens a log, or standard input for "-". Throws if it cannot be read without guessing. */
export async function openLog(path: string, options: LogOptions = {}): Promise<Log> {
  const source = openSource(path);
  let doubts: string[] = [];
  try {
    const whole = await openTable(source, {
      score: (fields, below) => headerScore(fields, below, options),
      dateOrder: dateOrderNamed(options.units?.time),
      dbc: options.dbc,
    });
    const [table, first] = await arrange(source, whole, options);
    doubts = first.doubts;
    const [layout, survey] = await settle(source.name, table, first, options);
    return new Log(source, table, layout, survey, options);
  } catch (error) {
    source.close();
    // A doubtful column is the likelier cause.
    if (error instanceof InputError) error.message += doubts.map((doubt) => ` Note that ${doubt}.`).join('');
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
