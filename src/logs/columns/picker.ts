// Offers the columns that could have a role, unless the user has named one, and keeps what is said of each choice.
import { didYouMean, InputError } from '../../files/errors.js';
import type { Table } from '../shapes/table.js';
import { packingNamed } from '../values/packed-time.js';
import { dateOrderNamed } from '../values/times.js';
import { findUnit, parseUnit, QUANTITY_OF, unitNames, usualUnit } from '../values/units.js';
import { listed, typed, type Column, type Overrides } from './column.js';
import type { Role } from './dialects.js';
import type { Candidate, Header } from './header.js';
import { Standing } from './words.js';

export interface Offer extends Column {
  rank: number;
}

/** Brackets after a time's name often hold a layout or a zone rather than a unit. */
const TIME_LAYOUT = /:|yy|utc|gmt|local|iso|epoch|unix/i;
/** What is left of a sign that was lost to a wrong code page. */
const LOST_SIGN = /^[?\ufffd\s]+$/;
/** Roles without which, or with the wrong one of which, the result would be wrong. */
const VITAL: Role[] = ['time', 'current', 'voltage'];

export class Picker {
  /** Choices among the columns that the user should know of, and those that may be wrong. */
  readonly notes: string[] = [];
  readonly doubts: string[] = [];
  /** Columns that belong to another battery. */
  readonly hidden = new Set<number>();

  constructor(
    readonly place: string,
    readonly header: Header,
    readonly table: Table,
    readonly overrides: Overrides,
  ) {}

  isGiven(role: Role): boolean {
    return this.overrides.columns?.[role] !== undefined;
  }

  /** Best first. */
  offers(role: Role): Offer[] {
    const wanted = this.overrides.columns?.[role];
    if (wanted === 'none') return [];
    if (wanted !== undefined)
      return [this.describe(role, this.find(wanted)) ?? this.refuseUnit(role, this.find(wanted))];
    const candidates = this.header.candidates(role).filter(({ index }) => !this.hidden.has(index));
    const offers = candidates.map((candidate) => this.describe(role, candidate));
    const isNeeded = VITAL.includes(role) && candidates.length > 0 && !offers[0];
    const isBest = (): boolean => offers.every((offer) => !offer || offer.rank < candidates[0].rank);
    if (isNeeded && (candidates[0].rank > Standing.battery || isBest())) this.refuseUnit(role, candidates[0]);
    return offers.filter((offer) => offer !== undefined);
  }

  /** Every column whose title fits the role, even if it is hidden or the user has named another. */
  titled(role: Role): Offer[] {
    return this.header.candidates(role).flatMap((candidate) => this.describe(role, candidate) ?? []);
  }

  find(wanted: string): Candidate {
    const { titles } = this.header;
    const found = this.header.find(wanted);
    if (found) return found;
    throw new InputError(`${this.place}: no column "${wanted}" among ${listed(titles)}.${didYouMean(wanted, titles)}`);
  }

  /** Nothing if the title's unit is not known. `overrides` has the units that the user gave. */
  describe(role: Role, { index, unit: stated, rank }: Candidate, overrides = this.overrides): Offer | undefined {
    if (role === 'current' && this.header.meanings[index].quantity === 'power' && !overrides.units?.current)
      role = 'power';
    const quantity = QUANTITY_OF[role] ?? 'time';
    const column = { index, title: this.header.titles[index], rank };
    const sibling = this.standsForTime(role) ? 'time' : /^m..Temperature$/.test(role) ? 'temperature' : role;
    const given = overrides.units?.[role] ?? overrides.units?.[sibling];
    if (given !== undefined && !dateOrderNamed(given) && !packingNamed(given)) {
      const unit = parseUnit(quantity, given);
      if (unit) return { ...column, unit, unitFrom: 'user' };
      throw new InputError(`"${given}" is no unit of ${quantity}. Pass ${unitFlag(role)}.`);
    }
    const isLost =
      quantity === 'share'
        ? !findUnit(quantity, stated ?? '')
        : quantity === 'temperature' && LOST_SIGN.test(stated ?? '');
    const isSilent = !stated || isLost || !QUANTITY_OF[role] || (quantity === 'time' && TIME_LAYOUT.test(stated));
    const unit = isSilent ? usualUnit(quantity) : findUnit(quantity, stated);
    return unit && { ...column, unit, unitFrom: isSilent ? 'nobody' : 'file' };
  }

  /** The flag that gives a column a role. A table that the reader laid out has no column numbers to go by. */
  flag(role: Role, { index, title }: Pick<Column, 'index' | 'title'>): string {
    const names = [this.header.shortTitles[index], title.replace(/ \([^()]*\)$/, ''), title];
    const name = this.table.titles && names.find((one) => one && this.header.find(one)?.index === index);
    return `--column ${typed(`${role}=${name || index + 1}`)}`;
  }

  nameOf({ title, index }: Column): string {
    return `"${title}"${this.table.titles ? '' : ` (column ${index + 1})`}`;
  }

  doubtForeign(role: Role, column: Column): void {
    this.doubts.push(
      `"${column.title}" is taken for the battery's ${role}, though its title is of something else. ` +
        `If it is the battery's, say so with ${this.flag(role, column)}`,
    );
  }

  ambiguity(role: Role, rivals: Column[]): InputError {
    const shown = rivals.slice(0, 6);
    const names = shown.map((rival) => this.nameOf(rival));
    return new InputError(
      `${this.place}: the ${role} could be ${names.join(' or ')}, and the data cannot tell. ` +
        `Choose with ${shown.map((rival) => this.flag(role, rival)).join(' or ')}.`,
    );
  }

  lack(role: Role): string {
    return `${this.place}: no ${role} column among ${listed(this.header.titles)}. Name it with --column ${role}=TITLE.`;
  }

  /** With no time column, the unit given for the time is meant for what stands in for it. */
  private standsForTime(role: Role): boolean {
    if (QUANTITY_OF[role] !== 'time' || this.isGiven('time')) return false;
    return !this.header.candidates('time').some(({ rank }) => rank > Standing.battery);
  }

  private refuseUnit(role: Role, { index, unit }: Candidate): never {
    const title = this.header.titles[index];
    throw new InputError(
      `${this.place}: the unit "${unit}" of column "${title}" is not known. Pass ${unitFlag(role)}.`,
    );
  }
}

function unitFlag(role: Role): string {
  const [usual, ...others] = unitNames(QUANTITY_OF[role] ?? 'time');
  return `--unit ${role}=${usual}, or in its place ${others.join(', ')}, with a factor if need be`;
}
