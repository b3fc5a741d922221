// Checks what the library's callers pass. Plain JavaScript has no compiler to catch a misspelt safety rating.
import type { Ageing } from './cells/ageing.js';
import type { ModelOptions } from './cells/reduce/index.js';
import { hasLadder, isPack, type PackOptions } from './cells/reduce/pack.js';
import { InputError, nearest } from './files/errors.js';
import { OPTION_NAMES, type EstimatorOptions } from './runtime/index.js';

export const ESTIMATOR_KEYS = OPTION_NAMES.split(', ') as (keyof EstimatorOptions)[];

export const BATTERY_KEYS = [
  ...(['model', 'order', 'zones', 'sensor'] satisfies (keyof ModelOptions)[]),
  ...(['series', 'parallel', 'readings', 'interconnect_ohm', 'contact_ohm', 'sizes'] satisfies (keyof PackOptions)[]),
];

export const AGEING_KEYS = [
  'lostLithium',
  'lostNegative',
  'lostPositive',
  'addedResistance_ohm',
] satisfies (keyof Ageing)[];

function cellFault(cell: unknown): string | undefined {
  if (typeof cell === 'string') return `the text "${cell}". Pass await loadCell(${JSON.stringify(cell)})`;
  if (cell instanceof Promise) return 'a promise. Put await before loadCell';
  if (typeof cell !== 'object' || cell === null) return `${String(cell)}. Pass what await loadCell(name) gives`;
  if ('kind' in cell && 'zones' in cell) return undefined;
  if ('layout' in cell || 'pack' in cell) return 'a reduced one. Pass that to shellgauge/runtime';
  return 'another object. Pass what await loadCell(name) or parseCell(object) gives';
}

function keyRemedy(key: string, known: string[]): string {
  if ((ESTIMATOR_KEYS as string[]).includes(key) && known === BATTERY_KEYS)
    return 'Give it when the estimator is created.';
  // "initialSoc" and "maxChargeCurrent" are far in spelling, but hold the name without its unit.
  const holds = (name: string): boolean => key.toLowerCase().includes(name.split('_')[0].toLowerCase());
  const meant = nearest(key, known) ?? known.findLast(holds);
  return meant ? `Did you mean "${meant}"?` : `The options are ${known.join(', ')}.`;
}

/** Throws unless `cell` is a loaded cell, and `options` has only `known` keys. */
export function checkArguments(caller: string, cell: unknown, options: unknown, known: string[]): void {
  const fault = cellFault(cell);
  if (fault) throw new InputError(`${caller}: expected a cell, found ${fault}.`);
  if (typeof options !== 'object' || options === null)
    throw new InputError(`${caller}: expected options as an object, found ${String(options)}. Name each value.`);
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw new InputError(`${caller}: unknown option "${unknown}". ${keyRemedy(unknown, known)}`);
}

export function refusePack(caller: string, options: object, instead: string): void {
  if (isPack(options) || hasLadder(options))
    throw new InputError(`${caller}: it is for one cell, but the options describe a pack. Use ${instead}.`);
}

/** The runtime takes its own options and no others. */
export function estimatorOptions(options: EstimatorOptions): EstimatorOptions {
  return Object.fromEntries(ESTIMATOR_KEYS.map((key) => [key, options[key]]));
}
