// Frames and numbers on the bench's link. docs/link.md is the specification. This runs on the device too.

export const PROTOCOL_VERSION = 1;
/** What a device may offer beyond that version, each named by a word in its greeting. */
export type Extension = 'ratings' | 'figures' | 'pieces';

export interface Frame {
  sequence: number;
  type: string;
  fields: string[];
}

/** A frame whose fields are still in its line, each after a comma, from `at` to `end`. */
export interface OpenFrame {
  sequence: number;
  type: string;
  line: string;
  at: number;
  end: number;
}

/** The character codes of the hexadecimal digits. */
const HEX = [48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 65, 66, 67, 68, 69, 70];

const hex16 = (value: number): string =>
  String.fromCharCode(HEX[value >> 12], HEX[(value >> 8) & 15], HEX[(value >> 4) & 15], HEX[value & 15]);

/** Written out, since one call that makes one string costs an interpreter far less than a loop. */
function hex64(high: number, low: number): string {
  const codes = HEX;
  // prettier-ignore
  return String.fromCharCode(
    codes[high >>> 28], codes[(high >> 24) & 15], codes[(high >> 20) & 15], codes[(high >> 16) & 15],
    codes[(high >> 12) & 15], codes[(high >> 8) & 15], codes[(high >> 4) & 15], codes[high & 15],
    codes[low >>> 28], codes[(low >> 24) & 15], codes[(low >> 20) & 15], codes[(low >> 16) & 15],
    codes[(low >> 12) & 15], codes[(low >> 8) & 15], codes[(low >> 4) & 15], codes[low & 15],
  );
}

/** CRC-16/CCITT-FALSE of a part of the text, a byte at a time, carried on from `crc`. */
function addToCrc(crc: number, text: string, start: number, end: number): number {
  // Bits above the sixteenth never reach the lower ones, so they are cleared only at the end.
  for (let i = start; i < end; i++) {
    let x = ((crc >> 8) ^ text.charCodeAt(i)) & 0xff;
    x ^= x >> 4;
    crc = (crc << 8) ^ (x << 12) ^ (x << 5) ^ x;
  }
  return crc & 0xffff;
}

export const crc16 = (text: string, start = 0, end = text.length): string => hex16(addToCrc(0xffff, text, start, end));

/**
 * Empties `fields`. A join holds its text three times over, and `concat` twice, as it lets go of its arguments early.
 * So the fields are joined by halves, and the last, which may be a whole snapshot, not at all.
 */
export function moveIntoFrame(sequence: number, type: string, fields: string[]): string {
  const pieces = [sequence + ',' + type];
  for (let i = 0; i < fields.length; i++) pieces.push(',', String(fields[i]));
  let crc = 0xffff;
  for (let i = 0; i < pieces.length; i++) crc = addToCrc(crc, pieces[i], 0, pieces[i].length);
  fields.length = 0;
  const half = pieces.length >> 1;
  return '$'.concat(
    pieces.splice(0, half).join(''),
    pieces.splice(0, half).join(''),
    pieces.splice(0, 1)[0],
    '*' + hex16(crc),
  );
}

export function encodeFrame(sequence: number, type: string, fields: string[]): string {
  return moveIntoFrame(sequence, type, fields.slice());
}

/** Passes over the next field, and returns where it starts. */
function skipField(frame: OpenFrame): number {
  const start = frame.at + 1;
  const comma = frame.line.indexOf(',', start);
  frame.at = comma < 0 ? frame.end : comma;
  return start;
}

/** The next field, or an empty text if there is none. */
export function readText(frame: OpenFrame): string {
  const start = skipField(frame);
  return frame.line.slice(start, frame.at);
}

/** Refills `values` with the next fields, or with as many as are left. */
export function readNumbers(frame: OpenFrame, values: number[], most: number): void {
  let count = 0;
  while (count < most && frame.at < frame.end) {
    const start = skipField(frame);
    values[count++] = frame.at - start === NUMBER_WIDTH ? numberAt(frame.line, start) : NaN;
  }
  values.length = count;
}

/** The frame that a line ends in, whatever noise comes before it, or null. */
export function openFrame(line: string): OpenFrame | null {
  const start = line.lastIndexOf('$') + 1;
  const end = line.lastIndexOf('*');
  if (start === 0 || end < start || line.slice(end + 1).trim() !== crc16(line, start, end)) return null;
  const frame = { sequence: 0, type: '', line, at: start - 1, end };
  frame.sequence = Number(readText(frame));
  if (frame.at === end || !(frame.sequence >= 0)) return null;
  frame.type = readText(frame);
  return frame;
}

export function decodeFrame(line: string): Frame | null {
  const frame = openFrame(line);
  if (!frame) return null;
  const fields: string[] = [];
  while (frame.at < frame.end) fields.push(readText(frame));
  return { sequence: frame.sequence, type: frame.type, fields };
}

const NUMBER_WIDTH = 16;
/** So many numbers of a reply are held as strings of their own at one time. */
const BATCH = 16;
const WORD = 4294967296;
const LEAST_EXPONENT = -1022;

/** The 16 hexadecimal digits of an IEEE 754 double, by arithmetic: not every engine has typed arrays. */
export function encodeNumber(value: number): string {
  if (value !== value) return '7FF8000000000000';
  const sign = value < 0 || (value === 0 && 1 / value < 0) ? 0x800 : 0;
  let size = sign ? -value : value;
  let exponent = 0;
  if (size === 0 || size === Infinity) return hex64((sign | (size ? 0x7ff : 0)) << 20, 0);
  for (; size >= 2; exponent++) size /= 2;
  for (; size < 1 && exponent > LEAST_EXPONENT; exponent--) size *= 2;
  const scaled = size * 1048576;
  const top = scaled | 0;
  return hex64(((sign | (size < 1 ? 0 : exponent + 1023)) << 20) | (top & 0xfffff), ((scaled - top) * WORD) | 0);
}

/** Adds numbers to a frame's fields, several to a string. */
export function addNumbers(fields: string[], values: number[]): string[] {
  for (let i = 0; i < values.length; i += BATCH) {
    const batch = values.slice(i, i + BATCH);
    fields.push(batch.map(encodeNumber).join());
  }
  return fields;
}

function numberAt(text: string, at: number): number {
  const high = +('0x' + text.slice(at, at + 8));
  const fraction = ((high & 0xfffff) + +('0x' + text.slice(at + 8, at + NUMBER_WIDTH)) / WORD) / 1048576;
  const field = (high >>> 20) & 0x7ff;
  if (high !== high || (field === 0x7ff && fraction !== 0)) return NaN;
  let size = field === 0 ? fraction : 1 + fraction;
  let exponent = field === 0 ? LEAST_EXPONENT : field - 1023;
  for (; exponent > 0; exponent--) size *= 2;
  for (; exponent < 0 && size > 0; exponent++) size /= 2;
  return high >>> 31 ? -size : size;
}

/** NaN for anything but 16 hexadecimal digits. */
export function decodeNumber(text: string | undefined): number {
  return text && text.length === NUMBER_WIDTH ? numberAt(text, 0) : NaN;
}
