// A column that has been given a role, and how its fields are read.
import { parseNumber, type DecimalMark } from '../values/numbers.js';
import { findUnit, type Unit } from '../values/units.js';
import type { Role } from './dialects.js';

export interface Column {
  /** Below 0 for one that the file lacks. */
  index: number;
  title: string;
  unit: Unit;
  /** Who said what the unit is. */
  unitFrom: 'user' | 'file' | 'nobody';
  /** A usual value in Shellgauge's units, or NaN. It is set where numbers that stand for "unknown" are looked for. */
  usual?: number;
}

export interface Overrides {
  /** Role -> a column's title, or its number from 1. */
  columns?: Partial<Record<Role, string>>;
  units?: Partial<Record<Role, string>>;
}

export interface Columns extends Partial<Record<Role, Column>> {
  /** It may hold a power, which is then divided by the voltage. */
  current: Column;
  cells: Column[];
  /** Where each direction has a column of its own. `current` is then the discharge. */
  chargeCurrent?: Column;
}

export const AS_IS: Unit = { name: '', scale: 1, offset: 0 };

export const inUnit = (number: number, { scale, offset }: Unit): number => number * scale + offset;

/** A field's number in its column's unit. It may carry a unit of its own, as "3700 mV" does. */
export function numberIn(field: string | undefined, { unit }: Column, mark: DecimalMark): number {
  const number = parseNumber(field, mark);
  if (!Number.isNaN(number) || !field || !unit.quantity) return number;
  const [, digits, suffix] = /^(.{0,30}\d)\s?(°?\p{L}{1,4}|%)$/u.exec(field.trim()) ?? [];
  const own = suffix && findUnit(unit.quantity, suffix);
  return own ? (inUnit(parseNumber(digits, mark), own) - unit.offset) / unit.scale : NaN;
}

export function listed(titles: string[]): string {
  const shown = titles.filter(Boolean).slice(0, 30);
  return shown.map((title) => JSON.stringify(title.slice(0, 40))).join(', ') + (titles.length > 30 ? ', ...' : '');
}

/** A flag's value as it must be typed in a shell. */
export function typed(value: string): string {
  return /^[\w.=/%+-]+$/.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`;
}
