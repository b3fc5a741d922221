// The column that says which way the current flows.
import { AS_IS, type Column } from './column.js';
import { directionOfMode, type Direction } from './dialects.js';
import type { Picker } from './picker.js';

const MOST_MODES = 20;
const CODE_AFTER = /([a-z]+)\s*(?:\(\s*(-?\d+)\s*\)|[=:]\s*(-?\d+))/gi;
const CODE_BEFORE = /(-?\d+)\s*[=:]\s*([a-z]+)/gi;

/** Reads a mode column. Its title may give a code for each direction: "Charging (1) Discharging (2)". */
export function modeReader(title: string): (field: string) => Direction | undefined {
  const before = [...title.matchAll(CODE_BEFORE)].map(([, code, word]) => [Number(code), word] as const);
  const after = [...title.matchAll(CODE_AFTER)].map(([, word, a, b]) => [Number(a ?? b), word] as const);
  const codes = new Map((before.length > 1 ? before : after).map(([code, word]) => [code, directionOfMode(word)]));
  return (field) => (field.trim() === '' ? undefined : (codes.get(Number(field)) ?? directionOfMode(field)));
}

/** "Mode" may hold CC and CV, and another column the direction: one that names both is the one meant. */
export function chooseMode(picker: Picker, data: string[][]): Column | undefined {
  const { titles, meanings } = picker.header;
  const [named] = picker.offers('mode');
  if (picker.isGiven('mode')) return named;
  const directionsIn = (index: number): number => {
    const words = new Set(data.map((row) => row[index] ?? ''));
    const directions = words.size < MOST_MODES ? [...words].map(modeReader(titles[index])) : [];
    return new Set(directions.filter(Boolean)).size;
  };
  const own = [...(named ? [named.index] : []), ...titles.keys()].filter((index) => !picker.hidden.has(index));
  const isMode = (index: number): boolean =>
    index === named?.index || meanings[index].isStatus || (/\d/.test(titles[index]) && /discharg/i.test(titles[index]));
  const index = own.find((at) => directionsIn(at) === 2) ?? own.find((at) => isMode(at) && directionsIn(at) === 1);
  return index === undefined ? named : { index, title: titles[index], unit: AS_IS, unitFrom: 'nobody' };
}
