import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { fstatSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { fileError, InputError } from './errors.js';

/** Somewhere to write text. A file appears whole on `commit`, or not at all. */
export interface Output {
  write(text: string | Uint8Array): Promise<void> | void;
  commit(): void;
  discard(): void;
}

export const standardOutput: Output = {
  async write(text) {
    if (!process.stdout.write(text)) await once(process.stdout, 'drain');
  },
  commit() {},
  discard() {},
};

const unfinished = new Set<string>();
process.once('exit', () => unfinished.forEach((path) => existsSync(path) && rmSync(path)));

/** Shared with worker threads, so that the main thread knows the names of their unfinished files. */
const RUN_ID = (getEnvironmentData('shellgauge-run') as string | undefined) ?? randomBytes(6).toString('hex');
setEnvironmentData('shellgauge-run', RUN_ID);

/** The target's name may be as long as a name can be, so its start and its digest stand for it. */
function temporaryPrefix(target: string): string {
  const name = basename(target);
  return `.${[...name].slice(0, 40).join('')}.${createHash('sha256').update(name).digest('hex').slice(0, 12)}.`;
}

const temporaryFor = (target: string): string => join(dirname(target), `${temporaryPrefix(target)}${RUN_ID}.tmp`);

/** A kill in mid-write leaves its temporary file behind. */
export function removeLeftovers(path: string): void {
  for (const name of existsSync(dirname(path)) ? readdirSync(dirname(path)) : [])
    if (name.startsWith(temporaryPrefix(path)) && name.endsWith('.tmp')) rmSync(join(dirname(path), name));
}

/** For a file that a worker thread writes: an interrupted thread runs no exit handler of its own. */
export function tidyOnExit(path: string): void {
  unfinished.add(temporaryFor(path));
}

export class AtomicFile implements Output {
  private readonly target: string;
  private readonly temporary: string | undefined;
  private descriptor: number | undefined;

  constructor(private readonly path: string) {
    try {
      const existing = statSync(path, { throwIfNoEntry: false });
      this.target = existing?.isFile() ? realpathSync(path) : path;
      // A device or a pipe cannot be replaced by renaming.
      if (!existing || existing.isFile()) {
        mkdirSync(dirname(path), { recursive: true });
        this.temporary = temporaryFor(this.target);
        unfinished.add(this.temporary);
      }
      this.descriptor = openSync(this.temporary ?? path, 'w', existing?.mode);
    } catch (error) {
      if (this.temporary) unfinished.delete(this.temporary);
      throw fileError(path, 'write', error);
    }
  }

  write(text: string | Uint8Array): void {
    this.attempt((descriptor) => writeFileSync(descriptor, text));
  }

  commit(): void {
    this.attempt((descriptor) => {
      if (!this.temporary) return;
      fsyncSync(descriptor);
      renameSync(this.temporary, this.target);
    });
    this.discard();
  }

  discard(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    if (this.temporary && unfinished.delete(this.temporary)) rmSync(this.temporary, { force: true });
  }

  private attempt(action: (descriptor: number) => void): void {
    try {
      if (this.descriptor === undefined) throw new Error('it is already closed');
      action(this.descriptor);
    } catch (error) {
      this.discard();
      throw fileError(this.path, 'write', error);
    }
  }
}

export function writeAtomically(path: string, text: string | Uint8Array): void {
  const file = new AtomicFile(path);
  file.write(text);
  file.commit();
}

/** What a path stands for, so that links and other spellings of one file compare equal. */
function identity(path: string, standardStream: number): string | undefined {
  try {
    const stats = path === '-' ? fstatSync(standardStream, { bigint: true }) : statSync(path, { bigint: true });
    // Nothing is lost by writing to a device or a pipe.
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return resolve(path);
  }
}

/** Refuses an output that is one of the inputs, or another output. */
export function refuseOverwrite(outputs: (string | undefined)[], inputs: (string | undefined)[]): void {
  const taken = new Map(
    inputs.flatMap((path) => (path === undefined ? [] : [[identity(path, 0), `the input ${path}`]])),
  );
  for (const path of outputs) {
    const file = path === undefined ? undefined : identity(path, 1);
    if (file === undefined) continue;
    const clash = taken.get(file);
    if (clash) throw new InputError(`${path}: writing it would overwrite ${clash}. Choose another name.`);
    taken.set(file, `the other output ${path}`);
  }
}
