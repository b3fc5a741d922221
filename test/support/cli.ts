// Runs the built command as a user would, in a folder that is removed after the test file.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { packagePath } from '../../dist/src/files/package.js';

export const CLI = packagePath('dist/src/cli/main.js');

/** Call at the top level of a test file. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), 'shellgauge-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);
  return {
    folder,
    path,
    write(name, content) {
      writeFileSync(path(name), content);
      return path(name);
    },
    /** Gives { status, stdout, stderr }. */
    run: (args, options = {}) =>
      spawnSync(process.execPath, [CLI, ...args], { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 28, ...options }),
  };
}

/** The rows of the product's own CSV output as objects; an empty field is undefined. */
export function csvRows(text) {
  const [names, ...rows] = text
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  const value = (field) => (field === '' ? undefined : Number(field));
  return rows.map((row) => Object.fromEntries(names.map((name, i) => [name, value(row[i])])));
}
