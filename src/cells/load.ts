import { existsSync, readdirSync } from 'node:fs';
import { didYouMean, InputError } from '../files/errors.js';
import { readJson } from '../files/json.js';
import { packagePath } from '../files/package.js';
import { checkVersion, validate } from '../files/validate.js';
import { importBpx } from './bpx.js';
import { checkFittedCell, checkPhysicalCell } from './plausibility.js';
import { CELL_VERSION, cellSchema, type Cell } from './schema.js';

export function builtInCellNames(): string[] {
  return readdirSync(packagePath('cells'))
    .map((file) => file.replace(/\.json$/, ''))
    .sort();
}

/** Checks a Shellgauge cell or a BPX document that is already in memory. `note` hears of anything assumed. */
export function parseCell(data: unknown, source = 'cell', note: (text: string) => void = () => {}): Cell {
  const isBpx = typeof data === 'object' && data !== null && ('Header' in data || 'Parameterisation' in data);
  checkVersion(data, CELL_VERSION, source);
  const cell = validate(cellSchema, isBpx ? importBpx(data, source, note) : data, source);
  if (cell.kind === 'physical') checkPhysicalCell(cell, source);
  else checkFittedCell(cell, source);
  return cell;
}

/** Loads a built-in cell by its name, or a Shellgauge or BPX file by its path. */
export async function loadCell(nameOrPath: string, note?: (text: string) => void): Promise<Cell> {
  const names = builtInCellNames();
  const isBuiltIn = names.includes(nameOrPath);
  if (!isBuiltIn && !existsSync(nameOrPath)) {
    throw new InputError(
      `"${nameOrPath}" is neither a file nor a built-in cell (${names.join(', ')}).${didYouMean(nameOrPath, names)}`,
    );
  }
  const path = isBuiltIn ? packagePath('cells', `${nameOrPath}.json`) : nameOrPath;
  return parseCell(await readJson(path), nameOrPath, note);
}
