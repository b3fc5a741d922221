// The public data, which is not part of the project.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError } from '../src/files/errors.js';
import { packagePath } from '../src/files/package.js';

export function dataPath(...parts: string[]): string {
  const path = join(resolve(process.env.SHELLGAUGE_DATA ?? packagePath('../shared/data')), ...parts);
  if (existsSync(path)) return path;
  throw new InputError(`${path} is missing. Point SHELLGAUGE_DATA at the public data; docs/validation.md lists it.`);
}

export function dataFiles(folder: string): string[] {
  const entries = readdirSync(dataPath(folder), { withFileTypes: true });
  return entries
    .filter((entry) => entry.isFile())
    .map((entry) => dataPath(folder, entry.name))
    .sort();
}

/** The rows of a plain CSV file, read without the product's reader. */
export function numberRows(path: string): number[][] {
  const lines = readFileSync(path, 'utf8').split('\n');
  return lines.filter((line) => /^-?\d/.test(line)).map((line) => line.split(',').map(Number));
}

/** A published drive cycle, repeated without end, as the current for each second with the given peak. */
export function driveCycle(name: 'US06' | 'UDDS', peak_A: number): (time_s: number) => number {
  const currents = numberRows(dataPath('profiles', `${name}.csv`))
    .slice(0, -1)
    .map(([, current]) => current);
  const scale = peak_A / Math.max(...currents);
  return (time_s) => scale * currents[time_s % currents.length];
}
