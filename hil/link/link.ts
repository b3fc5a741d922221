import { encodeFrame, type Frame } from '../../targets/agent/codec.js';
import { FrameReader } from './reader.js';

/** A byte stream to a device. */
export interface Transport {
  write(text: string): void;
  /** Gives the stream its listener. `ended` is told why the device has gone. */
  listen(received: (text: string) => void, ended: (reason: string) => void): void;
  close(): Promise<void> | void;
}

/** The device did not behave. The run ends, and the verdict fails with this as its cause. */
export class DeviceFault extends Error {}
/** The device no longer answers, so no later scenario is tried either. */
export class DeviceLost extends DeviceFault {}
/** The device understood a request and declined it. */
export class Refusal extends DeviceFault {
  constructor(
    type: string,
    readonly reason: string,
  ) {
    super(`the device refused ${type}: ${reason}`);
  }
}

export const TRIES = 3;
/** A snapshot of 8 KB takes 0.7 s at 115200 baud, and longer still for a small board to write or read. */
const SNAPSHOT_TIMEOUTS = 10;
const SEQUENCES = 65536;
/** More than this with no reply in it is babble, even with no line break. */
const BABBLE_B = 1024;
/** How the firmware and the engines say it. */
const NO_MEMORY = /no memory|out of memory|alloc failed/i;
const MEMORY_REMEDY = 'Give it more RAM (with --ram, if it is emulated), or use a smaller model or fewer cells.';

/** The host's end of the link: one request at a time, sent again if no reply comes. */
export class Link {
  retries = 0;
  private readonly reader = new FrameReader();
  private sequence = 0;
  private receivedBytes = 0;
  private longestAnswered = 0;
  private endReason: string | undefined;
  private waiting: ((reply: Frame | undefined) => void) | undefined;

  constructor(
    private readonly transport: Transport,
    private readonly timeout_ms: number,
  ) {
    transport.listen(
      (text) => {
        const isReply = ({ sequence, type }: Frame): boolean =>
          sequence === this.sequence && (type === 'OK' || type === 'ERROR');
        this.receivedBytes += text.length;
        // Line by line, so that words which follow a good reply are not forgotten with those before it.
        for (const line of text.split(/(?<=\n)/)) {
          const reply = this.reader.push(line).find(isReply);
          if (reply?.type === 'OK') this.reader.forgetNoise();
          if (reply) this.waiting?.(reply);
        }
      },
      (reason) => {
        this.endReason ??= reason;
        this.waiting?.(undefined);
      },
    );
  }

  async request(type: string, fields: string[] = [], tries = TRIES): Promise<string[]> {
    const frame = this.nextFrame(type, fields);
    const timeout_ms = (/^(SAVE|RESTORE)/.test(type) ? SNAPSHOT_TIMEOUTS : 1) * this.timeout_ms;
    const [noiseBefore, bytesBefore] = [this.reader.noiseLines, this.receivedBytes];
    for (let attempt = 0; attempt < tries && !this.endReason; attempt++) {
      if (attempt > 0 && type !== 'HELLO') this.retries++;
      // A line break first ends whatever half line the device holds.
      const reply = await this.exchange(attempt > 0 ? `\n${frame}\n` : `${frame}\n`, timeout_ms);
      if (!reply) continue;
      this.longestAnswered = Math.max(this.longestAnswered, frame.length);
      if (reply.type === 'OK') return reply.fields;
      throw this.declined(type, reply.fields.join(','));
    }
    if (this.endReason)
      throw new DeviceLost(
        `the device died during ${type}: ${this.endReason.replace(/\s+/g, ' ')}.${this.lastWords(this.endReason)}`,
      );
    const isBabbling = this.reader.noiseLines - noiseBefore > 2 * tries || this.receivedBytes - bytesBefore > BABBLE_B;
    const waited = `no reply to ${type} in ${tries} tries of ${timeout_ms} ms.${this.lastWords()}`;
    if (await this.answersOnlyShorter(frame)) {
      throw new DeviceFault(
        `the line may be too long for the device: ${waited} It still answers HELLO. The line has ${frame.length} ` +
          `characters, and the longest that it answered had ${this.longestAnswered}. Enlarge its line buffer` +
          `${type === 'RESTORE' ? ', or give it the extension "pieces"' : ''}. If it is only slow, raise --timeout.`,
      );
    }
    throw new DeviceLost(`the device ${isBabbling ? 'babbles' : 'hangs'}: ${waited}`);
  }

  async close(): Promise<void> {
    await this.transport.close();
  }

  private nextFrame(type: string, fields: string[]): string {
    this.sequence = (this.sequence + 1) % SEQUENCES;
    return encodeFrame(this.sequence, type, fields);
  }

  /** A board that runs out of memory says so, restarts, and then declines the retry as it is not initialised. */
  private declined(type: string, reason: string): DeviceFault {
    const said = this.lastWords(reason);
    if (NO_MEMORY.test(reason + said))
      return new DeviceFault(`the device ran out of memory during ${type}: it replied "${reason}".${said}`);
    return new Refusal(type, said ? `${reason}.${said}` : reason);
  }

  /** What the device has said since its last good reply, and the remedy if that or `reason` shows one. */
  private lastWords(reason = ''): string {
    const noise = this.reader.lastNoise;
    return (noise && ` Its last words: "${noise}".`) + (NO_MEMORY.test(reason + noise) ? ` ${MEMORY_REMEDY}` : '');
  }

  /** A device drops a line that overflows its buffer in silence. Unlike one that hangs, it still answers a short one. */
  private async answersOnlyShorter(frame: string): Promise<boolean> {
    if (this.longestAnswered === 0 || frame.length <= this.longestAnswered) return false;
    if (NO_MEMORY.test(this.reader.lastNoise)) return false;
    return (await this.exchange(`\n${this.nextFrame('HELLO', [])}\n`, this.timeout_ms)) !== undefined;
  }

  private exchange(text: string, timeout_ms: number): Promise<Frame | undefined> {
    return new Promise((resolve) => {
      // After a long stretch of the host's own work, a reply that has arrived is read before the time is called.
      const timer = setTimeout(() => setImmediate(finish, undefined), timeout_ms);
      const finish = (reply: Frame | undefined): void => {
        clearTimeout(timer);
        if (this.waiting === finish) this.waiting = undefined;
        resolve(reply);
      };
      this.waiting = finish;
      this.transport.write(text);
    });
  }
}
