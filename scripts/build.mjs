// Compiles everything to dist/, then replaces the runtime with its inlined form and adds the ES5 one.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';

const run = (script, ...args) => execFileSync(process.execPath, [script, ...args], { stdio: 'inherit' });

rmSync('dist', { recursive: true, force: true });
run('node_modules/typescript/bin/tsc');
run('node_modules/rollup/dist/bin/rollup', '--config', '--silent');
chmodSync('dist/src/cli/main.js', 0o755);
writeFileSync('dist/.built', '');
