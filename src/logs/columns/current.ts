// The battery's current is the one that its voltage answers.
import { InputError } from '../../files/errors.js';
import type { Columns } from './column.js';
import { agree, answer, leaders, patternOf } from './evidence.js';
import { alongside, type Excerpt, type Readings } from './excerpt.js';
import type { Offer, Picker } from './picker.js';
import { Standing } from './words.js';

type Choice = Pick<Columns, 'current' | 'chargeCurrent'>;

const SAME_CURRENT = 0.1;
export const isPower = ({ unit }: Pick<Offer, 'unit'>): boolean => unit.quantity === 'power';

/** A power stands in only if no title names the battery's current. It then ranks below a current of its standing. */
export function currentOffers(picker: Picker): Offer[] {
  if (picker.isGiven('power') && !picker.isGiven('current') && picker.offers('power').length > 0)
    return picker.offers('power');
  const currents = picker.offers('current');
  const isNamed = ({ rank, index }: Offer): boolean =>
    rank >= Standing.battery && !picker.header.meanings[index].direction;
  if (picker.isGiven('current') || currents.some(isNamed)) return currents;
  const powers = picker.offers('power').map((offer) => ({ ...offer, rank: Math.floor(offer.rank) - 0.5 }));
  return [...currents, ...powers].sort((a, b) => b.rank - a.rank);
}

/** The best two columns of one quantity that each name a direction. */
function oneWayPair(offers: Offer[], { header }: Picker): [discharge: Offer, charge: Offer] | undefined {
  for (const ofKind of [offers.filter((offer) => !isPower(offer)), offers.filter(isPower)]) {
    const [discharge, charge] = ['discharge', 'charge'].map((direction) =>
      ofKind.find(({ index, rank }) => header.meanings[index].direction === direction && rank > Standing.foreign),
    );
    if (discharge && charge) return [discharge, charge];
  }
  return undefined;
}

/** Two limits are both above zero all the time. Two halves of a current are not. */
function takeTurns(discharge: Readings, charge: Readings): boolean {
  const others = alongside(discharge, charge);
  const rows = new Set(charge.rows);
  const together = discharge.values.filter((value, k) => rows.has(discharge.rows[k]) && value * others[k] !== 0);
  return together.length < 0.95 * discharge.values.length || new Set(together).size > 10;
}

/** Discharge less charge, at each reading of either. */
function netOf(discharge: Readings, charge: Readings): Readings {
  const rows = [...new Set([...discharge.rows, ...charge.rows])].sort((a, b) => a - b);
  const [out, into] = [discharge, charge].map((half) => alongside({ rows, values: [] }, half));
  return { rows, values: rows.map((_, k) => Math.abs(out[k] || 0) - Math.abs(into[k] || 0)) };
}

/** Whether a single column reads as the two halves do together, or makes a better case than they. */
function hasNetCurrent(others: Offer[], pair: [Offer, Offer], excerpt: Excerpt, voltage: Readings): boolean {
  const net = netOf(excerpt.readings(pair[0]), excerpt.readings(pair[1]));
  const halves = { offer: pair[0], answer: answer(net, voltage) };
  return others.some((offer) => {
    if (offer.rank <= Standing.unitOnly || (isPower(offer) && !isPower(pair[0]))) return false;
    const own = excerpt.readings(offer);
    const isBetter = !leaders([halves, { offer, answer: answer(own, voltage) }]).includes(pair[0]);
    return isBetter || agree(own, net, SAME_CURRENT);
  });
}

export function chooseCurrent(picker: Picker, excerpt: Excerpt, voltage: Readings): Choice {
  let offers = currentOffers(picker);
  if (picker.isGiven('current') || offers.length === 1) return { current: doubted(picker, offers[0]) };
  const pair = oneWayPair(offers, picker);
  if (pair) {
    const net = offers.filter((offer) => !pair.includes(offer));
    const hasNet = hasNetCurrent(net, pair, excerpt, voltage);
    const areHalves = takeTurns(excerpt.readings(pair[0]), excerpt.readings(pair[1]));
    if (net.length === 0 || (areHalves && !hasNet)) return { current: pair[0], chargeCurrent: pair[1] };
    offers = net;
  }
  const read = offers.filter((offer) => excerpt.has(offer));
  const rivals = (read.length > 0 ? read : [offers[0]]).map((offer) => ({
    offer,
    answer: answer(excerpt.readings(offer), voltage),
  }));
  const [current, ...equals] = leaders(rivals);
  // "Current 1" and "Current 2" may be two strings, each with half of the current.
  const isTwin = (other: Offer): boolean =>
    other.title !== current.title && patternOf(other.title) === patternOf(current.title);
  const differs = (other: Offer): boolean =>
    isTwin(other) || !agree(excerpt.readings(current), excerpt.readings(other), SAME_CURRENT);
  if (equals.some(differs)) throw picker.ambiguity('current', [current, ...equals]);

  const passed = rivals.find(
    ({ offer }) => offer !== current && offer.rank >= current.rank && !equals.includes(offer) && excerpt.varies(offer),
  );
  if (passed)
    picker.notes.push(
      `current: the voltage answers ${picker.nameOf(current)} better than ${picker.nameOf(passed.offer)}`,
    );
  return { current: doubted(picker, current) };
}

function doubted(picker: Picker, current: Offer): Offer {
  if (current.rank <= Standing.foreign) picker.doubtForeign('current', current);
  const all = picker.titled('current');
  const halves = picker.isGiven('current') && all.length === 2 ? oneWayPair(all, picker) : undefined;
  if (halves?.some(({ index }) => index === current.index)) {
    picker.doubts.push(
      `"${current.title}" holds only one direction of the current. Leave --column current out to read both`,
    );
  }
  return current;
}

export function checkPowerHasVoltage(picker: Picker, { current, voltage, cells }: Columns): void {
  if (!isPower(current) || voltage || cells.length > 0) return;
  throw new InputError(
    `${picker.lack('current')} "${current.title}" is a power, and there is no voltage to divide it by.`,
  );
}
