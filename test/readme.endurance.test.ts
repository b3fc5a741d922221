// The README's commands and code, and the embedding page's, run as written.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { packagePath } from '../dist/src/files/package.js';
import { workspace } from './support/cli.js';

const { run, call, path, write } = workspace();
const read = (page) => readFileSync(packagePath(page), 'utf8');
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, code]) => code);
const commands = (text) => [...text.matchAll(/(?:^shellgauge|main\.js) (.*)$/gm)].map(([, args]) => args);

symlinkSync(packagePath('examples'), path('examples'));

test.each(commands(blocks('README.md', 'sh').join('')))('shellgauge %s', (line) => {
  const { status, stderr } = run(line.split(' '));
  expect(status, stderr).toBe(0);
  for (const [, file] of line.matchAll(/--(?:out|report) (\S+)/g)) expect(existsSync(path(file))).toBe(true);
});

test("npm start's command prints a summary that scores the estimate", () => {
  const [line] = commands(JSON.parse(read('package.json')).scripts.start);
  expect(run(line.split(' ')).stdout).toMatch(/Against the truth +0\.[0-6]\d points RMS, .* inside the band 100\.0 %/);
});

test("the README's code sample prints a status, SoC, its deviation and a power", () => {
  mkdirSync(path('node_modules'));
  symlinkSync(packagePath(), path('node_modules/shellgauge'));
  const printed = execFileSync(process.execPath, [write('sample.mjs', blocks('README.md', 'js')[0])], {
    encoding: 'utf8',
    env: {},
  });
  expect(printed).toMatch(/^0 0\.[45]\d+ 0\.1\d+ 2\d{3}\.\d+\n$/);
});

test("the embedding page's sample runs on the bundle that it makes", async () => {
  await call(commands(blocks('docs/embedding.md', 'sh')[0])[0].split(' '));
  const script = readFileSync(path('gauge.js'), 'utf8') + blocks('docs/embedding.md', 'js')[0];
  expect(runInNewContext(`${script}; onSample(1, 0, 7, 25)`)).toBeNull();
  expect(runInNewContext(`${script}; onSample(1, 0, 3.7, 25).slice(2).join()`)).toBe('15,2.5,0');
});

test('every link between the pages leads somewhere', () => {
  for (const page of ['README.md', ...readdirSync(packagePath('docs')).map((name) => `docs/${name}`)]) {
    const links = page.endsWith('.md') ? [...read(page).matchAll(/\]\((?!http)([^)#]+)/g)] : [];
    for (const [, target] of links)
      expect(existsSync(packagePath(dirname(page), target)), `${page}: ${target}`).toBe(true);
  }
});
