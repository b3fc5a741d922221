// Weighs rival columns by their numbers: a battery's voltage answers its own current, and no other.
import { alongside, type Readings } from './excerpt.js';
import type { Offer } from './picker.js';

/** Changes are taken over two readings, since a BMS may read the voltage a sample later than the current. */
const SPAN = 2;
/** A voltage that changes by this share was misread. */
const GLITCH = 0.3;
/** The square of Student's t, above which an answer is no chance. */
const CLEAR = 25;

/** The share of the voltage's changes that the current's explain: r squared, or 0 if it could be chance. */
export function answer(current: Readings, voltage: Readings): number {
  const voltages_V = alongside(current, voltage);
  let [count, both, ofCurrent, ofVoltage] = [0, 0, 0, 0];
  for (let k = SPAN; k < voltages_V.length; k++) {
    const [change_A, change_V] = [current.values[k] - current.values[k - SPAN], voltages_V[k] - voltages_V[k - SPAN]];
    if (!(Math.abs(change_V) < GLITCH * Math.abs(voltages_V[k]))) continue;
    count++;
    both += change_A * change_V;
    ofCurrent += change_A ** 2;
    ofVoltage += change_V ** 2;
  }
  const share = Math.min(both ** 2 / (ofCurrent * ofVoltage), 1) || 0;
  return (count / SPAN - 2) * share > CLEAR * (1 - share) ? share : 0;
}

/** Whether two columns read the same to within this share, though perhaps with opposite signs. */
export function agree(a: Readings, b: Readings, within: number): boolean {
  const others = alongside(a, b);
  let [size, same, opposite] = [0, 0, 0];
  for (const [k, value] of a.values.entries()) {
    if (Number.isNaN(others[k])) continue;
    size += Math.abs(value);
    same += Math.abs(value - others[k]);
    opposite += Math.abs(value + others[k]);
  }
  return size > 0 && Math.min(same, opposite) <= within * size;
}

export interface Rival {
  offer: Offer;
  answer: number;
}

/** A title that is less surely the battery's must make a far stronger case. */
function beats(one: Rival, other: Rival): boolean {
  if (Math.floor(one.offer.rank) < Math.floor(other.offer.rank))
    return other.answer < 0.25 * one.answer && one.answer > 0.25;
  return (
    other.answer < 0.5 * one.answer || (1 - one.answer < 0.5 * (1 - other.answer) && one.answer - other.answer > 0.1)
  );
}

/** Those that no other beats on the evidence, and of these the ones with the best title. */
export function leaders(rivals: Rival[]): Offer[] {
  const unbeaten = rivals.filter((rival) => !rivals.some((other) => beats(other, rival))).map(({ offer }) => offer);
  const best = Math.max(...unbeaten.map(({ rank }) => rank));
  return unbeaten.filter(({ rank }) => rank === best);
}

/** A title with its numbers taken out. "Cell 1" and "Cell 2" have one pattern. */
export const patternOf = (title: string): string => title.replace(/\d+/g, '#');
export const numbersOf = (title: string): number[] => (title.match(/\d+/g) ?? []).map(Number);

export function groupBy<Item>(items: Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}
