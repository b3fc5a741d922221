// Outside tools: finding them, and keeping what they build.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { InputError, messageOf } from '../src/files/errors.js';
import { packagePath } from '../src/files/package.js';

function missing(what: string, packages: string): InputError {
  return new InputError(`${what} is not installed. On Debian or Ubuntu: sudo apt-get install ${packages}`);
}

export function findTool(name: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

export function requireTool(name: string, packages: string): void {
  if (!findTool(name)) throw missing(name, packages);
}

export function requireFile(path: string, packages: string): void {
  if (!existsSync(path)) throw missing(path, packages);
}

export async function runTool(command: string, args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(command, args, { maxBuffer: 2 ** 28 })).stdout;
  } catch (error) {
    throw new InputError(
      `${command} failed: ${messageOf(error)}${(error as { stdout?: string }).stdout?.slice(-500) ?? ''}`,
    );
  }
}

/** Compiles into the user's cache, unless the same inputs and flags have been compiled before. */
export async function buildOnce(name: string, compiler: string, inputs: string[], flags: string[]): Promise<string> {
  // An input counts by its contents, wherever it lies.
  const command = inputs.reduce((text, input) => text.replaceAll(input, ''), flags.join(' '));
  const digest = createHash('sha256').update(command.replaceAll(packagePath(), ''));
  for (const input of inputs) digest.update(readFileSync(input));
  const folder = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'shellgauge');
  const path = join(folder, `${digest.digest('hex').slice(0, 16)}-${name}`);
  if (existsSync(path)) return path;
  mkdirSync(folder, { recursive: true });
  await runTool(compiler, [...flags, '-o', `${path}.${process.pid}`]);
  renameSync(`${path}.${process.pid}`, path);
  return path;
}

let scratch: string | undefined;
let scratchCount = 0;

/** A fresh path in a folder that is removed when the process ends. */
export function scratchPath(name: string): string {
  if (!scratch) {
    const folder = (scratch = mkdtempSync(join(tmpdir(), 'shellgauge-')));
    process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  }
  return join(scratch, `${++scratchCount}-${name}`);
}
