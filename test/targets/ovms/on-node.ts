// The stand-in on Node's own engine, for the tests that need no Duktape.
import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { packagePath } from '../../../dist/src/files/package.js';

const STAND_IN = readFileSync(packagePath('test/targets/ovms/stand-in.js'), 'utf8');

/** Gives a record of each thing that the plugin did. */
export function runPlugin(plugin, steps, files = {}, config = {}) {
  const lines = steps.map((step) => JSON.stringify(step));
  const records = [];
  runInNewContext(`function loadPlugin(exports) {\n${plugin}\n}\n${STAND_IN}`, {
    setup: { config, files },
    print: (line) => records.push(JSON.parse(line)),
    readLine: () => lines.shift() ?? null,
  });
  return records;
}
