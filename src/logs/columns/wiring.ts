// How the cells make up the pack: they sum to its voltage, to a multiple of it, or to a part of it.
import { InputError } from '../../files/errors.js';
import { median, sum } from '../values/numbers.js';
import { HIGHEST_CELL_V, MILLIVOLT, sumOf, type CellSet } from './cells.js';
import { AS_IS, type Column } from './column.js';
import { alongside, type Excerpt } from './excerpt.js';
import type { Picker } from './picker.js';

export interface Wiring {
  voltage: Column | undefined;
  cells: Column[];
  /** The strings in parallel that the cells make. */
  strings: number;
}

/** A pack's voltage may be this far from its cells' sum. */
const TOLERANCE = 0.03;
const MOST_STRINGS = 8;
/** As many as --series takes. */
const MOST_SERIES = 512;
const UNREAD: Column = { index: -1, title: '', unit: AS_IS, unitFrom: 'nobody' };

const isNear = (count: number, whole: number): boolean => Math.abs(count - whole) <= Math.max(0.4, TOLERANCE * whole);

/** How many such cells the voltage is the sum of, or NaN. */
export function cellsIn(voltage: Column | undefined, cells: Column[], excerpt: Excerpt): number {
  if (!voltage) return NaN;
  const pack = excerpt.readings(voltage);
  const shares = cells.map((cell) => {
    const readings = excerpt.readings(cell);
    return median(alongside(readings, pack).map((pack_V, k) => Math.abs(readings.values[k]) / pack_V));
  });
  const known = shares.filter(Number.isFinite);
  return known.length / sum(known);
}

/** With no unit, a voltage in the thousands beside cells is in millivolts. */
export function inLikelyUnit(voltage: Column | undefined, excerpt: Excerpt): Column | undefined {
  return voltage?.unitFrom === 'nobody' && excerpt.typical(voltage) > 2000 ? { ...voltage, unit: MILLIVOLT } : voltage;
}

class WiringChoice {
  constructor(
    private readonly picker: Picker,
    private readonly excerpt: Excerpt,
    private readonly voltage: Column | undefined,
    private readonly series: number | undefined,
  ) {}

  choose(sets: CellSet[]): Wiring {
    const { voltage, excerpt } = this;
    const sums = (set: CellSet): boolean =>
      isNear(cellsIn(voltage, set.columns, excerpt), this.live(set.columns).length);
    const set = sets.find(sums) ?? sets.find(({ isNamed }) => isNamed);
    const terminal_V = voltage ? excerpt.typical(voltage) : NaN;
    // Beside one cell's voltage, they are a cycler's auxiliary inputs.
    const isAuxiliary =
      set && terminal_V < HIGHEST_CELL_V && !(Math.abs(sumOf(set.columns, excerpt) / terminal_V - 1) < 0.02);
    if (!set || isAuxiliary) return { voltage, cells: [], strings: 1 };
    const columns = this.once(set.columns);
    const live = this.live(columns);
    const count = cellsIn(voltage, live, excerpt);
    if (voltage && Number.isFinite(count) && !isNear(count, live.length))
      return this.reconcile(voltage, columns, count);
    // A BMS writes zeros or nothing for the inputs that have no cell.
    const used = voltage && this.series !== columns.length ? live : columns.slice(0, columns.indexOf(live.at(-1)!) + 1);
    if (used.length > 1) return { voltage, cells: used, strings: 1 };
    return { voltage: voltage ?? used[0], cells: [], strings: 1 };
  }

  private live(columns: Column[]): Column[] {
    return columns.filter((column) => this.excerpt.typical(column) > 0);
  }

  /** Titles that repeat are a second reading of the same cells, or the cells of a second module. */
  private once(columns: Column[]): Column[] {
    const { picker, voltage, series } = this;
    const first = columns.filter((column, k) => columns[k - 1]?.title !== column.title);
    if (first.length === columns.length) return columns;
    const count = series ?? cellsIn(voltage, columns, this.excerpt);
    if (isNear(count, columns.length)) return columns.toSorted((a, b) => a.index - b.index);
    const currents = picker.offers('current').map(({ title }) => title);
    if (Number.isNaN(count) && new Set(currents).size === currents.length) {
      throw new InputError(
        `${picker.place}: "${first[0].title}" and the titles after it come more than once, so there may be ` +
          `${first.length} cells or ${columns.length}. Pass --series ${first.length} or --series ${columns.length}.`,
      );
    }
    picker.notes.push(`cells: the titles come more than once, and the first ${first.length} columns are used`);
    return first;
  }

  /** The pack's voltage is that of `count` cells, and another number are read. */
  private reconcile(voltage: Column, columns: Column[], count: number): Wiring {
    const { picker, series } = this;
    const live = this.live(columns);
    const finding = `"${voltage.title}" is the voltage of ${count.toFixed(1)} cells, and ${live.length} are read`;
    const factor = [10, 100].find((ten) => isNear(count / ten, live.length));
    if (factor && voltage.unitFrom === 'nobody' && !isNear(count, series ?? NaN)) {
      throw new InputError(
        `${picker.place}: ${finding}. If it is not in volts, pass --unit voltage=${1 / factor}V, and see to the ` +
          `current's unit too. If the pack has more cells, pass --series ${factor * live.length}.`,
      );
    }
    const strings = Math.round(live.length / count);
    const isParallel =
      strings > 1 && strings <= MOST_STRINGS && live.length % strings === 0 && isNear(count, live.length / strings);
    if (series !== live.length && isParallel) {
      picker.notes.push(
        `cells: ${finding}, so they are ${strings} strings of ${live.length / strings} in parallel. ` +
          'The lowest and the highest of them all are followed',
      );
      return { voltage, cells: live, strings };
    }
    const total = series !== undefined && isNear(count, series) ? series : Math.round(count);
    if (series === live.length || total < live.length || total > MOST_SERIES) {
      picker.doubts.push(
        `${finding}. Only the cells are used. To use it alone, pass ${picker.flag('voltage', voltage)}`,
      );
      return { voltage: undefined, cells: live, strings: 1 };
    }
    const cells = Array.from({ length: total }, (_, k) => (total < columns.length ? live : columns)[k] ?? UNREAD);
    picker.doubts.push(
      `${finding}. The pack is taken to have ${total}, and nothing guards the ${total - live.length} that are unread`,
    );
    return { voltage, cells, strings: 1 };
  }
}

/** `series` is the user's count, if any. */
export function chooseWiring(
  picker: Picker,
  excerpt: Excerpt,
  sets: CellSet[],
  voltage: Column | undefined,
  series?: number,
): Wiring {
  return new WiringChoice(picker, excerpt, voltage, series).choose(sets);
}
