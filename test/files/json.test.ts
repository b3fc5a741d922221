import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { parseJson, readJson } from '../../dist/src/files/json.js';
import { checkVersion, validate } from '../../dist/src/files/validate.js';
import { workspace } from '../support/cli.js';

const { write, path } = workspace();
const TYPED = '// A note\r\n{ "name": "25 °C", /* why */ "list": [1, 2,], }\r\n';

test.each([
  ['utf-8', true],
  ['utf-16le', true],
  ['utf-16be', false],
  ['utf-32be', true],
  ['windows-1252', false],
])('JSON with comments and trailing commas is read from %s', async (encoding, addBOM) => {
  const file = write('a.json', iconv.encode(TYPED, encoding, { addBOM }));
  expect(await readJson(file)).toEqual({ name: '25 °C', list: [1, 2] });
});

test('an accent near the end of a legacy file is kept', async () => {
  expect(await readJson(write('a.json', iconv.encode('{"name":"café"}', 'windows-1252')))).toEqual({ name: 'café' });
});

test.each([
  ['{\n"a": 1,\n"a": 2}', 'line 3: the key "a" appears twice'],
  ['{\n"a": 1\n"b": 2}', 'line 3: not valid JSON at column 1: comma expected'],
  ['{"__proto__": {}}', 'line 1: the key "__proto__" is not allowed'],
  ['', 'line 1: not valid JSON'],
  ['['.repeat(100_000), 'line 1: nested more than 32 deep'],
])('bad JSON %# is refused with its line and cause', (text, cause) => {
  expect(() => parseJson(text, 'a.json')).toThrow(`a.json ${cause}`);
});

test('a missing file is named', async () => {
  await expect(readJson(path('none.json'))).rejects.toThrow('none.json: cannot read: no such file');
});

test('whatever JSON.stringify writes is read as JSON.parse reads it', () => {
  const texts = fc.json({ maxDepth: 5 }).filter((text) => !text.includes('__proto__'));
  fc.assert(fc.property(texts, (text) => void expect(parseJson(text, 'a.json')).toEqual(JSON.parse(text))));
});

test.each([
  [{ cell: { capacty_Ah: 5 } }, 'cell.capacty_Ah: unknown key. Did you mean "capacity_Ah"?'],
  [{ cell: {} }, 'cell.capacity_Ah: missing'],
  [{ cell: { capacity_Ah: '5' } }, 'cell.capacity_Ah: expected number, found "5"'],
])('a wrong key gives one error with its path: %j', (data, message) => {
  const schema = z.strictObject({ cell: z.strictObject({ capacity_Ah: z.number() }) });
  expect(() => validate(schema, data, 'a.json')).toThrow(`a.json: ${message}`);
});

test('a later format version asks for an upgrade', () => {
  expect(() => checkVersion({ version: 2 }, 1, 'a.json')).toThrow('Upgrade');
});
