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
export class Refusal extends DeviceFault {}

export const TRIES = 3;
/** A snapshot of 8 KB takes 0.7 s at 115200 baud, and longer still for a small board to write or read. */
const SNAPSHOT_TIMEOUTS = 10;
const SEQUENCES = 65536;
/** More than this with no reply in it is babble, even with no line break. */
const BABBLE_B = 1024;

/** The host's end of the link: one request at a time, sent again if no reply comes. */
export class Link {
  retries = 0;
  private readonly reader = new FrameReader();
  private sequence = 0;
  private receivedBytes = 0;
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
        const reply = this.reader.push(text).find(isReply);
        if (reply) this.waiting?.(reply);
      },
      (reason) => {
        this.endReason ??= reason;
        this.waiting?.(undefined);
      },
    );
  }

  async request(type: string, fields: string[] = [], tries = TRIES): Promise<string[]> {
    this.sequence = (this.sequence + 1) % SEQUENCES;
    const frame = encodeFrame(this.sequence, type, fields);
    const timeout_ms = (type === 'SAVE' || type === 'RESTORE' ? SNAPSHOT_TIMEOUTS : 1) * this.timeout_ms;
    const [noiseBefore, bytesBefore] = [this.reader.noiseLines, this.receivedBytes];
    for (let attempt = 0; attempt < tries && !this.endReason; attempt++) {
      if (attempt > 0 && type !== 'HELLO') this.retries++;
      // A line break first ends whatever half line the device holds.
      const reply = await this.exchange(attempt > 0 ? `\n${frame}\n` : `${frame}\n`, timeout_ms);
      if (reply?.type === 'OK') return reply.fields;
      if (reply) throw new Refusal(`the device refused ${type}: ${reply.fields.join(',')}`);
    }
    const said = this.reader.lastNoise && ` Its last words: "${this.reader.lastNoise}"`;
    if (this.endReason)
      throw new DeviceLost(`the device died during ${type}: ${this.endReason.replace(/\s+/g, ' ')}.${said}`);
    const isBabbling = this.reader.noiseLines - noiseBefore > 2 * tries || this.receivedBytes - bytesBefore > BABBLE_B;
    const waited = `no reply to ${type} in ${tries} tries of ${timeout_ms} ms`;
    throw new DeviceLost(
      `the device ${isBabbling ? 'babbles' : 'hangs'}: ${waited}.${this.reader.noiseLines > noiseBefore ? said : ''}`,
    );
  }

  async close(): Promise<void> {
    await this.transport.close();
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
