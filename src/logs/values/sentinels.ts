// Numbers that a device writes for "unknown". Each could be a true reading, so it must also be far from the last one.
import type { Quantity } from './units.js';

/** The ends of 16 and 32 bits and rows of nines, with the decimal point anywhere. */
const FULL_SCALE = /^(6553[45]|3276[78]|429496729[45]|214748364[78]|9{4,})$/;
const FULL_SCALE_STARTS = [6.553, 3.276, 4.294, 2.147, 9.999];
/** The ends of a probe's range or of a byte, a one-wire probe's errors, and no reading at all. */
const OF_TEMPERATURE = new Set([-273, -273.15, -128, -127, -100, -50, -40, 0, 85, 127, 215, 254, 255]);
const JUMP_K = 5;
const JUMP_SHARE = 0.1;
/** A smaller current at the end of its range is a true one, clipped or about to wrap. */
const LEAST_FALSE_A = 600;

/** Making a number's digits is slow, and arithmetic rules out nearly all. */
function beginsAsFullScale(size: number): boolean {
  let significand = size;
  while (significand >= 10) significand /= 10;
  while (significand < 1) significand *= 10;
  return FULL_SCALE_STARTS.some((start) => Math.abs(significand - start) < 0.002);
}

function isFullScale(number: number): boolean {
  if (number === -999) return true;
  const size = Math.abs(number);
  if (!(size > 0 && size < Infinity && beginsAsFullScale(size))) return false;
  return FULL_SCALE.test(size.toPrecision(10).replace(/^[0.]+|\.|0+$/g, ''));
}

/** Whether a number, as written, could stand for "unknown". */
export function maySayUnknown(number: number, quantity: Quantity | undefined): boolean {
  return (
    isFullScale(number) ||
    (quantity === 'temperature' ? OF_TEMPERATURE.has(number) : quantity === 'share' && number === 255)
  );
}

/** Watches one column. */
export class SentinelScreen {
  /** `last` is a usual value of the column, or NaN if it has none. */
  constructor(
    private readonly quantity: Quantity | undefined,
    private last: number,
  ) {}

  /** `number` is as written, and `value` in Shellgauge's units. */
  isUnknown(number: number, value: number): boolean {
    if (this.isFar(value) && maySayUnknown(number, this.quantity)) return true;
    if (value || this.quantity === 'temperature') this.last = Number.isNaN(value) ? this.last : value;
    return false;
  }

  private isFar(value: number): boolean {
    const { quantity, last } = this;
    if (quantity === 'temperature') return Number.isNaN(last) ? value !== 0 : Math.abs(value - last) > JUMP_K;
    if (quantity === 'current' && Math.abs(value) < LEAST_FALSE_A) return false;
    return !(Math.abs(value - last) <= JUMP_SHARE * Math.abs(last));
  }
}
