// A log may hold several batteries side by side, each with a numbered current and voltage of its own.
import { InputError } from '../../files/errors.js';
import { typed } from './column.js';
import { groupBy, numbersOf, patternOf } from './evidence.js';
import type { Excerpt } from './excerpt.js';
import type { Candidate } from './header.js';
import type { Picker } from './picker.js';
import { Standing } from './words.js';

export class SeveralBatteries extends InputError {
  constructor(
    message: string,
    /** As --battery takes them. */
    readonly batteries: string[],
  ) {
    super(message);
  }
}

const MOST_LISTED = 8;

export function batteryFlags(batteries: string[]): string {
  const flags = batteries.slice(0, MOST_LISTED).map((battery) => `--battery ${typed(battery)}`);
  return `${flags.join(' or ')}${batteries.length > MOST_LISTED ? ', and so on' : ''}`;
}

/** Each column's battery: the number that, among titles of one pattern, takes just the values that the currents' do. */
function ownersOf(titles: string[], numbers: number[], isLeading: boolean): Map<number, number> {
  const owners = new Map<number, number>();
  for (const group of groupBy([...titles.keys()], (index) => patternOf(titles[index]))) {
    const own = group.map((index) => numbersOf(titles[index]).at(isLeading ? 0 : -1)!);
    const distinct = new Set(own);
    if (distinct.size !== numbers.length || !numbers.every((number) => distinct.has(number))) continue;
    group.forEach((index, k) => owners.set(index, own[k]));
  }
  return owners;
}

/** The numbered currents, unless a title as good is the whole stack's. */
function numberedCurrents(picker: Picker): Candidate[] {
  const { header } = picker;
  const all = header.candidates('current').filter(({ rank }) => rank > Standing.foreign);
  const picked = picker.isGiven('current') ? picker.offers('current')[0] : all[0];
  const alike = all.filter(
    ({ index }) => picked && patternOf(header.titles[index]) === patternOf(header.titles[picked.index]),
  );
  const isWhole = (other: Candidate): boolean => other.rank >= alike[0]?.rank && !/\d/.test(header.titles[other.index]);
  return !picker.isGiven('current') && all.some(isWhole) ? [] : alike;
}

/** Hides the columns of all batteries but one. Throws if there are several, and the user has chosen none. */
export function keepOneBattery(picker: Picker, excerpt: Excerpt, name: string | undefined): void {
  const wanted = name === undefined ? undefined : Number(name);
  const { titles, meanings } = picker.header;
  const currents = numberedCurrents(picker);
  const isLeading = currents.length > 0 && !/\d\W*(\(.*\)|_?m?A)?$/.test(titles[currents[0].index]);
  const numbers = [...new Set(currents.map(({ index }) => numbersOf(titles[index]).at(isLeading ? 0 : -1)!))];
  const owners = numbers.length > 1 ? ownersOf(titles, numbers, isLeading) : new Map<number, number>();
  const voltages = picker.titled('voltage');
  const voltageOf = (number: number) =>
    voltages.find(
      (offer) => owners.get(offer.index) === number && !meanings[offer.index].extreme && excerpt.typical(offer) > 0,
    );
  const present = owners.size > 0 ? numbers.filter(voltageOf) : [];
  const given = picker.isGiven('current') ? owners.get(picker.offers('current')[0]?.index) : undefined;
  const chosen = wanted ?? given ?? (present.length === 1 ? present[0] : undefined);
  const flags = batteryFlags(present.map(String));
  if (wanted !== undefined && !present.includes(wanted)) {
    throw new InputError(
      `${picker.place}: no columns are of battery ${name}. ${flags ? `Pass ${flags}` : 'Leave --battery out'}.`,
    );
  }
  if (present.length === 0) return;
  if (chosen === undefined) {
    const columnsOf = (number: number): string => {
      const current = currents.find(({ index }) => owners.get(index) === number)!;
      return `"${titles[current.index]}" with "${voltageOf(number)!.title}"`;
    };
    throw new SeveralBatteries(
      `${picker.place}: it holds ${present.length} batteries, each with its own columns: ` +
        `${present.map(columnsOf).join(', ')}. Choose one with ${flags}.`,
      present.map(String),
    );
  }
  for (const [index, number] of owners) if (number !== chosen) picker.hidden.add(index);
  picker.notes.push(`battery: number ${chosen}, of the ${present.length} that the log holds`);
}
