// Makes the fitted built-in cells again from the public data: npm run fit:cells [-- NAME...]
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { cellFileText } from '../dist/src/cells/write.js';
import { BUILT_IN_FITS } from '../dist/validation/fits.js';

const known = Object.keys(BUILT_IN_FITS);
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = names.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`"${unknown}" is no fitted built-in cell. Name any of ${known.join(', ')}.`);
  process.exit(2);
}

for (const name of names) {
  const { logs, description, source, limits } = BUILT_IN_FITS[name];
  const path = `cells/${name}.json`;
  const flags = ['--out', path, '--report', `out/${name}.html`, '--description', description, '--source', source];
  execFileSync(process.execPath, ['dist/src/cli/main.js', 'fit', ...logs(), ...flags], { stdio: 'inherit' });
  const cell = JSON.parse(readFileSync(path, 'utf8'));
  writeFileSync(path, cellFileText({ ...cell, limits: { ...cell.limits, ...limits } }));
}
