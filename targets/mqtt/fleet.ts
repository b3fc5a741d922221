// The gateway's batteries: messages in, reports out.
import { valueAt } from '../fields.js';
import { now_s, type BatteryKind, type LiveSession, type Saved } from '../live-battery.js';
import type { Report, SessionState } from '../session.js';
import type { GatewayConfig } from './config.js';
import { Journal } from './journal.js';
import { keepRefused, readStore, writeStore } from './store.js';

/** A name becomes one level of a topic, so it may hold no separator or wildcard. */
const NAME = /^[\w.:@-]{1,64}$/;
/** The name when neither the topic nor the message gives one. */
const ONLY_NAME = 'battery';

export type DropReason = 'tooLarge' | 'unreadable' | 'badName' | 'noSample' | 'tooManyBatteries' | 'retained';

export class Fleet {
  readonly dropped: Partial<Record<DropReason, number>> = {};
  samples = 0;
  private readonly batteries = new Map<string, { session: LiveSession; published?: SessionState }>();
  private readonly journal: Journal;
  private savedSamples = 0;

  constructor(
    private readonly config: GatewayConfig,
    private readonly kind: BatteryKind,
    private readonly publish: (name: string, report: Report, isChange: boolean) => void,
    private readonly log: (line: string) => void,
  ) {
    this.journal = new Journal(config.stateFile, log);
    this.restore();
    const { topic, nameField } = config.input;
    // A battery whose name is known beforehand can say that it is waiting.
    if (nameField === undefined && !topic?.includes('+')) this.sessionOf(ONLY_NAME);
    // A folder that cannot be written is found now, not at the first save.
    this.write();
  }

  get size(): number {
    return this.batteries.size;
  }

  /** The first of each kind is logged, and all are counted. */
  drop(reason: DropReason, detail: string): void {
    if (!this.dropped[reason]) this.log(`Dropped a message: ${detail}. Others like it are only counted.`);
    this.dropped[reason] = (this.dropped[reason] ?? 0) + 1;
  }

  receive(topicName: string | undefined, text: string | Buffer, decode: (text: string) => unknown): void {
    const { maxMessage_B, maxBatteries, input } = this.config;
    if (text.length > maxMessage_B) return this.drop('tooLarge', `it is over maxMessage_B, ${maxMessage_B} bytes`);
    let message: unknown;
    try {
      message = decode(text.toString());
    } catch {
      return this.drop('unreadable', 'it is not JSON, or not the columns given');
    }
    const given = input.nameField === undefined ? (topicName ?? ONLY_NAME) : valueAt(message, input.nameField);
    const name = typeof given === 'string' || typeof given === 'number' ? String(given) : '';
    if (!NAME.test(name)) return this.drop('badName', "the battery's name is not 1 to 64 letters, digits or _ . : @ -");
    const sample = this.kind.read(message);
    if (typeof sample === 'string') return this.drop('noSample', `${sample}. Check the names under "fields"`);
    if (!this.batteries.has(name) && this.size >= maxBatteries)
      return this.drop('tooManyBatteries', `maxBatteries is ${maxBatteries}`);
    for (const taken of this.kind.feed(this.sessionOf(name), sample)) this.journal.append(name, taken);
    this.samples++;
    this.announce(name, true);
  }

  /** Publishes each battery whose state has changed, or with `isForced` every one. */
  announceAll(isForced: boolean): void {
    for (const [name, battery] of this.batteries) {
      if (isForced) battery.published = undefined;
      this.announce(name, false);
    }
  }

  /** No limit outlives the gateway: a subscriber that misses the will still reads zero. */
  announceStale(): void {
    for (const [name, { session }] of this.batteries) this.publish(name, session.report(Infinity), true);
  }

  save(): void {
    if (this.samples !== this.savedSamples) this.write();
    this.savedSamples = this.samples;
  }

  private write(): void {
    this.journal.restart(writeStore(this.config.stateFile, this.states()));
  }

  private *states(): Generator<[string, Saved]> {
    for (const [name, { session }] of this.batteries) yield [name, this.kind.saved(session)];
  }

  private restore(): void {
    const { stateFile } = this.config;
    const refusals: string[] = [];
    const store = readStore(stateFile, this.log);
    for (const [name, saved] of store?.batteries ?? []) {
      const refused = (reason: string): void => void refusals.push(`${name}: ${reason}`);
      if (NAME.test(name)) this.batteries.set(name, { session: this.open(name, saved, refused) });
    }
    for (const [name, sample] of this.journal.read(store?.id))
      if (NAME.test(name)) this.kind.catchUp(this.sessionOf(name), sample);
    if (refusals.length === 0) return;
    const outcome = `${refusals.length} of ${this.size} batteries start afresh`;
    this.log(`${stateFile}: ${refusals[0]}. ${outcome}; the old file is kept as ${keepRefused(stateFile)}.`);
  }

  private open(name: string, saved?: Saved, refused?: (reason: string) => void): LiveSession {
    return this.kind.open(saved, refused, (fault) => this.log(`${name}: ${fault}`));
  }

  private sessionOf(name: string): LiveSession {
    if (!this.batteries.has(name)) this.batteries.set(name, { session: this.open(name) });
    return this.batteries.get(name)!.session;
  }

  private announce(name: string, isNew: boolean): void {
    const battery = this.batteries.get(name)!;
    const state = battery.session.state(now_s());
    if (isNew || state !== battery.published)
      this.publish(name, battery.session.report(now_s()), state !== battery.published);
    battery.published = state;
  }
}
