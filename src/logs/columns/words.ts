// What the words of a title say, where it is none of the known names.
import type { Quantity } from '../values/units.js';
import type { Direction } from './dialects.js';

/** How sure a title is to be of the battery. */
export const Standing = { foreign: 0, unitOnly: 1, loose: 2, battery: 3 };

export interface Meaning {
  quantity: Quantity | undefined;
  standing: number;
  /** A limit, a setting, a count or another quantity: anything but a reading of `quantity`. */
  isNoReading: boolean;
  extreme: 'min' | 'max' | undefined;
  /** The one direction that it names. */
  direction: Direction | undefined;
  isAmbient: boolean;
  isOfCell: boolean;
  isStatus: boolean;
  /** A unit of time among its words, as in "ms_today". */
  timeUnit: string | undefined;
}

const anyOf = (words: string): RegExp => new RegExp(`\\b(${words.replaceAll(' ', '|').replaceAll('_', ' ')})\\b`);

/** Words that are found even where a title runs them together. */
const RUN_TOGETHER = new RegExp(
  '(temperature|(?<!at)temp(?!era)|voltage|volts|current|(?<![lrt])amps|watts|power|battery|batt|pack(?!et)|cells?|' +
    'discharg(?:er|ed|e|ing)|charg(?:er|ed|e|ing)|motor|limit|ambient|timestamp|time(?!s))',
  'g',
);

const TIME_UNITS = anyOf('ms msecs? millis milliseconds? us usecs? micros microseconds? nanos secs? seconds');
const QUANTITY_WORDS: [Quantity, RegExp][] = [
  ['share', anyOf('soc so_c rsoc state_of_charge battery_(level|percent(age)?)')],
  ['time', anyOf('time timestamp date epoch clock')],
  ['temperature', anyOf('temperature temp temps temperatur ntc t(mos|fet|mot|batt?|cell)')],
  ['power', anyOf('power watts pwr leistung')],
  ['voltage', anyOf('voltage volts? spannung [vu](batt?|pack|in|bus)')],
  ['current', anyOf('current curr? amps? amperes? amperage strom i(batt?|pack|in)')],
];
const LETTERS: [Quantity, RegExp][] = [
  ['voltage', anyOf('v u mv vol')],
  ['current', anyOf('i ma')],
  ['temperature', anyOf('t')],
];

const NO_READING = anyOf(
  'limits? lim set setpoint target control step cycles? range circuit ocv density offset ' +
    'remain(ing)? left to_(go|full|empty) zone ' +
    'req(uest(ed)?)? demand allow(ed|able)? avail(able)? nominal rated threshold protect(ion)? cutoff over under float ' +
    'absorption hist(ory|orical)? delta diff(erence)? dt deviation spread ripple peak rise sigma std error fault alarm ' +
    'warning flags? status mode switch count id index no nr num(ber)? pos(ition)? bal(anc(e|er|ing))? midpoint factor ' +
    'speed capacity energy res(istance)? ir soh hrs hours? m?ah k?wh',
);
const BATTERY = anyOf('pack battery batt? [ivut](batt?|pack) bms hv hvb(at)? lb traction accu akku batterie shunt bmv');
/** A vehicle's or a boat's small battery. */
const OTHER_BATTERY = anyOf('12_v aux(iliary)? starter lv');
const OTHER_DEVICE = anyOf(
  'motor mot tmot mg phase rotor stator esc engine alternator generator solar pv mppt panel charger obc evse inverter ' +
    'inv grid mains ac load house dcdc dc_dc converter fan pump heater compressor hvac leakage insulation isolation',
);
const OTHER_PLACE = anyOf(
  't?mos(fet)? t?fets? igbt transistor tube board pcb cpu mcu chip ic controller ctrl (heat)?sink shunt relay contactor fuse ' +
    'cool(ant|ing)? water oil inlet outlet intake evaporator radiator cabin interior inside oven room dew tyre tire',
);
const AMBIENT = anyOf('ambient amb chamber environment(al)? env outside outdoors? exterior oat');
const LOWEST = anyOf('min(imum)? low(est)? vmin');
const HIGHEST = /\b(max(imum)?|high(est)?|vmax)\b(?! voltage battery)/;
const DISCHARGE = anyOf('discharg(e|ing) d(is)?chg dischrg dsg dis idis out');
const CHARGE = anyOf('charg(e|ing) chr?g ichg in');

/** In lower case, with a space between each two words or numbers. */
export function wordsOf(title: string): string {
  return title
    .replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=\d)(?=\D)|(?<=\D)(?=\d)/g, ' ')
    .toLowerCase()
    .replace(/\/state$/, '')
    .replace(RUN_TOGETHER, ' $1 ')
    .replace(/[^a-z0-9]+/g, ' ')
    .trim();
}

function standingOf(words: string, quantity: Quantity | undefined): number {
  const isHeat = quantity === 'temperature';
  const namesBattery = BATTERY.test(words) || (isHeat && /\b(t?cells?|module)\b/.test(words));
  // A cycler's probe is on an auxiliary channel.
  const isAuxiliaryProbe = isHeat && !namesBattery && /\baux/.test(words);
  if ((OTHER_BATTERY.test(words) && !isAuxiliaryProbe) || (isHeat && OTHER_PLACE.test(words))) return Standing.foreign;
  if (isHeat && !namesBattery && /\bsystem\b/.test(words)) return Standing.foreign;
  // An inverter or a charger also reports the battery that it is connected to.
  if (OTHER_DEVICE.test(words)) return namesBattery ? Standing.loose : Standing.foreign;
  return namesBattery ? Standing.battery : Standing.loose;
}

/** `name` is a title without its unit, and `ofUnit` the quantity that this unit measures. */
export function meaningOf(name: string, ofUnit: Quantity | undefined): Meaning {
  const words = wordsOf(name);
  const named = QUANTITY_WORDS.filter(([, pattern]) => pattern.test(words)).map(([quantity]) => quantity);
  const spelt = named.find((quantity) => quantity === ofUnit) ?? named[0];
  const lettered = LETTERS.find(([quantity, pattern]) => pattern.test(words) && (ofUnit ?? quantity) === quantity)?.[0];
  const timeUnit = TIME_UNITS.exec(words)?.[0];
  const quantity = spelt ?? ofUnit ?? (timeUnit ? 'time' : lettered);
  const standing = standingOf(words, quantity);
  const isPlain = spelt ?? lettered ?? (quantity === 'time' && timeUnit);
  return {
    quantity,
    standing: standing === Standing.loose && !isPlain ? Standing.unitOnly : standing,
    isNoReading: NO_READING.test(words),
    extreme: LOWEST.test(words) ? 'min' : HIGHEST.test(words) ? 'max' : undefined,
    direction: DISCHARGE.test(words) ? 'discharge' : CHARGE.test(words) ? 'charge' : undefined,
    isAmbient: AMBIENT.test(words),
    isOfCell: /\b(cells?|cp|vc|zelle)\b/.test(words),
    isStatus: /^((b|batt?|battery|pack|bms|base|\d+) )*(st|status|state|mode)( \d+)*$/.test(words),
    timeUnit,
  };
}

/** Whether text in brackets says whose the column is, or is another word for its quantity. */
export function isPartOfName(text: string): boolean {
  const words = wordsOf(text);
  if (/^(current|voltage|temperature|power)$/.test(words)) return true;
  return [BATTERY, OTHER_BATTERY, OTHER_DEVICE, OTHER_PLACE].some((pattern) => pattern.test(words));
}
