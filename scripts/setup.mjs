// Installs and builds only what is out of date, so that every npm script works on a fresh clone.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const SOURCES = ['src', 'hil', 'targets', 'bench', 'validation', 'scripts'];
const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command) => execSync(command, { stdio: ['ignore', process.stderr, process.stderr] });

if (changed('node_modules/.package-lock.json') < changed('package-lock.json')) {
  console.error('Installing dependencies...');
  run('npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error');
}
const inputs = SOURCES.flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)));
if ([...inputs, 'tsconfig.json', 'rollup.config.mjs'].some((path) => changed(path) > changed('dist/.built'))) {
  console.error('Building...');
  run('node scripts/build.mjs');
}
