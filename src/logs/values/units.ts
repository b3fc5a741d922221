import type { Role } from '../columns/dialects.js';

export interface Unit {
  name: string;
  /** value = scale * number + offset, in seconds, amperes, watts, volts, degrees Celsius, ampere-seconds or a fraction. */
  scale: number;
  offset: number;
  quantity?: Quantity;
}

export type Quantity = 'time' | 'current' | 'power' | 'voltage' | 'temperature' | 'charge' | 'share';

type Spelling = [name: string, pattern: RegExp, scale: number, offset?: number];

const SPELLINGS: Record<Quantity, Spelling[]> = {
  time: [
    ['s', /^(s|secs?|seconds?|ssxxx)$/, 1],
    ['ms', /^(ms|msecs?|millis|milliseconds?)$/, 1e-3],
    ['us', /^(us|usecs?|micros|microseconds?)$/, 1e-6],
    ['ns', /^(ns|nanos|nanoseconds?)$/, 1e-9],
    ['min', /^(mins?|minutes?)$/, 60],
    ['h', /^(h|hrs?|hours?)$/, 3600],
    ['d', /^(d|days?)$/, 86400],
  ],
  current: [
    ['A', /^(a|amps?|amperes?)$/, 1],
    ['mA', /^(ma|milliamps?|milliamperes?)$/, 1e-3],
    ['uA', /^(ua|microamps?|microamperes?)$/, 1e-6],
    ['kA', /^ka$/, 1e3],
  ],
  power: [
    ['W', /^(w|watts?)$/, 1],
    ['kW', /^(kw|kilowatts?)$/, 1e3],
    ['mW', /^(mw|milliwatts?)$/, 1e-3],
  ],
  voltage: [
    ['V', /^(v|volts?)$/, 1],
    ['mV', /^(mv|millivolts?)$/, 1e-3],
    ['uV', /^(uv|microvolts?)$/, 1e-6],
  ],
  temperature: [
    ['C', /^((deg|degrees?|o)?(c|celsius)|t1)$/, 1],
    ['K', /^(k|kelvin)$/, 1, -273.15],
    ['F', /^(deg|degrees?|o)?(f|fahrenheit)$/, 5 / 9, -160 / 9],
  ],
  charge: [
    ['Ah', /^(ah|ahr|amperehours?)$/, 3600],
    ['mAh', /^(mah|mahr)$/, 3.6],
  ],
  share: [
    ['%', /^(percent|pct)$/, 0.01],
    ['fraction', /^fraction$/, 1],
  ],
};

export const QUANTITY_OF: Record<Role, Quantity | undefined> = {
  time: 'time',
  stepTime: 'time',
  clock: 'time',
  current: 'current',
  power: 'power',
  voltage: 'voltage',
  minCell: 'voltage',
  maxCell: 'voltage',
  temperature: 'temperature',
  minTemperature: 'temperature',
  maxTemperature: 'temperature',
  ambient: 'temperature',
  charge: 'charge',
  charged: 'charge',
  discharged: 'charge',
  soc: 'share',
  mode: undefined,
  battery: undefined,
};

/** Lower case, with nothing but letters and digits. A degree sign, however it was mangled, goes too. */
export function squeezed(text: string): string {
  return text
    .replace(/[°º½]/g, '')
    .normalize('NFKC')
    .toLowerCase()
    .replace(/μ/g, 'u')
    .replace(/[^a-z0-9]/g, '');
}

export function findUnit(quantity: Quantity, text: string): Unit | undefined {
  // A micro sign lost to a wrong code page must not leave a bare ampere or volt.
  const spelt = quantity === 'temperature' ? text : text.replace(/\ufffd/g, 'u');
  const word = squeezed(spelt.replace('%', 'percent').replace(/\svs\b.*/i, ''));
  const found = SPELLINGS[quantity].find(([, pattern]) => pattern.test(word));
  return found && { name: found[0], scale: found[2], offset: found[3] ?? 0, quantity };
}

export function quantityOfUnit(text: string): Quantity | undefined {
  return (Object.keys(SPELLINGS) as Quantity[]).find((quantity) => findUnit(quantity, text));
}

export const isUnit = (text: string): boolean => quantityOfUnit(text) !== undefined;

export function unitNames(quantity: Quantity): string[] {
  return SPELLINGS[quantity].map(([name]) => name);
}

export function usualUnit(quantity: Quantity): Unit {
  return findUnit(quantity, unitNames(quantity)[0])!;
}

/** A unit as a user types it, which may carry a factor: `mV`, `0.1A` or `s/3600`. */
export function parseUnit(quantity: Quantity, text: string): Unit | undefined {
  const [, factor = '1', name = '', divisor = '1'] = /^(\d*\.?\d+)?([^/]+)(?:\/(\d+))?$/.exec(text.trim()) ?? [];
  const unit = findUnit(quantity, name);
  const scale = unit && (unit.scale * Number(factor)) / Number(divisor);
  return unit && scale && Number.isFinite(scale) ? { ...unit, name: text, scale } : undefined;
}
