import iconv from 'iconv-lite';
import { detectEncoding } from '../../files/encoding.js';
import { InputError } from '../../files/errors.js';
import { LIMITS } from '../limits.js';
import { peek } from './source.js';

const HEAD_BYTES = 1 << 14;

export interface LineBatch {
  lines: string[];
  /** The file's last line, if no line break follows it. */
  isUnterminated: boolean;
}

/** Decodes bytes and cuts them into lines, whichever line break they use. NUL padding is dropped. */
export async function* readLines(name: string, chunks: AsyncGenerator<Buffer>): AsyncGenerator<LineBatch> {
  const [head, whole] = await peek(chunks, HEAD_BYTES);
  const decoder = iconv.getDecoder(detectEncoding(head));
  let pending = '';
  let held = '';
  let count = 0;
  let bytesInLine = 0;
  for await (const chunk of whole) {
    const text = held + decoder.write(chunk).replace(/[\0\ufeff]+|\cZ/g, '');
    // Carriage returns at the very end may be the start of one line break.
    held = /\r*$/.exec(text.slice(-2))![0];
    const body = text.slice(0, text.length - held.length);
    const lines = body.includes('\r') ? body.split(/\r\r?\n|\n|\r/) : body.split('\n');
    // Joined after the split, so that a long line is not searched again with each chunk.
    lines[0] = pending + lines[0];
    pending = lines.pop()!;
    count += lines.length;
    bytesInLine = lines.length > 0 ? 0 : bytesInLine + chunk.length;
    if (pending.length > LIMITS.lineCharacters || bytesInLine > LIMITS.paddingBytes) {
      throw new InputError(`${name} line ${count + 1}: over ${LIMITS.lineCharacters} characters. Is this a text log?`);
    }
    yield { lines, isUnterminated: false };
  }
  if (pending) yield { lines: [pending], isUnterminated: held === '' };
}
