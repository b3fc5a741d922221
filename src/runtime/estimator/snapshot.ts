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
const SPOILT = 'snapshot spoilt: it changed between pieces';

/** The parts between the dots. */
const enum Field {
  version,
  cell,
  layout,
  numbers,
  checksum,
  count,
}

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

/** A polynomial hash modulo a prime, carried on from `sum`: any one wrong character changes it. */
function checksum(text: string, sum: number): number {
  for (let i = 0, end = text.length; i < end; i++) sum = (sum * 65599 + text.charCodeAt(i)) % 2147483647;
  return sum;
}

/** Gives the next piece of a snapshot, and null after the last. */
export type NextPiece = () => string | null;
/** Takes the next piece of a snapshot, and null after the last. Returns true once the snapshot is restored. */
export type TakePiece = (piece: string | null) => boolean;

/** Counts the steps and restores, so that one between two pieces is noticed. */
interface Changing {
  changes: number;
}

/** How to read an earlier format: where its numbers go, and what is to be done once they are there. */
export interface Upgrade {
  targets: number[][];
  apply(): void;
}

interface Restorable {
  upgrade(version: number): Upgrade | undefined;
  /** Derives the outputs from the restored state. */
  resume(): void;
}

export function startSaving(cell: Identity, states: number[][], owner: Changing): NextPiece {
  const { changes } = owner;
  let header = VERSION + '.' + cell.id + '.' + cell.layout + '.';
  let sum = 1;
  let i = 0;
  let j = 0;
  return () => {
    if (i === states.length) return null;
    if (owner.changes !== changes) throw new Error(SPOILT);
    let piece = header;
    header = '';
    while (i < states.length && piece.length < PIECE) {
      if (j < states[i].length) piece += encode(states[i][j++]);
      else {
        i++;
        j = 0;
      }
    }
    sum = checksum(piece, sum);
    return i < states.length ? piece : piece + '.' + sum;
  };
}

/** The text is joined from pieces. Growing it by each number would fragment a small heap. */
export function joinPieces(next: NextPiece): string {
  const pieces: string[] = [];
  for (let piece; (piece = next());) pieces.push(piece);
  // A join holds its text three times over. Joined by halves, which `concat` lets go of early, it is held twice.
  const half = (pieces.length + 1) >> 1;
  return ''.concat(pieces.splice(0, half).join(''), pieces.splice(0, half).join(''));
}

/** The snapshot is read twice, as a small heap has no room for a copy: first to check it, then to write its numbers. */
export function startRestoring(cell: Identity, states: number[][], owner: Changing, gauge: Restorable): TakePiece {
  let old: Upgrade | undefined;
  let targets = states;
  /** The checksum of the first reading once that has passed (until then -1), and the owner's changes at that time. */
  let passed = -1;
  let changes = 0;
  /** Of this reading. Only the start of each field is kept, or of the numbers what is not yet written. */
  let fields = [''];
  let sum = 1;
  let digits = 0;
  let isOver = false;
  let i = 0;
  let j = 0;

  function takePart(part: string, isAfterDot: boolean): void {
    if (isAfterDot && fields.length <= Field.count) fields.push('');
    const field = fields.length - 1;
    if (field < Field.checksum) sum = checksum(isAfterDot ? '.' + part : part, sum);
    const text = fields[field] + part;
    let at = 0;
    if (field === Field.numbers) {
      digits += part.length;
      while (passed >= 0 && i < targets.length && at + WIDTH <= text.length) {
        if (j < targets[i].length) {
          targets[i][j++] = decode(text, at);
          at += WIDTH;
        } else {
          i++;
          j = 0;
        }
      }
    }
    fields[field] = text.slice(at, at + PIECE);
  }

  /** Returns why the snapshot cannot be used, if it cannot. */
  function check(): string {
    const name = fields.length > Field.layout ? fields[Field.version] : fields[Field.version].slice(0, VERSION.length);
    const version = OLD_VERSIONS.indexOf(name) + 1;
    old = version > 0 ? gauge.upgrade(version) : undefined;
    targets = old ? old.targets : states;
    for (let k = 0; k < targets.length; k++) digits -= targets[k].length * WIDTH;
    let fault = '';
    if (!fields.join()) fault = 'it is missing or empty';
    else if (name !== VERSION && !old) fault = 'it is not of format ' + OLD_VERSIONS.join(', ') + ' or ' + VERSION;
    else if (fields.length !== Field.count || fields[Field.checksum] !== String(sum))
      fault = 'it is cut short or corrupt';
    else if (fields[Field.cell] !== cell.id) fault = 'it belongs to another cell';
    else if (fields[Field.layout] !== cell.layout || digits) fault = 'it is for model ' + fields[Field.layout];
    return fault;
  }

  return (piece) => {
    if (typeof piece === 'string') {
      const words = piece.split(/\s/);
      for (let k = 0; k < words.length; k++) {
        if (k > 0 && fields.join()) isOver = true;
        const parts = isOver ? [] : words[k].split('.');
        for (let n = 0; n < parts.length; n++) takePart(parts[n], n > 0);
      }
      return false;
    }
    const isSecond = passed >= 0;
    const fault = isSecond ? '' : check();
    if (isSecond) {
      if (sum !== passed || owner.changes !== changes) throw new Error(SPOILT);
      if (old) old.apply();
      gauge.resume();
    }
    passed = isSecond || fault ? -1 : sum;
    if (!fault) changes = ++owner.changes;
    fields = [''];
    sum = 1;
    digits = i = j = 0;
    isOver = false;
    if (fault) throw new Error('snapshot refused: ' + fault);
    return isSecond;
  };
}

/** Throws with the reason, before it changes anything, if the snapshot cannot be used. */
export function givePieces(take: TakePiece, snapshot: unknown): void {
  const text = typeof snapshot === 'string' ? snapshot : '';
  do {
    for (let at = 0; at < text.length; at += PIECE) take(text.slice(at, at + PIECE));
  } while (!take(null));
}

/** For states that belong to no estimator. */
export function saveStates(cell: Identity, states: number[][]): string {
  return joinPieces(startSaving(cell, states, { changes: 0 }));
}

export function restoreStates(
  cell: Identity,
  states: number[][],
  snapshot: unknown,
  upgrade: Restorable['upgrade'] = () => undefined,
): void {
  givePieces(startRestoring(cell, states, { changes: 0 }, { upgrade, resume() {} }), snapshot);
}
