// Header -> which column holds what, and in which unit.
import { didYouMean, InputError } from '../files/errors.js';
import { CELL_VOLTAGE_NAME, COMMON_NAMES, DIALECTS, LOOSE_NAMES, NOT_A_MEASUREMENT, ROLES } from './dialects.js';
import type { Dialect, Role } from './dialects.js';
import { isWord } from './limits.js';
import { findUnit, isUnit, parseUnit, QUANTITY_OF, squeezed, unitNames, usualUnit, type Unit } from './units.js';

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
}

/** One way to read a title. "Current (mA)" is the name "current" with the unit "mA". */
interface Reading {
  name: string;
  unit?: string;
}

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
/** Brackets after a time's name often hold a layout or a zone rather than a unit. */
const TIME_LAYOUT = /:|yy|utc|gmt|local|iso|epoch|unix/i;

export function cleanTitle(title: string): string {
  return title
    .replace(/^[\s#~%"]+|^\s*\/\//, '')
    .trim()
    .replace(/"$/, '');
}

function readingsOf(title: string, unitBelow: string): Reading[] {
  // A remark may follow the unit, as in "voltage [V] for cycle 3".
  const text = cleanTitle(title)
    .slice(0, 200)
    .replace(/(?<=[)\]])\s+for\s.*$/i, '');
  const bracketed = /^(.*\S)\s*[([{]([^()[\]{}]*)[)\]}][\s_]*(\d*)$/.exec(text);
  if (bracketed) return [{ name: squeezed(bracketed[1] + bracketed[3]), unit: bracketed[2] }];
  // Maccor's "mAmps" is both the name and the unit.
  const milli = /^m(?:illi)?[\s-]?(amps|volts)$/i.exec(text);
  if (milli) return [{ name: milli[1].toLowerCase(), unit: `milli${milli[1]}` }];
  if (/^(millis|milliseconds|minutes|hours)$/i.test(text)) return [{ name: 'seconds', unit: text }];
  const whole: Reading = { name: squeezed(text), unit: squeezed(unitBelow) ? unitBelow : undefined };
  const spaced = text.replace(/(?<=[a-z]{4})(?=(m[AV]|[ACFKV]|Ms|Sec)$)/, ' ');
  const suffixed = /^(.+?)[\s_/,.-]+(?:in[\s_]+)?((?:deg(?:rees?)?[\s_])?[^\s_/,]+)$/i.exec(spaced);
  const isSuffixUnit = suffixed && (isUnit(suffixed[2]) || /\//.test(text));
  return isSuffixUnit ? [{ name: squeezed(suffixed[1]), unit: suffixed[2] }, whole] : [whole];
}

const compiled = new Map<string, RegExp[]>();

function patternsOf(names: string): RegExp[] {
  if (!compiled.has(names))
    compiled.set(
      names,
      names.split(' ').map((name) => new RegExp(`^(${name})$`)),
    );
  return compiled.get(names)!;
}

export class Header {
  readonly dialect: Dialect;
  readonly titles: string[];
  private readonly readings: Reading[][];

  constructor(fields: string[], unitRow: string[] = []) {
    const whole = fields.join('\n').toLowerCase().replace(/\s+/g, ' ');
    this.dialect = DIALECTS.find((dialect) => dialect.signature.test(whole))!;
    this.titles = fields.map(cleanTitle);
    this.readings = fields.map((title, i) => readingsOf(title, unitRow[i] ?? ''));
  }

  /** The columns that match the role's best name, with the unit each states. */
  candidates(role: Role): { index: number; unit?: string }[] {
    const claimed = ROLES.filter((other) => other !== role).flatMap((other) => this.namesFor(other, false));
    const matching = (test: (name: string) => boolean) =>
      this.readings.flatMap((readings, index) => {
        const reading = readings.find(({ name, unit }) => test(name) && this.mayBe(role, name, unit));
        return reading ? [{ index, unit: reading.unit }] : [];
      });
    for (const pattern of this.namesFor(role, true)) {
      const found = matching((name) => pattern.test(name) && !claimed.some((taken) => taken.test(name)));
      if (found.length > 0) return found;
    }
    const loose = LOOSE_NAMES[role];
    const isNamed = (name: string): boolean =>
      CELL_VOLTAGE_NAME.test(name) ||
      ROLES.some((other) => other !== role && this.namesFor(other, true).some((pattern) => pattern.test(name)));
    return loose ? matching((name) => loose.test(name) && !NOT_A_MEASUREMENT.test(name) && !isNamed(name)) : [];
  }

  cellVoltages(): { index: number; unit?: string }[] {
    const numbered = this.readings.flatMap((readings, index) => {
      const reading = readings.find(({ name }) => CELL_VOLTAGE_NAME.test(name));
      return reading ? [{ index, unit: reading.unit, number: Number(CELL_VOLTAGE_NAME.exec(reading.name)![1]) }] : [];
    });
    return numbered.sort((a, b) => a.number - b.number);
  }

  /** A column that the user named, by its title or its number. */
  find(wanted: string): { index: number; unit?: string } | undefined {
    const exact = this.titles.indexOf(wanted);
    const alike = this.readings.findIndex(
      (readings, i) => squeezed(this.titles[i]) === squeezed(wanted) || readings[0].name === squeezed(wanted),
    );
    const index = exact >= 0 ? exact : /^\d+$/.test(wanted) ? Number(wanted) - 1 : alike;
    return index >= 0 && index < this.titles.length ? { index, unit: this.readings[index][0].unit } : undefined;
  }

  private namesFor(role: Role, withCommon: boolean): RegExp[] {
    const own = this.dialect.names?.[role];
    return [...(own ? patternsOf(own) : []), ...(withCommon ? patternsOf(COMMON_NAMES[role]) : [])];
  }

  /** A unit of another quantity rules a column out: "T (s)" is no temperature. A bare "T" is a time only if first. */
  private mayBe(role: Role, name: string, unit: string | undefined): boolean {
    const quantity = QUANTITY_OF[role];
    if (unit === undefined && name === 't') return (role === 'time') === (this.readings[0][0].name === 't');
    return !quantity || unit === undefined || !isUnit(unit) || findUnit(quantity, unit) !== undefined;
  }
}

/** How many of time, current and voltage a row names, counting those that the user pointed out. */
export function headerScore(fields: string[], overrides: Overrides): number {
  const words = fields.filter(isWord).length;
  if (words < 2 || words < fields.filter((field) => field.trim() !== '').length / 3) return 0;
  const header = new Header(fields);
  const has = (role: Role): boolean => {
    const wanted = overrides.columns?.[role];
    return (wanted !== undefined && header.find(wanted) !== undefined) || header.candidates(role).length > 0;
  };
  const hasVoltage = has('voltage') || has('minCell') || header.cellVoltages().length > 0;
  return Number(has('time') || has('clock') || has('stepTime')) + Number(has('current')) + Number(hasVoltage);
}

/** Roles without which, or with the wrong one of which, the result would be wrong. */
const VITAL: Role[] = ['time', 'current', 'voltage'];

export function chooseColumns(place: string, header: Header, overrides: Overrides): Columns {
  const { titles } = header;
  // With no time column, the unit given for the time is meant for what stands in for it.
  const hasTime = overrides.columns?.time !== undefined || header.candidates('time').length > 0;
  const standsFor = (role: Role): Role => (QUANTITY_OF[role] === 'time' && !hasTime ? 'time' : role);
  const describe = (role: Role, found: { index: number; unit?: string }): Column | undefined => {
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
  for (const role of ROLES) {
    const wanted = overrides.columns?.[role];
    if (wanted === 'none') continue;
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
