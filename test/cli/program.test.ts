import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createProgram } from '../../dist/src/cli/program.js';
import { packagePath } from '../../dist/src/files/package.js';
import { builtInCellNames } from '../../dist/src/index.js';
import { bpxOfM50 } from '../support/bpx.js';
import { workspace } from '../support/cli.js';

const { run, call, write, path } = workspace();
const REFERENCE = readFileSync(packagePath('docs/cli.md'), 'utf8');

test.each(createProgram().commands.map((command) => [command.name(), command]))(
  '%s has an example in its help, and every flag in the reference',
  (name, command) => {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toContain(`Examples:\n  shellgauge ${name}`);
    expect(command.options.map((option) => option.long).filter((flag) => !REFERENCE.includes(`\`${flag}`))).toEqual([]);
  },
);

test.each([
  [/Did you mean "?lg-m50/, ['bundle', '--cell', 'lgm50', '--out', 'x.js']],
  [/Did you mean --horizon/, ['replay', 'x.csv', '--cell', 'lg-m50', '--horizn', '2']],
  [/Did you mean replay/, ['repaly']],
  [/a fraction, not a percentage/, ['replay', 'x.csv', '--cell', 'lg-m50', '--soc', '70']],
])('a slip exits with 2 and says %s', (message, args) => {
  expect(run(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test('cells lists the built-in cells, and turns a BPX file into a cell file that bundles alike', async () => {
  const { stdout } = await call(['cells']);
  for (const name of builtInCellNames()) expect(stdout).toContain(name);
  write('own.json', (await call(['cells', write('bpx.json', JSON.stringify(bpxOfM50(1)))])).stdout);
  for (const name of ['own', 'bpx'])
    expect((await call(['bundle', '--cell', `${name}.json`, '--out', `${name}.js`])).status).toBe(0);
  expect(readFileSync(path('own.js'), 'utf8')).toBe(readFileSync(path('bpx.js'), 'utf8'));
});
