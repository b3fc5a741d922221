import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError } from '../../files/errors.js';

/** A temporary file for what must be read again and does not belong in memory. */
export class Scratch {
  size = 0;
  private file: number | undefined;

  append(bytes: Buffer): void {
    try {
      this.file ??= Scratch.open();
      for (let written = 0; written < bytes.length;) {
        written += writeSync(this.file, bytes, written, bytes.length - written, this.size + written);
      }
      this.size += bytes.length;
    } catch (error) {
      throw fileError(`a temporary file in ${tmpdir()} (set by TMPDIR)`, 'write', error);
    }
  }

  read(start: number, end: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(end - start);
    return bytes.subarray(0, readSync(this.file!, bytes, 0, bytes.length, start));
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }

  private static open(): number {
    const folder = mkdtempSync(join(tmpdir(), 'shellgauge-'));
    const file = openSync(join(folder, 'scratch'), 'w+');
    // Unlinked while open, so that nothing is left however the process ends.
    rmSync(folder, { recursive: true, force: true });
    return file;
  }
}
