export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'windows-1252';

const MARKS: [Encoding, number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
];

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
    return 'windows-1252';
  }
}
