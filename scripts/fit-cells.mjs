// Makes the two fitted built-in cells again from the public data: npm run fit:cells
import { execFileSync } from 'node:child_process';
import { BUILT_IN_FITS } from '../dist/validation/fits.js';

for (const [name, { logs, description, source }] of Object.entries(BUILT_IN_FITS)) {
  const flags = [
    '--out',
    `cells/${name}.json`,
    '--report',
    `out/${name}.html`,
    '--description',
    description,
    '--source',
    source,
  ];
  execFileSync(process.execPath, ['dist/src/cli/main.js', 'fit', ...logs(), ...flags], { stdio: 'inherit' });
}
