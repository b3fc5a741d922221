// A snapshot is "SG3.<cell>.<layout>.<numbers>.<checksum>". Numbers are written bit for bit,
// because some engines misread decimals. Whatever follows white space is the caller's own.
import type { Identity } from './settings.js';

const VERSION = 'SG3';
const OLD_VERSIONS = ['SG1', 'SG2'];
const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
/** Two digits hold the sign and the exponent, and nine the mantissa. */
const WIDTH = 11;
const LEAST_EXPONENT = -1073;
const PIECE = 256;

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

/** A polynomial hash modulo a prime, carried on from `sum`: any one wrong character before `end` changes it. */
function checksum(text: string, end: number, sum = 1): number {
  for (let i = 0; i < end; i++) sum = (sum * 65599 + text.charCodeAt(i)) % 2147483647;
  return sum;
}

/** The text is joined from pieces. Growing it by each number would fragment a small heap. */
export function saveStates(cell: Identity, states: number[][]): string {
  const pieces = [VERSION + '.' + cell.id + '.' + cell.layout + '.'];
  for (let i = 0; i < states.length; i++) {
    for (let j = 0; j < states[i].length; j++) {
      if (pieces[pieces.length - 1].length > PIECE) pieces.push('');
      pieces[pieces.length - 1] += encode(states[i][j]);
    }
  }
  let sum = 1;
  for (let i = 0; i < pieces.length; i++) sum = checksum(pieces[i], pieces[i].length, sum);
  pieces.push('.' + sum);
  // A join holds its text three times over. Joined by halves, which `concat` lets go of early, it is held twice.
  const half = (pieces.length + 1) >> 1;
  return ''.concat(pieces.splice(0, half).join(''), pieces.splice(0, half).join(''));
}

/** How to read an earlier format: where its numbers go, and what is to be done once they are there. */
export interface Upgrade {
  targets: number[][];
  apply(): void;
}

/** Throws with the reason, before it changes anything, if the snapshot cannot be used. */
export function restoreStates(
  cell: Identity,
  states: number[][],
  snapshot: unknown,
  upgrade?: (version: number) => Upgrade,
): void {
  const text = typeof snapshot === 'string' ? snapshot.trim().split(/\s/)[0] : '';
  // The numbers are read where they stand, since a small heap has no room for a copy of them.
  const end = text.lastIndexOf('.');
  const start = text.lastIndexOf('.', end - 1) + 1;
  const parts = text.slice(0, start || VERSION.length).split('.');
  const version = OLD_VERSIONS.indexOf(parts[0]) + 1;
  const old = upgrade && version > 0 ? upgrade(version) : null;
  const targets = old ? old.targets : states;
  let count = 0;
  for (let i = 0; i < targets.length; i++) count += targets[i].length;
  let fault = '';
  if (text === '') fault = 'it is missing or empty';
  else if (parts[0] !== VERSION && !old) fault = 'it is not of format ' + OLD_VERSIONS.join(', ') + ' or ' + VERSION;
  else if (parts.length !== 4 || text.slice(end + 1) !== String(checksum(text, end)))
    fault = 'it is cut short or corrupt';
  else if (parts[1] !== cell.id) fault = 'it belongs to another cell';
  else if (parts[2] !== cell.layout || end - start !== count * WIDTH) fault = 'it is for model ' + parts[2];
  if (fault) throw new Error('snapshot refused: ' + fault);
  for (let i = 0, at = start; i < targets.length; i++) {
    for (let j = 0; j < targets[i].length; j++, at += WIDTH) targets[i][j] = decode(text, at);
  }
  if (old) old.apply();
}
