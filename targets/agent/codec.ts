// Frames and numbers on the bench's link. docs/link.md is the specification. This runs on the device too.

export const PROTOCOL_VERSION = 1;
/** What a device may offer beyond that version, each named by a word in its greeting. */
export type Extension = 'ratings' | 'figures';

export interface Frame {
  sequence: number;
  type: string;
  fields: string[];
}

function hex(value: number, digits: number): string {
  let text = '';
  for (let shift = 4 * digits - 4; shift >= 0; shift -= 4) text += '0123456789ABCDEF'.charAt((value >>> shift) & 15);
  return text;
}

/** CRC-16/CCITT-FALSE of a part of the text, a byte at a time, carried on from `crc`. */
function addToCrc(crc: number, text: string, start: number, end: number): number {
  for (let i = start; i < end; i++) {
    let x = ((crc >> 8) ^ text.charCodeAt(i)) & 0xff;
    x ^= x >> 4;
    crc = ((crc << 8) ^ (x << 12) ^ (x << 5) ^ x) & 0xffff;
  }
  return crc;
}

export const crc16 = (text: string, start = 0, end = text.length): string => hex(addToCrc(0xffff, text, start, end), 4);

/** Empties `fields`. The last may be a snapshot, which `concat` can then let go of early: a join would hold it three times. */
export function moveIntoFrame(sequence: number, type: string, fields: string[]): string {
  const pieces = ['$', String(sequence), ',', type];
  for (let i = 0; i < fields.length; i++) pieces.push(',', String(fields[i]));
  let crc = 0xffff;
  for (let i = 1; i < pieces.length; i++) crc = addToCrc(crc, pieces[i], 0, pieces[i].length);
  fields.length = 0;
  return ''.concat(pieces.splice(0, pieces.length - 1).join(''), pieces.splice(0, 1)[0], '*' + hex(crc, 4));
}

export function encodeFrame(sequence: number, type: string, fields: string[]): string {
  return moveIntoFrame(sequence, type, fields.slice());
}

/** The frame that a line ends in, whatever noise comes before it, or null. */
export function decodeFrame(line: string): Frame | null {
  const start = line.lastIndexOf('$') + 1;
  const end = line.lastIndexOf('*');
  if (start === 0 || end < start || line.slice(end + 1).trim() !== crc16(line, start, end)) return null;
  const parts: string[] = [];
  for (let from = start, to: number; from <= end; from = to + 1) {
    to = line.indexOf(',', from);
    if (to < 0) to = end;
    parts.push(line.slice(from, to));
  }
  const sequence = Number(parts[0]);
  return parts.length > 1 && sequence >= 0 ? { sequence, type: parts[1], fields: parts.slice(2) } : null;
}

const WORD = 4294967296;
const LEAST_EXPONENT = -1022;

/** The 16 hexadecimal digits of an IEEE 754 double, by arithmetic: not every engine has typed arrays. */
export function encodeNumber(value: number): string {
  if (value !== value) return '7FF8000000000000';
  const sign = value < 0 || 1 / value < 0 ? 0x800 : 0;
  let size = Math.abs(value);
  let exponent = 0;
  if (size === 0 || size === Infinity) return hex(sign | (size ? 0x7ff : 0), 3) + '0000000000000';
  for (; size >= 2; exponent++) size /= 2;
  for (; size < 1 && exponent > LEAST_EXPONENT; exponent--) size *= 2;
  const top = (size % 1) * 1048576;
  return hex(sign | (size < 1 ? 0 : exponent + 1023), 3) + hex(top, 5) + hex((top % 1) * WORD, 8);
}

/** NaN for anything but 16 hexadecimal digits. */
export function decodeNumber(text: string | undefined): number {
  if (!text || text.length !== 16) return NaN;
  const high = Number('0x' + text.slice(0, 8));
  const fraction = ((high & 0xfffff) + Number('0x' + text.slice(8)) / WORD) / 1048576;
  const field = (high >>> 20) & 0x7ff;
  if (high !== high || (field === 0x7ff && fraction !== 0)) return NaN;
  let size = field === 0 ? fraction : 1 + fraction;
  let exponent = field === 0 ? LEAST_EXPONENT : field - 1023;
  for (; exponent > 0; exponent--) size *= 2;
  for (; exponent < 0 && size > 0; exponent++) size /= 2;
  return high >>> 31 ? -size : size;
}
