// What a header's titles could mean.
import { findUnit, isUnit, QUANTITY_OF, quantityOfUnit, squeezed } from '../values/units.js';
import { CHINESE_NAMES, COMMON_NAMES, DIALECTS, ROLES, type Dialect, type Role } from './dialects.js';
import { isPartOfName, meaningOf, Standing, type Meaning } from './words.js';

/** A column, the unit that its title states, and how well the title fits a role. */
export interface Candidate {
  index: number;
  unit?: string;
  /** Its standing, and a fraction more for one of the known names: the better the name, the more. */
  rank: number;
}

/** One way to read a title. "Current (mA)" is the name "current" with the unit "mA". */
interface Reading {
  name: string;
  /** The name as it was written. */
  text: string;
  unit?: string;
}

const CHINESE = new RegExp([...CHINESE_NAMES.keys()].join('|'), 'g');
const reading = (text: string, unit?: string): Reading => ({ name: squeezed(text), text, unit });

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
    .replace(CHINESE, (word) => CHINESE_NAMES.get(word)!)
    .replace(/(?<=[)\]])\s+for\s.*$/i, '');
  const [, listed, place] = /^(.*\S)\s*[[(](\d+)[\])]$/.exec(text) ?? [];
  if (listed) return readingsOf(listed, unitBelow).map((one) => reading(`${one.text} ${place}`, one.unit));
  const bracketed = /^(.*\S)\s*[([{]([^()[\]{}]*)[)\]}][\s_]*(\d*)$/.exec(text);
  if (bracketed && (isUnit(bracketed[2]) || !isPartOfName(bracketed[2])))
    return [reading(`${bracketed[1]} ${bracketed[3]}`, bracketed[2])];
  // Maccor's "mAmps" is both the name and the unit.
  const milli = /^m(?:illi)?[\s-]?(amps|volts)$/i.exec(text);
  if (milli) return [reading(milli[1], `milli${milli[1]}`)];
  if (/^(millis|milliseconds|minutes|hours)$/i.test(text)) return [reading('seconds', text)];
  const whole = reading(text, squeezed(unitBelow) || isUnit(unitBelow) ? unitBelow : undefined);
  const spaced = text.replace(/(?<=[a-z]{4})(?=(m[AV]|[ACFKVW]|M[sS]|U[sS]|Sec)$)|(?<=Time)(?=[MU][sS]$)/, ' ');
  const suffixed = /^(.+?)[\s_/,.-]+(?:in[\s_]+)?((?:deg(?:rees?)?[\s_])?[^\s_/,]+)$/i.exec(spaced);
  const isSuffixUnit = suffixed && (isUnit(suffixed[2]) || /^[^/]*\/[^/]*$/.test(text));
  return isSuffixUnit ? [reading(suffixed[1], suffixed[2]), whole] : [whole];
}

