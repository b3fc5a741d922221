// The part of a DBC file that says how to decode: messages, signals, their multiplexing and their types.
import { readFileSync, statSync } from 'node:fs';
import iconv from 'iconv-lite';
import { detectEncoding } from '../../files/encoding.js';
import { fileError, InputError } from '../../files/errors.js';
import { LIMITS } from '../limits.js';
import { EXTENDED, type Message, type Signal } from './signals.js';

const MESSAGE = /^BO_ (\d+) ([^\s:]+) ?:/;
const SIGNAL =
  /^SG_ ([^\s:]+)(?: (?:m(\d+))?(M?))? ?: ?(\d+) ?\| ?(\d+) ?@ ?([01]) ?([-+]) ?\(([^,()]+),([^,()]+)\) ?\[([^|[\]]+)\|([^|[\]]+)\] ?"([^"]*)"/;
const VALUE_TYPE = /^SIG_VALTYPE_ (\d+) ([^\s:]+)[ :]+([012])/;
const SELECTED = /^SG_MUL_VAL_ (\d+) (\S+) (\S+) ([\d\s,-]+)/;
const FRAME_BITS = 512;

class DbcParser {
  readonly messages = new Map<number, Message>();
  private message: Message | undefined;
  private readonly switches = new Map<Message, Signal>();
  /** Signals that name a value of their message's switch, which may be declared after them. */
  private readonly selected = new Map<Signal, [Message, number]>();
  private line = 0;

  constructor(private readonly name: string) {}

  parse(text: string): void {
    let isInText = false;
    for (const written of text.split(/\r\n?|\n/)) {
      this.line++;
      const statement = written.slice(0, LIMITS.dbcLineCharacters).trim().replace(/\s+/g, ' ');
      // A comment may run over several lines, and may quote a signal.
      const wasInText: boolean = isInText;
      const quotes = written.replaceAll('\\"', '').split('"').length - 1;
      if (wasInText || statement.startsWith('CM_ ')) isInText = wasInText !== (quotes % 2 === 1);
      else if (statement.startsWith('BO_ ')) this.addMessage(statement);
      else if (statement.startsWith('SG_ ')) this.addSignal(statement);
      else if (statement.startsWith('SIG_VALTYPE_ ')) this.setType(statement);
      else if (statement.startsWith('SG_MUL_VAL_ ')) this.setSelector(statement);
    }
    for (const [signal, [message, value]] of this.selected) {
      const own = this.switches.get(message);
      // With no switch to tell when it is there, it never is.
      if (!own) message.signals = message.signals.filter((other) => other !== signal || signal.selector);
      else signal.selector ??= { signal: own, ranges: [[value, value]] };
    }
  }

  private fault(cause: string): InputError {
    return new InputError(`${this.name} line ${this.line}: ${cause}.`);
  }

  private match(pattern: RegExp, statement: string, example: string): string[] {
    const parts = pattern.exec(statement);
    if (parts) return parts;
    throw this.fault(`"${statement.slice(0, 80)}" cannot be read. Write it as in: ${example}`);
  }

  private addMessage(statement: string): void {
    const [, written, name] = this.match(MESSAGE, statement, 'BO_ 854 Battery: 8 BMS');
    // Some writers leave out the bit that marks an extended id.
    const id = Number(written) > 0x7ff && Number(written) < EXTENDED ? Number(written) + EXTENDED : Number(written);
    this.message = { id, name, signals: [] };
    this.messages.set(id, this.message).set(Number(written), this.message);
  }

  private addSignal(statement: string): void {
    const example = 'SG_ Current : 16|16@1- (0.1,0) [-500|500] "A" BMS';
    const [, name, selected, isSwitch, start, length, order, sign, ...rest] = this.match(SIGNAL, statement, example);
    const [factor, offset, least, most] = rest.slice(0, 4).map(Number);
    const { message } = this;
    if (!message) throw this.fault(`the signal ${name} is in no message. Put a line with BO_ above it`);
    if (!Number.isFinite(factor + offset) || +length < 1 || +length > FRAME_BITS || +start >= FRAME_BITS) {
      throw this.fault(`the signal ${name} has impossible numbers. Write it as in: ${example}`);
    }
    if (message.signals.length >= LIMITS.columns) {
      throw this.fault(`${message.name} has over ${LIMITS.columns} signals. Keep only the battery's`);
    }
    const signal: Signal = {
      name,
      start: Number(start),
      length: Number(length),
      isBigEndian: order === '0',
      type: sign === '-' ? 'signed' : 'unsigned',
      factor,
      offset,
      range: [least, most],
      unit: rest[4].trim(),
    };
    message.signals.push(signal);
    if (selected !== undefined) this.selected.set(signal, [message, Number(selected)]);
    else if (isSwitch) this.switches.set(message, signal);
  }

  private find(id: string, name: string): Signal | undefined {
    return this.messages.get(Number(id))?.signals.find((signal) => signal.name === name);
  }

  private setType(statement: string): void {
    const [, id, name, type] = this.match(VALUE_TYPE, statement, 'SIG_VALTYPE_ 854 Current : 1;');
    const signal = this.find(id, name);
    if (!signal || type === '0') return;
    if (signal.length !== 32 && signal.length !== 64) throw this.fault(`${name} is a float. Give it 32 or 64 bits`);
    signal.type = 'float';
  }

  private setSelector(statement: string): void {
    const [, id, name, by, list] = this.match(SELECTED, statement, 'SG_MUL_VAL_ 854 Cell1 Page 0-0;');
    const [signal, selector] = [this.find(id, name), this.find(id, by)];
    if (!signal || !selector) return;
    for (let above: Signal | undefined = selector; above; above = above.selector?.signal) {
      if (above === signal) throw this.fault(`${name} is selected by itself. Name another switch`);
    }
    const ranges = list.split(',').map((range) => range.split('-').map(Number) as [number, number]);
    signal.selector = { signal: selector, ranges };
  }
}

export function parseDbc(name: string, text: string): Message[] {
  const parser = new DbcParser(name);
  parser.parse(text);
  const messages = [...new Set(parser.messages.values())].filter((message) => message.signals.length > 0);
  if (messages.length > 0) return messages;
  throw new InputError(`${name}: no message (BO_) with a signal (SG_). Is this a DBC file?`);
}

function readBytes(path: string): Buffer | undefined {
  try {
    return statSync(path).size > LIMITS.dbcBytes ? undefined : readFileSync(path);
  } catch (error) {
    throw fileError(path, 'read', error);
  }
}

export function readDbc(path: string): Message[] {
  const bytes = readBytes(path);
  if (bytes) return parseDbc(path, iconv.decode(bytes, detectEncoding(bytes)));
  throw new InputError(`${path}: over ${LIMITS.dbcBytes / 2 ** 20} MB. Is this a DBC file?`);
}
