// A log may hold the rows of several batteries, with a column that says whose each row is.
import { median, parseNumber, stepsOf, sum, type DecimalMark } from '../values/numbers.js';
import type { Column } from './column.js';
import { currentOffers } from './current.js';
import { groupBy } from './evidence.js';
import type { Picker } from './picker.js';

export interface OwnerColumn extends Pick<Column, 'index' | 'title'> {
  /** The columns that could be the current. A row with none of them shows no battery. */
  currents: number[];
}

const MOST_TAKING_TURNS = 32;
const FEWEST_TURNS = 10;
/** These take turns with the current of one battery. */
const OF_A_STEP = /step|mode|stat|cycle|dir|phase|flag|pulse/i;

const meanStep = (values: number[][]): number => {
  const steps = values.flatMap(stepsOf).filter(Number.isFinite);
  return sum(steps.map(Math.abs)) / steps.length;
};

/** One battery's readings are nearest to their neighbours, and do not rise and fall with a label. */
function goesWithOwner(owners: string[], values: number[]): boolean {
  const rows = [...owners.keys()];
  const valuesOf = (group: number[]): number[] => group.map((row) => values[row]);
  const byOwner = groupBy(rows, (row) => owners[row]);
  if (meanStep([values]) > 2 * meanStep(byOwner.map(valuesOf))) return true;
  const risingShares = byOwner.flatMap((group) => {
    const steps = group.map((row) => values[row] - values[row - 1]).filter(Boolean);
    return steps.length < 2 * FEWEST_TURNS ? [] : [steps.filter((step) => step > 0).length / steps.length];
  });
  const [least, most] = [Math.min(...risingShares), Math.max(...risingShares)];
  return (most > 0.95 || least < 0.05) && most - least > 0.4;
}

function takesTurns(owners: string[]): boolean {
  const count = new Set(owners).size;
  const changes = owners.filter((owner, row) => owner !== owners[row - 1]).length;
  return count <= MOST_TAKING_TURNS && owners.length >= FEWEST_TURNS * count && changes > 0.8 * owners.length;
}

/** By its title, or because a few labels take turns and the readings go with them. `data` is the first rows. */
export function findOwnerColumn(picker: Picker, data: string[][], mark: DecimalMark): OwnerColumn | undefined {
  const { titles, meanings, dialect } = picker.header;
  const currents = currentOffers(picker).map(({ index }) => index);
  const column = (index: number | undefined) =>
    index === undefined ? undefined : { index, title: titles[index], currents };
  const named = picker.offers('battery').map(({ index }) => index);
  if (picker.isGiven('battery')) return column(named[0]);
  if (dialect.name !== 'generic') return undefined;

  const rows = data.filter((row) => row[currents[0]]);
  const ownersIn = (index: number): string[] => rows.map((row) => row[index] ?? '');
  const readings = [currents[0], ...picker.offers('voltage').map(({ index }) => index)].slice(0, 2);
  const sizes = readings.map((index) => rows.map((row) => Math.abs(parseNumber(row[index], mark))));
  const isShown = (index: number): boolean =>
    !['current', 'voltage', 'temperature', 'share'].includes(meanings[index].quantity ?? '') &&
    !readings.includes(index) &&
    !OF_A_STEP.test(titles[index]) &&
    takesTurns(ownersIn(index)) &&
    sizes.some((values) => goesWithOwner(ownersIn(index), values));
  // A serial number may be the row's.
  const repeats = (index: number): boolean =>
    median(groupBy(ownersIn(index), String).map((group) => group.length)) !== 1;
  const labels = named.filter(repeats);
  const varies = (index: number): boolean => new Set(ownersIn(index)).size > 1;
  return column(labels.find(varies) ?? [...titles.keys()].find(isShown) ?? labels[0]);
}
