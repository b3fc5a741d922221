import { existsSync, readdirSync } from 'node:fs';
import { didYouMean, InputError } from '../files/errors.js';
import { readJson } from '../files/json.js';
import { packagePath } from '../files/package.js';
import { checkVersion, validate } from '../files/validate.js';
import { importBpx } from './bpx.js';
import { applyDatasheet, datasheetOfOne, type Datasheet } from './datasheet.js';
import { checkFittedCell, checkPhysicalCell } from './plausibility.js';
import { CELL_VERSION, cellSchema, type Cell } from './schema.js';

const CELLS = 'cells';
const FAMILIES = 'cells/families';

type Note = (text: string) => void;

function namesIn(folder: string): string[] {
  return readdirSync(packagePath(folder))
    .filter((file) => file.endsWith('.json'))
    .map((file) => file.replace(/\.json$/, ''))
    .sort();
}

/** The cells that load with no datasheet. */
export function builtInCellNames(): string[] {
  return namesIn(CELLS);
}

/** The chemistries, each of which loads with a capacity. */
export function familyNames(): string[] {
  return namesIn(FAMILIES);
}

/** Checks a Shellgauge cell or a BPX document that is already in memory. `note` hears of anything assumed. */
export function parseCell(data: unknown, source = 'cell', note: Note = () => {}): Cell {
  const isBpx = typeof data === 'object' && data !== null && ('Header' in data || 'Parameterisation' in data);
  checkVersion(data, CELL_VERSION, source);
  const cell = validate(cellSchema, isBpx ? importBpx(data, source, note) : data, source);
  if (cell.kind === 'physical') checkPhysicalCell(cell, source);
  else checkFittedCell(cell, source);
  return cell;
}

/** Families differ by a letter, so a near one may be another chemistry. Only the same letters are suggested. */
function suggestion(word: string): string {
  const letters = (name: string): string => [...name.toLowerCase().replace('lifepo4', 'lfp')].sort().join('');
  const family = familyNames().find((name) => letters(name) === letters(word));
  return family ? ` Did you mean "${family}"?` : didYouMean(word, builtInCellNames());
}

async function readCell(nameOrPath: string, note?: Note): Promise<Cell> {
  const [families, names] = [familyNames(), builtInCellNames()];
  let path = nameOrPath;
  if (families.includes(nameOrPath)) path = packagePath(FAMILIES, `${nameOrPath}.json`);
  else if (names.includes(nameOrPath)) path = packagePath(CELLS, `${nameOrPath}.json`);
  else if (!existsSync(nameOrPath)) {
    throw new InputError(
      `"${nameOrPath}" is neither a file nor a built-in cell (${names.join(', ')}) or family ` +
        `(${families.join(', ')}).${suggestion(nameOrPath)}`,
    );
  }
  return parseCell(await readJson(path), nameOrPath, note);
}

/**
 * Loads a family or a built-in cell by its name, or a Shellgauge or BPX file by its path. The datasheet is that of the
 * one cell returned, and a family needs its capacity. `note` hears of anything assumed.
 */
export function loadCell(nameOrPath: string, note?: Note): Promise<Cell>;
export function loadCell(nameOrPath: string, datasheet?: Datasheet, note?: Note): Promise<Cell>;
export async function loadCell(nameOrPath: string, second: Datasheet | Note = {}, third?: Note): Promise<Cell> {
  const [datasheet, note] = typeof second === 'function' ? [{}, second] : [second, third];
  const cell = applyDatasheet(await readCell(nameOrPath, note), datasheet);
  if (datasheet.capacity_Ah !== undefined || !familyNames().includes(nameOrPath)) return cell;
  throw new InputError(
    `${nameOrPath}: it is a family of cells of any size, so it needs the battery's rated capacity in Ah. ` +
      'Give it as --capacity to a command, and as capacity_Ah elsewhere.',
  );
}

/** One of a battery's cells. The capacity is the whole battery's, and its parallel cells share it. */
export async function loadCellOf(battery: Datasheet & { cell: string; parallel?: number }, note?: Note): Promise<Cell> {
  return loadCell(battery.cell, datasheetOfOne(battery, battery.cell), note);
}
