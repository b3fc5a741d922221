export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'gbk' | 'windows-1252';

const MARKS: [Encoding, number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
];

/**
 * Chinese text has all its high bytes in pairs, nearly all from the common characters, and those come side by side.
 * Western text has lone accents among plain letters. A Celsius or degree sign of two bytes settles it too.
 */
function isGbk(head: Buffer): boolean {
  const text = head.toString('latin1');
  const pairs = text.match(/[\x80-\xff][^]/g) ?? [];
  const common = pairs.filter((pair) => /[\xa1-\xf7][\xa1-\xfe]/.test(pair));
  return common.length > 0.9 * pairs.length && /([\xb0-\xf7][\xa1-\xfe]){2}|\xa1[\xe3\xe6]/.test(text);
}

/** Tells the encoding from a file's first bytes: by its mark, by the zeros of UTF-16, or by being valid UTF-8. */
export function detectEncoding(head: Buffer): Encoding {
  const marked = MARKS.find(([, mark]) => mark.every((byte, i) => head[i] === byte));
  if (marked) return marked[0];
  const pairs = Math.min(head.length, 4096) >> 1;
  let lowOnly = 0;
  let highOnly = 0;
  for (let i = 0; i < pairs; i++) {
    if (head[2 * i] !== 0 && head[2 * i + 1] === 0) lowOnly++;
    if (head[2 * i] === 0 && head[2 * i + 1] !== 0) highOnly++;
  }
  if (lowOnly > 0.7 * pairs) return 'utf-16le';
  if (highOnly > 0.7 * pairs) return 'utf-16be';
  try {
    // As a stream, since the sample may end inside a character.
    new TextDecoder('utf-8', { fatal: true }).decode(head, { stream: true });
    return 'utf-8';
  } catch {
    return isGbk(head) ? 'gbk' : 'windows-1252';
  }
}
