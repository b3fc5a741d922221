// From a table to what each of its columns holds: titles make the candidates, and their numbers decide.
import { InputError } from '../../files/errors.js';
import type { Table } from '../shapes/table.js';
import { median, provenMark, type DecimalMark } from '../values/numbers.js';
import { keepOneBattery } from './batteries.js';
import { cellSets, chooseExtremes, numberedSets, type CellSet } from './cells.js';
import { chooseClocks, clocksAtInterval, type Clocks } from './clock.js';
import { AS_IS, type Column, type Columns, type Overrides } from './column.js';
import { checkPowerHasVoltage, chooseCurrent, currentOffers } from './current.js';
import type { Dialect, Role } from './dialects.js';
import { Excerpt } from './excerpt.js';
import { findHeading, NotALog, type Heading } from './heading.js';
import { chooseMode } from './mode.js';
import { findOwnerColumn, type OwnerColumn } from './owner.js';
import { Picker } from './picker.js';
import { chooseProbes } from './probes.js';
import { chooseReportedSoc } from './reported-soc.js';
import { findRhythm, type Rhythm } from './rhythm.js';
import { chooseVoltage } from './voltage.js';
import { cellsIn, chooseWiring, inLikelyUnit, type Wiring } from './wiring.js';

export interface Layout extends Omit<Clocks, 'isNewestFirst'>, Pick<Heading, 'skipped' | 'indent'> {
  dialect: Dialect;
  titles: string[];
  mark: DecimalMark;
  columns: Columns;
  /** The strings in parallel that the cells make. With more than one, samples have only the lowest and highest cell. */
  strings: number;
  /** The count of cells that the pack's voltage and its lowest and highest cell show, or NaN. */
  seenSeries: number;
  extras: Column[];
  /** Given if the signals do not all come in every row. */
  rhythm: Rhythm | undefined;
  /** Choices among the columns that the user should know of, and those that may be wrong. */
  notes: string[];
  doubts: string[];
}

export interface LayoutOptions extends Overrides {
  /** False for a profile of current alone. */
  needsVoltage?: boolean;
  /** Further columns to read as they are, such as a reference SoC. A title that ends in "?" may be absent. */
  extras?: string[];
  /** The cells in series, if the user has said. */
  series?: number;
  /** Which of several batteries in one log, by the number in its titles or the label of its rows. */
  battery?: string;
  /** The time between two readings of the current, for a log with no times. */
  interval_s?: number;
  /** Each value holds until the next, since it is written only when it changes. */
  isOnChange?: boolean;
}

const WEIGHED: Role[] = [
  'voltage',
  'minCell',
  'maxCell',
  'temperature',
  'minTemperature',
  'maxTemperature',
  'ambient',
  'soc',
];
const COUNTERS = ['charge', 'charged', 'discharged'] as const;

function findMark(data: string[][], columns: Column[]): DecimalMark {
  const fields = data.flatMap((row) => columns.slice(0, 12).map(({ index }) => row[index] ?? ''));
  const hasCommas = fields.some((field) => /^[-\s]*\d+,\d+\s*$/.test(field));
  return provenMark(fields) ?? (hasCommas && !fields.some((field) => field.includes('.')) ? ',' : '.');
}

/** A table's header and its clock. Its other columns are chosen once its rows are known to be in order. */
export class Outline {
  private constructor(
    private readonly picker: Picker,
    readonly heading: Heading,
    readonly clocks: Clocks,
    private readonly mark: DecimalMark,
    private readonly options: LayoutOptions,
  ) {}

  static async find(name: string, table: Table, options: LayoutOptions): Promise<Outline> {
    const heading = await findHeading(name, table, options);
    const { header, place, data } = heading;
    const picker = new Picker(place, header, table, options);
    const currents = currentOffers(picker);
    const times = (['time', 'clock', 'stepTime'] as const).flatMap((role) => picker.offers(role));
    if (currents.length === 0) {
      throw times.length > 0 ? new InputError(picker.lack('current')) : new NotALog(picker.lack('time'), header.titles);
    }
    if (data.length === 0)
      throw new InputError(`${place}: no rows of numbers follow this header. Export the log again.`);
    const others = [picker.offers('voltage'), picker.offers('temperature')].flatMap((offers) => offers.slice(0, 3));
    const mark = findMark(data, [...times.slice(0, 1), ...currents.slice(0, 3), ...others]);
    const { interval_s } = options;
    const clocks = interval_s
      ? clocksAtInterval(interval_s)
      : !table.untimed && chooseClocks(name, picker, heading, mark);
    if (clocks) return new Outline(picker, heading, clocks, mark, options);
    throw new InputError(
      `${table.untimed ? `${name}: ${table.untimed}.` : picker.lack('time')} If the current is read at a steady ` +
        'rate, pass the seconds between two readings, as in --interval 0.01.',
    );
  }

