// Runs the built command as a user would, in a folder that is removed after the test file.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, vi } from 'vitest';
import { createProgram } from '../../dist/src/cli/program.js';
import { packagePath } from '../../dist/src/files/package.js';

export const CLI = packagePath('dist/src/cli/main.js');

/** Gives what `action` prints, and the exit code that it sets. */
export async function captured(action) {
  const spies = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, 'write').mockReturnValue(true));
  try {
    await action();
    const [stdout, stderr] = spies.map((spy) => spy.mock.calls.map(([text]) => text).join(''));
    return { status: process.exitCode ?? 0, stdout, stderr };
  } finally {
    process.exitCode = undefined;
    for (const spy of spies) spy.mockRestore();
  }
}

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
    /** As `run`, but in this process, which is several times quicker. What would exit with 2 is thrown. */
    async call(args) {
      const before = process.cwd();
      process.chdir(folder);
      try {
        return await captured(() => createProgram().parseAsync(args, { from: 'user' }));
      } finally {
        process.chdir(before);
      }
    },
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
