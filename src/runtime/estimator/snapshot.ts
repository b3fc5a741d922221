// A snapshot is "SG1.<cell>.<layout>.<numbers>.<checksum>". Numbers are written bit for bit,
// because some engines misread decimals. Whatever follows white space is the caller's own.
import type { Identity } from './settings.js';

const VERSION = 'SG1';
const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
/** Two digits hold the sign and the exponent, and nine the mantissa. */
const WIDTH = 11;
const LEAST_EXPONENT = -1073;

function encode(value: number): string {
  let mantissa = Math.min(Math.abs(value), 1e290);
  let exponent = 0;
  for (; mantissa >= 1; exponent++) mantissa /= 2;
  for (; mantissa > 0 && mantissa < 0.5; exponent--) mantissa *= 2;
  const head = 2 * (exponent - LEAST_EXPONENT) + (value < 0 ? 1 : 0);
  let text = DIGITS.charAt(head >> 6) + DIGITS.charAt(head & 63);
  while (text.length < WIDTH) {
    mantissa *= 64;
    text += DIGITS.charAt(mantissa | 0);
    mantissa %= 1;
  }
  return text;
}

function decode(text: string, at: number): number {
  const head = 64 * DIGITS.indexOf(text.charAt(at)) + DIGITS.indexOf(text.charAt(at + 1));
  let value = 0;
  for (let i = WIDTH - 1; i >= 2; i--) value = (value + DIGITS.indexOf(text.charAt(at + i))) / 64;
  let exponent = (head >> 1) + LEAST_EXPONENT;
  for (; exponent > 0; exponent--) value *= 2;
  for (; exponent < 0; exponent++) value /= 2;
  return head & 1 ? -value : value;
}

/** A polynomial hash modulo a prime: any one wrong character changes it. */
function checksum(text: string): string {
  let sum = 1;
  for (let i = 0; i < text.length; i++) sum = (sum * 65599 + text.charCodeAt(i)) % 2147483647;
  return String(sum);
}

export function saveStates(cell: Identity, states: number[][]): string {
  let text = VERSION + '.' + cell.id + '.' + cell.layout + '.';
  for (let i = 0; i < states.length; i++) {
    for (let j = 0; j < states[i].length; j++) text += encode(states[i][j]);
  }
  return text + '.' + checksum(text);
}

/** Throws with the reason, before it changes anything, if the snapshot cannot be used. */
export function restoreStates(cell: Identity, states: number[][], snapshot: unknown): void {
  const parts = typeof snapshot === 'string' ? snapshot.trim().split(/\s/)[0].split('.') : [''];
  let count = 0;
  for (let i = 0; i < states.length; i++) count += states[i].length;
  let fault = '';
  if (parts[0] === '') fault = 'it is missing or empty';
  else if (parts[0] !== VERSION) fault = 'it is not of format ' + VERSION;
  else if (parts.length !== 5 || parts[4] !== checksum(parts.slice(0, 4).join('.')))
    fault = 'it is cut short or corrupt';
  else if (parts[1] !== cell.id) fault = 'it belongs to another cell';
  else if (parts[2] !== cell.layout || parts[3].length !== count * WIDTH) fault = 'it is for model ' + parts[2];
  if (fault) throw new Error('snapshot refused: ' + fault);
  for (let i = 0, at = 0; i < states.length; i++) {
    for (let j = 0; j < states[i].length; j++, at += WIDTH) states[i][j] = decode(parts[3], at);
  }
}
