// Where a signal lies in a CAN frame, and what its bits mean.

export interface Frame {
  /** An extended id has bit 31 set, as in a DBC file. */
  id: number;
  data: Uint8Array;
}

export const EXTENDED = 2 ** 31;

export interface Signal {
  name: string;
  /** The least significant bit, or for a big-endian signal the most significant. Bit 0 is the lowest of byte 0. */
  start: number;
  length: number;
  isBigEndian: boolean;
  type: 'unsigned' | 'signed' | 'float';
  factor: number;
  offset: number;
  range: [least: number, most: number];
  unit: string;
  /** It is in the frame only while that other signal lies in one of these ranges. */
  selector?: { signal: Signal; ranges: [number, number][] };
}

export interface Message {
  id: number;
  name: string;
  signals: Signal[];
}

/** Counted from the signal's most significant bit. A big-endian one runs down each byte, and on into the next. */
function bitPlace({ start, length, isBigEndian }: Signal, k: number): number {
  return isBigEndian ? ((start ^ 7) + k) ^ 7 : start + length - 1 - k;
}

function bitsOf(signal: Signal, data: Uint8Array, from: number, to: number, flip = 0): number {
  let bits = 0;
  for (let k = from; k < to; k++) {
    const place = bitPlace(signal, k);
    bits = 2 * bits + (((data[place >> 3] >> (place & 7)) & 1) ^ flip);
  }
  return bits;
}

const FLOAT = new DataView(new ArrayBuffer(8));

/** Nothing if the frame is too short for the signal, or carries another in its place. */
function rawOf(signal: Signal, data: Uint8Array): number | undefined {
  const { length, type, selector } = signal;
  if (Math.max(bitPlace(signal, 0), bitPlace(signal, length - 1)) >> 3 >= data.length) return undefined;
  if (selector) {
    const selected = rawOf(selector.signal, data) ?? NaN;
    if (!selector.ranges.some(([from, to]) => selected >= from && selected <= to)) return undefined;
  }
  if (type === 'float') {
    for (let k = 0; k < length; k += 32) FLOAT.setUint32(k / 8, bitsOf(signal, data, k, k + 32));
    return length === 32 ? FLOAT.getFloat32(0) : FLOAT.getFloat64(0);
  }
  // Through the complement, so that a small negative number of 64 bits stays exact.
  const isNegative = type === 'signed' && bitsOf(signal, data, 0, 1) === 1;
  return isNegative ? -bitsOf(signal, data, 0, length, 1) - 1 : bitsOf(signal, data, 0, length);
}

/** NaN where the sender says that it has no value: by an end of the bits' range that lies outside the signal's. */
export function valueOf(signal: Signal, data: Uint8Array): number | undefined {
  const raw = rawOf(signal, data);
  if (raw === undefined) return undefined;
  const { length, type, range } = signal;
  const value = raw * signal.factor + signal.offset;
  const isAtEnd = type === 'signed' ? Math.abs(raw + 0.5) > 2 ** (length - 1) - 1 : raw === 2 ** length - 1;
  const slack = Math.abs(signal.factor) / 2;
  const isOutside = range[0] < range[1] && (value < range[0] - slack || value > range[1] + slack);
  return isAtEnd && isOutside ? NaN : value;
}
