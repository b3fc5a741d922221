import { closeSync, createReadStream, mkdtempSync, openSync, readSync, rmSync, statSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError } from '../../files/errors.js';

const CHUNK_BYTES = 1 << 16;

/** Bytes that can be read from the start more than once: a log is surveyed before it is read. */
export interface ByteSource {
  readonly name: string;
  /** Unknown for a pipe. */
  readonly size: number | undefined;
  bytesRead: number;
  /** `isLastPass` lets a pipe stop keeping what it reads. */
  read(isLastPass: boolean): AsyncGenerator<Buffer>;
  close(): void;
}

class FileSource implements ByteSource {
  bytesRead = 0;

  constructor(
    readonly name: string,
    readonly size: number,
  ) {}

  async *read(): AsyncGenerator<Buffer> {
    this.bytesRead = 0;
    try {
      for await (const chunk of createReadStream(this.name, { highWaterMark: CHUNK_BYTES })) {
        this.bytesRead += (chunk as Buffer).length;
        yield chunk as Buffer;
      }
    } catch (error) {
      throw fileError(this.name, 'read', error);
    }
  }

  close(): void {}
}

/** Keeps the start of a pipe in a temporary file, and streams the rest. */
class PipeSource implements ByteSource {
  readonly size = undefined;
  bytesRead = 0;
  private readonly live: AsyncIterator<Buffer>;
  private readonly spool: number;
  private spooled = 0;
  private isClosed = false;

  constructor(
    readonly name: string,
    stream: AsyncIterable<Buffer>,
  ) {
    const folder = mkdtempSync(join(tmpdir(), 'shellgauge-'));
    this.live = stream[Symbol.asyncIterator]();
    this.spool = openSync(join(folder, 'spool'), 'w+');
    // Unlinked while open, so that nothing is left however the process ends.
    rmSync(folder, { recursive: true, force: true });
  }

  async *read(isLastPass: boolean): AsyncGenerator<Buffer> {
    for (this.bytesRead = 0; this.bytesRead < this.spooled;) {
      const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, this.spooled - this.bytesRead));
      this.bytesRead += readSync(this.spool, chunk, 0, chunk.length, this.bytesRead);
      yield chunk;
    }
    for (let next = await this.live.next(); !next.done; next = await this.live.next()) {
      if (!isLastPass) this.spooled += writeSync(this.spool, next.value, 0, next.value.length, this.spooled);
      this.bytesRead += next.value.length;
      yield next.value;
    }
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    closeSync(this.spool);
    void this.live.return?.();
  }
}

export function openSource(path: string): ByteSource {
  if (path === '-') return new PipeSource('standard input', process.stdin);
  try {
    const stats = statSync(path);
    return stats.isFile() || stats.isDirectory()
      ? new FileSource(path, stats.size)
      : new PipeSource(path, createReadStream(path));
  } catch (error) {
    throw fileError(path, 'read', error);
  }
}

/** The first `count` bytes of a stream, and the whole stream again. */
export async function peek(chunks: AsyncGenerator<Buffer>, count: number): Promise<[Buffer, AsyncGenerator<Buffer>]> {
  const taken: Buffer[] = [];
  for (let length = 0; length < count;) {
    const next = await chunks.next();
    if (next.done) break;
    taken.push(next.value);
    length += next.value.length;
  }
  const head = Buffer.concat(taken);
  async function* whole(): AsyncGenerator<Buffer> {
    try {
      yield head;
      yield* chunks;
    } finally {
      await chunks.return(undefined);
    }
  }
  return [head, whole()];
}
