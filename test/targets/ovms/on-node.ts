// The stand-in on Node's own engine, for the tests that need no Duktape.
import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { packagePath } from '../../../dist/src/files/package.js';

const STAND_IN = readFileSync(packagePath('test/targets/ovms/stand-in.js'), 'utf8');

/** Each line that the stand-in printed is a record, or else more of the data of the save before it. */
export function readRecords(lines) {
  const records = [];
  for (const line of lines) {
    const record = JSON.parse(line);
    if (record.kind === 'saved') records.at(-1).value.data += record.value;
    else records.push(record);
  }
  return records;
}

/** Gives a record of each thing that the plugin did. */
export function runPlugin(plugin, steps, files = {}, config = {}) {
  const lines = steps.map((step) => JSON.stringify(step));
  const printed = [];
  runInNewContext(STAND_IN, {
    setup: { plugin, config, files: { ...files } },
    print: (line) => printed.push(line),
    readLine: () => lines.shift() ?? null,
  });
  return readRecords(printed);
}
