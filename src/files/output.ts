import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, fsyncSync, mkdirSync, openSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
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
process.once('exit', () => unfinished.forEach((path) => rmSync(path, { force: true })));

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
        this.temporary = join(dirname(this.target), `.${basename(path)}.${randomBytes(4).toString('hex')}.tmp`);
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
function identity(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return resolve(path);
  }
}

/** Refuses an output that is one of the inputs, or another output. */
export function refuseOverwrite(outputs: (string | undefined)[], inputs: string[]): void {
  const taken = new Map(inputs.map((path) => [identity(path), `the input ${path}`]));
  for (const path of outputs) {
    if (path === undefined) continue;
    const clash = taken.get(identity(path));
    if (clash) throw new InputError(`${path}: writing it would overwrite ${clash}. Choose another name.`);
    taken.set(identity(path), `the other output ${path}`);
  }
}
