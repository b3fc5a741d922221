import { isWithin } from '../model/math.js';

/** An option's value, or the usual one if none is given. Throws if it is out of range. */
export function option(name: string, value: number | undefined, usual: number, low: number, high: number): number {
  if (value === undefined) return usual;
  if (isWithin(value, low, high)) return value;
  const shown = typeof value === 'string' ? JSON.stringify(value) : value;
  throw new RangeError(name + ' must be a number from ' + low + ' to ' + high + ', not ' + shown);
}
