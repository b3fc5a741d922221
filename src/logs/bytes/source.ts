import { createReadStream, statSync } from 'node:fs';
import { fileError } from '../../files/errors.js';
import { Scratch } from './scratch.js';

const CHUNK_BYTES = 1 << 16;

/** Bytes that can be read from the start more than once: a log is surveyed before it is read. */
export abstract class ByteSource {
  bytesRead = 0;
  private readonly scratches: Scratch[] = [];

  /** `size` is unknown for a pipe. */
  constructor(
    readonly name: string,
    readonly size?: number,
  ) {}

  /** `isLastPass` lets a pipe stop keeping what it reads. */
  abstract read(isLastPass: boolean): AsyncGenerator<Buffer>;

  /** A temporary file that lasts until the source is closed. */
  newScratch(): Scratch {
    this.scratches.push(new Scratch());
    return this.scratches.at(-1)!;
  }

  close(): void {
    for (const scratch of this.scratches) scratch.close();
  }
}

class FileSource extends ByteSource {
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
}

/** Keeps the start of a pipe in a temporary file, and streams the rest. */
class PipeSource extends ByteSource {
  private readonly live: AsyncIterator<Buffer>;
  private readonly spool = this.newScratch();

  constructor(name: string, stream: AsyncIterable<Buffer>) {
    super(name);
    this.live = stream[Symbol.asyncIterator]();
  }

  async *read(isLastPass: boolean): AsyncGenerator<Buffer> {
    const { spool } = this;
    for (this.bytesRead = 0; this.bytesRead < spool.size;) {
      const chunk = spool.read(this.bytesRead, Math.min(this.bytesRead + CHUNK_BYTES, spool.size));
      this.bytesRead += chunk.length;
      yield chunk;
    }
    for (let next = await this.live.next(); !next.done; next = await this.live.next()) {
      if (!isLastPass) spool.append(next.value);
      this.bytesRead += next.value.length;
      yield next.value;
    }
  }

  override close(): void {
    super.close();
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
