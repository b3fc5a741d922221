// What a header's titles could mean.
import { CELL_VOLTAGE_NAME, CHINESE_NAMES, COMMON_NAMES, DIALECTS, LOOSE_NAMES } from './dialects.js';
import { NOT_A_MEASUREMENT, NOT_THE_CELL, ONE_WAY_CURRENT, ROLES } from './dialects.js';
import type { Dialect, Direction, Role } from './dialects.js';
import { findUnit, isUnit, QUANTITY_OF, squeezed } from '../values/units.js';

/** A column, and the unit that its title states. */
export interface Candidate {
  index: number;
  unit?: string;
}

/** One way to read a title. "Current (mA)" is the name "current" with the unit "mA". */
interface Reading {
  name: string;
  unit?: string;
}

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
    .replace(/[（）]/g, (bracket) => bracket.normalize('NFKC'))
    .replace(/^\p{Script=Han}+(?=\d*\s*([([/]|$))/u, (name) => CHINESE_NAMES.get(name) ?? name)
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
  candidates(role: Role): Candidate[] {
    const claimed = ROLES.filter((other) => other !== role).flatMap((other) => this.namesFor(other, false));
    for (const pattern of this.namesFor(role, true)) {
      const found = this.matching(role, ({ name }) => pattern.test(name) && !claimed.some((taken) => taken.test(name)));
      if (found.length > 0) return found;
    }
    const loose = this.looseCandidates(role);
    return loose.length === 0 && role === 'temperature' ? this.inDegrees() : loose;
  }

  /** Every column that may hold the cell's temperature, best first. */
  probes(): Candidate[] {
    const isNumbered = ({ name }: Reading): boolean => /^t\d+$/.test(name);
    return [
      ...this.candidates('temperature'),
      ...this.matching('temperature', isNumbered),
      ...this.looseCandidates('temperature'),
      ...this.inDegrees(),
    ].filter(({ unit }) => !unit || findUnit('temperature', unit));
  }

  /** A column for each direction of the current, if there is none for both. */
  splitCurrent(): Record<Direction, Candidate> | undefined {
    const [charge, discharge] = [ONE_WAY_CURRENT.charge, ONE_WAY_CURRENT.discharge].map((pattern) =>
      this.matching('current', ({ name }) => pattern.test(name)),
    );
    if (charge.length !== 1 || discharge.length !== 1) return undefined;
    const isOneWay = ({ index }: Candidate): boolean => index === charge[0].index || index === discharge[0].index;
    return this.candidates('current').every(isOneWay) ? { charge: charge[0], discharge: discharge[0] } : undefined;
  }

  cellVoltages(): Candidate[] {
    const numbered = this.readings.flatMap((readings, index) => {
      const reading = readings.find(({ name }) => CELL_VOLTAGE_NAME.test(name));
      return reading ? [{ index, unit: reading.unit, number: Number(CELL_VOLTAGE_NAME.exec(reading.name)![1]) }] : [];
    });
    return numbered.sort((a, b) => a.number - b.number);
  }

  /** A column that the user named, by its title or its number. */
  find(wanted: string): Candidate | undefined {
    const exact = this.titles.indexOf(wanted);
    const alike = this.readings.findIndex(
      (readings, i) => squeezed(this.titles[i]) === squeezed(wanted) || readings[0].name === squeezed(wanted),
    );
    const index = exact >= 0 ? exact : /^\d+$/.test(wanted) ? Number(wanted) - 1 : alike;
    return index >= 0 && index < this.titles.length ? { index, unit: this.readings[index][0].unit } : undefined;
  }

  private matching(role: Role, test: (reading: Reading, index: number) => boolean): Candidate[] {
    return this.readings.flatMap((readings, index) => {
      const reading = readings.find((one) => test(one, index) && this.mayBe(role, one.name, one.unit));
      return reading ? [{ index, unit: reading.unit }] : [];
    });
  }

  private looseCandidates(role: Role): Candidate[] {
    const loose = LOOSE_NAMES[role];
    return loose ? this.matching(role, ({ name }) => loose.test(name) && this.isFreeFor(role, name)) : [];
  }

  private inDegrees(): Candidate[] {
    return this.matching('temperature', ({ name, unit = '' }, index) => {
      // A bare C or F may be a C-rate, coulombs or farads, unless the title has a T.
      const isPlain = /[^\sCFK]/i.test(unit) || /\bT\d*\b/.test(this.titles[index]);
      // A suffix such as "_t1" numbers a probe, and is a unit only after a name that says temperature.
      const isDegrees = isPlain && !/\d/.test(unit) && findUnit('temperature', unit) !== undefined;
      return isDegrees && !NOT_THE_CELL.test(name) && this.isFreeFor('temperature', name);
    });
  }

  /** It is no setting or statistic, and not the name of another role. */
  private isFreeFor(role: Role, name: string): boolean {
    const isOthers = (other: Role): boolean =>
      other !== role && this.namesFor(other, true).some((pattern) => pattern.test(name));
    return !NOT_A_MEASUREMENT.test(name) && !CELL_VOLTAGE_NAME.test(name) && !ROLES.some(isOthers);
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