/** A suffix is a unit only if it fits the name: in "voltage_min" it is a word. */
function interpret(readings: Reading[]): Meaning & { unit?: string } {
  const meanings = readings.map(({ text, unit }) => {
    const ofUnit = unit === undefined ? undefined : quantityOfUnit(unit);
    const meaning = meaningOf(text, ofUnit);
    // A bare C or F may be a C-rate, coulombs or farads; a bare letter for a time, anything.
    const isBare =
      meaning.standing === Standing.unitOnly && (ofUnit === 'time' || /^\s*([CFK]|t\d)\s*$/i.test(unit ?? ''));
    const fits = unit === undefined || (ofUnit !== undefined && ofUnit === meaning.quantity && !isBare);
    return { meaning: { ...meaning, unit }, fits, isBare };
  });
  const { meaning, isBare } = meanings.find(({ fits }) => fits) ?? meanings.at(-1)!;
  return isBare ? { ...meaning, quantity: undefined } : meaning;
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

const isPlain = (meaning: Meaning): boolean => !meaning.extreme && !meaning.isAmbient;
const isExtremeCell = (end: Meaning['extreme']) => (meaning: Meaning) =>
  meaning.extreme === end && !meaning.direction && (meaning.quantity ?? (meaning.isOfCell && 'voltage')) === 'voltage';

/** Which titles may have a role by their words alone. */
const BY_WORDS: Partial<Record<Role, (meaning: Meaning) => boolean>> = {
  time: (meaning) => meaning.quantity === 'time',
  current: (meaning) => meaning.quantity === 'current' && isPlain(meaning),
  power: (meaning) => meaning.quantity === 'power' && isPlain(meaning),
  voltage: (meaning) => meaning.quantity === 'voltage',
  temperature: (meaning) => meaning.quantity === 'temperature' && isPlain(meaning),
  minTemperature: (meaning) => meaning.quantity === 'temperature' && meaning.extreme === 'min' && !meaning.direction,
  maxTemperature: (meaning) => meaning.quantity === 'temperature' && meaning.extreme === 'max' && !meaning.direction,
  ambient: (meaning) => meaning.quantity === 'temperature' && meaning.isAmbient && !meaning.extreme,
  minCell: isExtremeCell('min'),
  maxCell: isExtremeCell('max'),
  soc: (meaning) => meaning.quantity === 'share' && meaning.standing > Standing.unitOnly,
};

export class Header {
  readonly dialect: Dialect;
  readonly titles: string[];
  readonly meanings: (Meaning & { unit?: string })[];
  private readonly readings: Reading[][];
  private readonly known = new Map<Role, Candidate[]>();

  /** `shortTitles` are other names by which the user may ask for the columns. */
  constructor(
    fields: string[],
    unitRow: string[] = [],
    readonly shortTitles: string[] = [],
  ) {
    const whole = fields.join('\n').toLowerCase().replace(/\s+/g, ' ');
    this.dialect = DIALECTS.find((dialect) => dialect.signature.test(whole))!;
    this.titles = fields.map(cleanTitle);
    this.readings = fields.map((title, i) => readingsOf(title, unitRow[i] ?? ''));
    this.meanings = this.readings.map(interpret);
  }

  /** Every column whose title could have the role, best first. */
  candidates(role: Role): Candidate[] {
    const named = this.named(role);
    const isNamed = (index: number): boolean =>
      ROLES.some((other) => this.named(other).some((candidate) => candidate.index === index));
    const worded = this.meanings.flatMap((meaning, index): Candidate[] => {
      const unit = meaning.unit ?? (role === 'time' ? meaning.timeUnit : undefined);
      const isReading = BY_WORDS[role]?.(meaning) && !meaning.isNoReading && this.mayHaveUnit(role, unit);
      return isReading && !isNamed(index) ? [{ index, unit, rank: meaning.standing }] : [];
    });
    return [...named, ...worded].sort((a, b) => b.rank - a.rank);
  }

  /** A column that the user named, by its title or its number. */
  find(wanted: string): Candidate | undefined {
    const alike = (readings: Reading[], i: number): boolean =>
      [squeezed(this.titles[i]), readings[0].name].includes(squeezed(wanted)) && squeezed(wanted) !== '';
    const byNumber = /^\d+$/.test(wanted) ? Number(wanted) - 1 : this.readings.findIndex(alike);
    // The number in "SOC (1)" may be a unit.
    const bare = this.titles.findIndex(
      (title) => squeezed(title.replace(/[[(]\d+[\])]$/, '')) === (squeezed(wanted) || '?'),
    );
    const index = [this.titles.indexOf(wanted), byNumber, this.shortTitles.indexOf(wanted), bare].find((at) => at >= 0);
    if (index === undefined || index >= this.titles.length) return undefined;
    const { unit, quantity, timeUnit } = this.meanings[index];
    return { index, unit: quantity ? (unit ?? timeUnit) : this.readings[index][0].unit, rank: Standing.battery };
  }

  /** The columns with one of the role's known names. */
  private named(role: Role): Candidate[] {
    if (!this.known.has(role)) {
      const claimed = ROLES.filter((other) => other !== role).flatMap((other) => this.namesFor(other, false));
      const patterns = this.namesFor(role, true);
      const found = this.readings.flatMap((readings, index) => {
        const fitting = readings.filter(
          (one) => this.mayBe(role, one) && !claimed.some((taken) => taken.test(one.name)),
        );
        const tier = patterns.findIndex((pattern) => fitting.some(({ name }) => pattern.test(name)));
        const unit = fitting.find(({ name }) => patterns[tier]?.test(name))?.unit;
        return tier < 0 ? [] : [{ index, unit, rank: Standing.battery + 0.9 - tier / 100 }];
      });
      this.known.set(role, found);
    }
    return this.known.get(role)!;
  }

  private namesFor(role: Role, withCommon: boolean): RegExp[] {
    const own = this.dialect.names?.[role];
    return [...(own ? patternsOf(own) : []), ...(withCommon ? patternsOf(COMMON_NAMES[role]) : [])];
  }

  /** A bare "T" is a time only if it comes first, and a bare "A" a current only beside a bare "V". */
  private mayBe(role: Role, { name, unit }: Reading): boolean {
    if (name === 'a' && !this.readings.some(([whole]) => whole.name === 'v')) return false;
    if (unit === undefined && name === 't') return (role === 'time') === (this.readings[0][0].name === 't');
    return this.mayHaveUnit(role, unit);
  }

  /** A unit of another quantity rules a column out: "T (s)" is no temperature. */
  private mayHaveUnit(role: Role, unit: string | undefined): boolean {
    const quantity = QUANTITY_OF[role];
    return !quantity || unit === undefined || !isUnit(unit) || findUnit(quantity, unit) !== undefined;
  }
}
