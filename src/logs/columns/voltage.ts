// The battery's voltage is the one that fits the battery as described, is the sum of its cells, and answers a current.
import { sumOf } from './cells.js';
import type { Column } from './column.js';
import { currentOffers } from './current.js';
import { agree, answer, leaders } from './evidence.js';
import type { Excerpt } from './excerpt.js';
import type { Offer, Picker } from './picker.js';
import { Standing } from './words.js';

const SAME_VOLTAGE = 0.02;
const CELL_V = { least: 1.5, most: 4.6 };
/** Rivals are weighed against this many of the currents. */
const MOST_CURRENTS = 8;

/** Those that pass the test, or all if none does. */
function preferring(offers: Offer[], test: (offer: Offer) => boolean): Offer[] {
  const passing = offers.filter(test);
  return passing.length > 0 ? passing : offers;
}

/** `taken` are the columns of single cells. */
export function chooseVoltage(picker: Picker, excerpt: Excerpt, cells: Column[], taken: Column[], series?: number) {
  const { meanings } = picker.header;
  let offers = picker.offers('voltage');
  if (picker.isGiven('voltage')) return offers.at(0);
  offers = offers.filter((offer) => !taken.some(({ index }) => index === offer.index));
  const isOwn = (offer: Offer): boolean => offer.rank > Standing.foreign;
  const isAlive = (offer: Offer): boolean => excerpt.typical(offer) > 0;
  // Beside the cells, the pack's voltage is only a check on them.
  if (taken.length > 0)
    offers = offers.filter(
      (offer) =>
        isOwn(offer) &&
        isAlive(offer) &&
        !meanings[offer.index].extreme &&
        (offer.rank > Standing.battery || excerpt.typical(offer) > CELL_V.most),
    );
  if (offers.length === 0) return undefined;

  const total_V = sumOf(cells, excerpt);
  const tests: ((offer: Offer) => boolean)[] = [
    isAlive,
    isOwn,
    (offer) => excerpt.typical(offer) > CELL_V.least * series! && excerpt.typical(offer) < CELL_V.most * series!,
    (offer) => Math.abs(excerpt.typical(offer) / total_V - 1) < SAME_VOLTAGE,
    (offer) => !meanings[offer.index].extreme,
    (offer) => excerpt.varies(offer),
  ];
  offers = tests.reduce((left, test) => (left.length > 1 ? preferring(left, test) : left), offers);
  const currents = preferring(currentOffers(picker), isOwn)
    .slice(0, MOST_CURRENTS)
    .map((offer) => excerpt.readings(offer));
  const best = offers.filter(({ rank }) => rank === offers[0].rank);
  const bestAnswer = (offer: Offer): number =>
    Math.max(...currents.map((current) => answer(current, excerpt.readings(offer))));
  const [voltage, ...equals] =
    best.length > 1 ? leaders(best.map((offer) => ({ offer, answer: bestAnswer(offer) }))) : best;
  if (!equals.every((other) => agree(excerpt.readings(voltage), excerpt.readings(other), SAME_VOLTAGE))) {
    throw picker.ambiguity('voltage', [voltage, ...equals]);
  }
  if (!isOwn(voltage)) picker.doubtForeign('voltage', voltage);
  else if (meanings[voltage.index].extreme) {
    picker.notes.push(`voltage: there is only "${voltage.title}", which is a lowest or a highest value`);
  }
  return voltage;
}