  /** The column that says whose each row is, if there is one. */
  get owner(): OwnerColumn | undefined {
    return findOwnerColumn(this.picker, this.heading.data, this.mark);
  }

  async layout(): Promise<Layout> {
    const { picker, heading, mark, options } = this;
    const { header, table } = picker;
    const { time, clock } = this.clocks;
    const isProfile = options.needsVoltage === false;
    const numbered = numberedSets(picker, heading.data, mark);
    const weighed = [
      ...currentOffers(picker),
      ...WEIGHED.flatMap((role) => picker.offers(role)),
      ...numbered.flatMap((set) => set.columns),
      ...picker.titled('voltage'),
    ];
    const excerpt = await Excerpt.read(table, heading, time, weighed, mark);
    keepOneBattery(picker, excerpt, options.battery);
    const { strings, ...voltages } = this.chooseVoltages(numbered, excerpt);
    const lead = voltages.voltage ?? voltages.cells[0] ?? voltages.minCell;
    if (!lead && !isProfile) throw new InputError(picker.lack('voltage'));
    const answering = lead ? excerpt.readings(lead) : { rows: [], values: [] };
    const columns: Columns = {
      ...voltages,
      ...chooseCurrent(picker, excerpt, { ...answering, values: answering.values.map(Math.abs) }),
      ...(isProfile
        ? { temperature: picker.offers('temperature').at(0), ambient: picker.offers('ambient').at(0) }
        : { ...chooseProbes(picker, excerpt), soc: chooseReportedSoc(picker, excerpt) }),
    };
    checkPowerHasVoltage(picker, columns);
    for (const column of [...Object.values(columns).flat()] as (Column | undefined)[]) {
      if (column && column.index >= 0) column.usual ??= median(excerpt.readings(column).values.slice(0, 99));
    }
    columns.mode = chooseMode(picker, heading.data);
    for (const role of COUNTERS) [columns[role]] = picker.offers(role);
    const isOnChange = Boolean(options.isOnChange || table.isOnChange);
    const mayRowsBeOnChange = header.dialect.name === 'generic' && !isProfile && !columns.mode;
    const { minCell, maxCell } = columns;
    return {
      dialect: table.positive ? { ...header.dialect, name: 'CAN', positive: table.positive } : header.dialect,
      titles: header.titles,
      skipped: heading.skipped,
      indent: heading.indent,
      mark,
      columns,
      strings,
      seenSeries: minCell && maxCell ? cellsIn(columns.voltage, [minCell, maxCell], excerpt) : NaN,
      time,
      clock,
      extras: (options.extras ?? []).map((wanted) => this.extra(wanted)),
      rhythm: findRhythm(columns, excerpt, isOnChange, mayRowsBeOnChange),
      notes: [...(table.notes ?? []), ...picker.notes],
      doubts: picker.doubts,
    };
  }

  private chooseVoltages(numbered: CellSet[], excerpt: Excerpt): Wiring & Pick<Columns, 'minCell' | 'maxCell'> {
    const { picker, options } = this;
    const sets = cellSets(picker, numbered, excerpt);
    const [minCell, maxCell] = chooseExtremes(picker, excerpt) ?? [];
    const named = sets.filter(({ isNamed }) => isNamed).flatMap((set) => set.columns);
    const taken = minCell && maxCell ? [...named, minCell, maxCell] : named;
    const found = chooseVoltage(picker, excerpt, sets[0]?.columns ?? [], taken, options.series);
    const voltage = taken.length > 0 ? inLikelyUnit(found, excerpt) : found;
    const wiring = chooseWiring(picker, excerpt, sets, voltage, options.series);
    return wiring.cells.length > 0 ? wiring : { ...wiring, minCell, maxCell };
  }

  private extra(wanted: string): Column {
    const { picker } = this;
    const title = wanted.replace(/\?$/, '');
    const index = (title === wanted ? picker.find(title) : picker.header.find(title))?.index ?? -1;
    return { index, title: picker.header.titles[index] ?? '', unit: AS_IS, unitFrom: 'nobody' };
  }
}
