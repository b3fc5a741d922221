// Header -> which column holds what, and in which unit.
import { didYouMean, InputError } from '../../files/errors.js';
import { ROLES, type Role } from './dialects.js';
import { Header, type Candidate } from './header.js';
import { isWord } from '../limits.js';
import { findUnit, parseUnit, QUANTITY_OF, unitNames, usualUnit, type Unit } from '../values/units.js';

export interface Column {
  index: number;
  title: string;
  unit: Unit;
  /** Who said what the unit is. */
  unitFrom: 'user' | 'file' | 'nobody';
}

export interface Overrides {
  /** Role -> a column's title, or its number from 1. */
  columns?: Partial<Record<Role, string>>;
  units?: Partial<Record<Role, string>>;
}

export interface Columns extends Partial<Record<Role, Column>> {
  cells: Column[];
  /** Where each direction has a column of its own. `current` is then the discharge. */
  chargeCurrent?: Column;
}

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
/** Brackets after a time's name often hold a layout or a zone rather than a unit. */
const TIME_LAYOUT = /:|yy|utc|gmt|local|iso|epoch|unix/i;

/** How many of time, current and voltage a row names, counting those that the user pointed out. */
export function headerScore(fields: string[], overrides: Overrides): number {
  const words = fields.filter(isWord).length;
  if (words < 2 || words < fields.filter((field) => field.trim() !== '').length / 3) return 0;
  const header = new Header(fields);
  const has = (role: Role): boolean => {
    const wanted = overrides.columns?.[role];
    return (wanted !== undefined && header.find(wanted) !== undefined) || header.candidates(role).length > 0;
  };
  const hasCurrent = has('current') || header.splitCurrent() !== undefined;
  const hasVoltage = has('voltage') || has('minCell') || header.cellVoltages().length > 0;
  return Number(has('time') || has('clock') || has('stepTime')) + Number(hasCurrent) + Number(hasVoltage);
}

/** Roles without which, or with the wrong one of which, the result would be wrong. */
const VITAL: Role[] = ['time', 'current', 'voltage'];

export function chooseColumns(place: string, header: Header, overrides: Overrides): Columns {
  const { titles } = header;
  // With no time column, the unit given for the time is meant for what stands in for it.
  const hasTime = overrides.columns?.time !== undefined || header.candidates('time').length > 0;
  const standsFor = (role: Role): Role => (QUANTITY_OF[role] === 'time' && !hasTime ? 'time' : role);
  const describe = (role: Role, found: Candidate): Column | undefined => {
    const quantity = QUANTITY_OF[role] ?? 'time';
    const column = { index: found.index, title: titles[found.index] };
    const typed = overrides.units?.[role] ?? overrides.units?.[standsFor(role)];
    const known = `--unit ${role}=${unitNames(quantity).join('|')}`;
    if (typed !== undefined && !(DATE_ORDERS as readonly string[]).includes(typed)) {
      const unit = parseUnit(quantity, typed);
      if (!unit) throw new InputError(`"${typed}" is no unit of ${quantity}. Pass ${known}.`);
      return { ...column, unit, unitFrom: 'user' };
    }
    const isSilent = !found.unit || !QUANTITY_OF[role] || (quantity === 'time' && TIME_LAYOUT.test(found.unit));
    if (isSilent) return { ...column, unit: usualUnit(quantity), unitFrom: 'nobody' };
    const unit = findUnit(quantity, found.unit!);
    if (unit) return { ...column, unit, unitFrom: 'file' };
    if (!VITAL.includes(role) && role !== 'temperature') return undefined;
    throw new InputError(`${place}: the unit "${found.unit}" of column "${column.title}" is not known. Pass ${known}.`);
  };

  const cells = header.cellVoltages().map((found) => describe('voltage', found)!);
  const columns: Columns = { cells: cells.length > 1 && !overrides.columns?.voltage ? cells : [] };
  const split = overrides.columns?.current === undefined ? header.splitCurrent() : undefined;
  if (split) {
    columns.current = describe('current', split.discharge);
    columns.chargeCurrent = describe('current', split.charge);
  }
  for (const role of ROLES) {
    const wanted = overrides.columns?.[role];
    if (wanted === 'none' || columns[role]) continue;
    const found = wanted === undefined ? header.candidates(role) : [header.find(wanted)];
    if (wanted !== undefined && !found[0]) {
      throw new InputError(`${place}: no column "${wanted}" among ${listed(titles)}.${didYouMean(wanted, titles)}`);
    }
    // The same time in several units is no ambiguity.
    const isOneTime = role === 'time' && new Set(found.map((one) => one?.unit)).size === found.length;
    if (found.length > 1 && VITAL.includes(role) && !isOneTime && !(role === 'voltage' && columns.cells.length > 0)) {
      const names = found.map((one) => `"${titles[one!.index]}" (column ${one!.index + 1})`).join(' or ');
      throw new InputError(
        `${place}: the ${role} could be ${names}. Choose with --column ${role}=${found[0]!.index + 1}.`,
      );
    }
    if (found[0]) columns[role] = describe(role, found[0]);
  }
  if (cells.length === 1) columns.voltage ??= cells[0];
  return columns;
}

export function listed(titles: string[]): string {
  const shown = titles.filter(Boolean).slice(0, 30);
  return shown.map((title) => JSON.stringify(title.slice(0, 40))).join(', ') + (titles.length > 30 ? ', ...' : '');
}
