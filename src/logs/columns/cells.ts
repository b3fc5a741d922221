// Finds the voltages of single cells: numbered columns that read as cells do, or the lowest and the highest.
import { median, sum, type DecimalMark } from '../values/numbers.js';
import { findUnit } from '../values/units.js';
import { numberIn, type Column } from './column.js';
import { groupBy, numbersOf, patternOf } from './evidence.js';
import type { Excerpt } from './excerpt.js';
import type { Offer, Picker } from './picker.js';
import { Standing } from './words.js';

export const HIGHEST_CELL_V = 6;
const LOWEST_CELL_V = 0.5;
export const MILLIVOLT = findUnit('voltage', 'mV')!;

export const isCellVoltage = (value_V: number): boolean => value_V >= LOWEST_CELL_V && value_V <= HIGHEST_CELL_V;

export interface CellSet {
  columns: Column[];
  /** False if only the numbers suggest that they are cells. */
  isNamed: boolean;
}

/** The sum of the cells that are read. */
export function sumOf(cells: Column[], excerpt: Excerpt): number {
  return sum(cells.map((column) => excerpt.typical(column) || 0));
}

/** Sets of numbered columns that could be cells. `data` is the first rows. */
export function numberedSets(picker: Picker, data: string[][], mark: DecimalMark): CellSet[] {
  if (picker.isGiven('voltage')) return [];
  const { titles, meanings } = picker.header;
  const numbered = [...titles.keys()].filter((index) => {
    const { quantity = 'voltage', isNoReading, extreme, standing } = meanings[index];
    const mayBeCell = quantity === 'voltage' && !isNoReading && !extreme && standing > Standing.foreign;
    return mayBeCell && /\d/.test(titles[index]) && !picker.hidden.has(index);
  });
  return groupBy(numbered, (index) => patternOf(titles[index])).flatMap((indices): CellSet[] => {
    const { quantity, isOfCell } = meanings[indices[0]];
    const columns = indices.flatMap(
      (index) => picker.describe('voltage', { index, unit: meanings[index].unit, rank: 0 }) ?? [],
    );
    const isNamed = quantity !== undefined || isOfCell;
    const first = (): number => median(data.slice(0, 20).map((row) => numberIn(row[indices[0]], columns[0], mark)));
    const mayBeCells = columns.length > 1 && (isNamed || isCellVoltage(first()) || isCellVoltage(first() / 1000));
    return mayBeCells ? [{ columns, isNamed }] : [];
  });
}

/** The columns in a unit that makes cells of them, if one does: the user's, the file's, or millivolts. */
function asCells(picker: Picker, columns: Column[], excerpt: Excerpt): Column[] | undefined {
  const stated = columns.map(
    (column) =>
      picker.describe(
        'voltage',
        { index: column.index, unit: picker.header.meanings[column.index].unit, rank: 0 },
        {},
      ) ?? column,
  );
  const inMillivolts = stated.map((column) => (column.unitFrom === 'nobody' ? { ...column, unit: MILLIVOLT } : column));
  return [columns, stated, inMillivolts].find((tried) =>
    isCellVoltage(median(tried.map((column) => excerpt.typical(column)))),
  );
}

function inOrder(a: Column, b: Column): number {
  const others = numbersOf(b.title);
  return numbersOf(a.title).reduce((order, number, k) => order || number - others[k], 0);
}

/** Each set that reads as cells do, in the order of its numbers. The named ones come first. */
export function cellSets(picker: Picker, sets: CellSet[], excerpt: Excerpt): CellSet[] {
  return sets
    .flatMap(({ columns, isNamed }) => {
      const cells = asCells(
        picker,
        columns.filter(({ index }) => !picker.hidden.has(index)),
        excerpt,
      );
      return cells && cells.length > 1 ? [{ columns: cells.toSorted(inOrder), isNamed }] : [];
    })
    .sort((a, b) => Number(b.isNamed) - Number(a.isNamed));
}

/** Both or neither. Two that never move beside a voltage that does are its limits. */
export function chooseExtremes(picker: Picker, excerpt: Excerpt): [lowest: Column, highest: Column] | undefined {
  const moves = picker.offers('voltage').some((offer) => excerpt.varies(offer));
  const [lowest, highest] = (['minCell', 'maxCell'] as const).map((role) => {
    const own = picker.offers(role).filter(({ rank }) => rank > Standing.foreign);
    const read = (offer: Offer): Column[] => asCells(picker, [offer], excerpt) ?? (picker.isGiven(role) ? [offer] : []);
    return own.flatMap(read).at(0);
  });
  if (!lowest || !highest) return undefined;
  const areLimits = moves && !excerpt.varies(lowest) && !excerpt.varies(highest) && !picker.isGiven('minCell');
  return areLimits && excerpt.typical(highest) - excerpt.typical(lowest) > LOWEST_CELL_V
    ? undefined
    : [lowest, highest];
}
