import { createGunzip } from 'node:zlib';
import { InputError, messageOf } from '../../files/errors.js';
import { checkExpansion } from '../limits.js';

/** Fed by hand and never ahead of its reader, so that stopping early leaves the source where it is. */
export async function* gunzip(name: string, chunks: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  const inflater = createGunzip({ chunkSize: 1 << 16 });
  let failure: unknown;
  let wake = (): void => {};
  let [packed, unpacked] = [0, 0];
  inflater.on('readable', () => wake()).on('end', () => wake());
  inflater.on('error', (error) => {
    failure = error;
    wake();
  });
  async function* drain(isDone: () => boolean): AsyncGenerator<Buffer> {
    for (;;) {
      const chunk = inflater.read() as Buffer | null;
      if (chunk) {
        checkExpansion(name, packed, (unpacked += chunk.length));
        yield chunk;
      } else if (failure) {
        throw new InputError(`${name}: the gzip data is damaged or cut short (${messageOf(failure)}). Copy it again.`);
      } else if (isDone()) return;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  }
  try {
    for await (const chunk of chunks) {
      let isTaken = false;
      packed += chunk.length;
      inflater.write(chunk, () => {
        isTaken = true;
        wake();
      });
      yield* drain(() => isTaken || inflater.readableEnded);
    }
    inflater.end();
    yield* drain(() => inflater.readableEnded);
  } finally {
    inflater.destroy();
  }
}
