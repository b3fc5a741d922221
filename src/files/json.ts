import { readFile, stat } from 'node:fs/promises';
import iconv from 'iconv-lite';
import { parse, printParseErrorCode, visit } from 'jsonc-parser';
import { detectEncoding } from './encoding.js';
import { fileError, InputError } from './errors.js';

const MAX_BYTES = 32 * 2 ** 20;
const MAX_DEPTH = 32;

/** Finds what JSON.parse would report without a line, or would not report at all. */
function checkSyntax(text: string, source: string): void {
  const open: Set<string>[] = [];
  const fail = (line: number, problem: string): never => {
    throw new InputError(`${source} line ${line + 1}: ${problem}`);
  };
  const enter = (_offset: number, _length: number, line: number): void => {
    if (open.push(new Set()) > MAX_DEPTH) fail(line, `nested more than ${MAX_DEPTH} deep. Is this the right file?`);
  };
  const leave = (): void => void open.pop();
  visit(
    text,
    {
      onObjectBegin: enter,
      onArrayBegin: enter,
      onObjectEnd: leave,
      onArrayEnd: leave,
      onObjectProperty(key, _offset, _length, line) {
        const keys = open[open.length - 1];
        if (key === '__proto__') fail(line, 'the key "__proto__" is not allowed. Rename it.');
        if (keys.has(key)) fail(line, `the key "${key}" appears twice. Remove one.`);
        keys.add(key);
      },
      onError(code, offset, _length, line, column) {
        const cause = printParseErrorCode(code).replace(/(?<=.)[A-Z]/g, ' $&');
        const found = offset < text.length ? JSON.stringify(text.slice(offset, offset + 20)) : 'the end of the file';
        fail(line, `not valid JSON at column ${column + 1}: ${cause.toLowerCase()} at ${found}. Correct it there.`);
      },
    },
    { allowTrailingComma: true },
  );
}

/** JSON as people type it: comments and trailing commas are allowed, a repeated key is not. */
export function parseJson(text: string, source: string): unknown {
  checkSyntax(text, source);
  return parse(text, [], { allowTrailingComma: true });
}

export async function readJson(path: string): Promise<unknown> {
  const unreadable = (error: unknown): never => {
    throw fileError(path, 'read', error);
  };
  if ((await stat(path).catch(unreadable)).size > MAX_BYTES) {
    throw new InputError(`${path}: larger than ${MAX_BYTES / 2 ** 20} MB. Is this the right file?`);
  }
  const bytes = await readFile(path).catch(unreadable);
  return parseJson(iconv.decode(bytes, detectEncoding(bytes)), path);
}
