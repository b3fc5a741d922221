// A log of CAN frames: a row for each frame, and a column for each signal.
import { InputError } from '../../files/errors.js';
import { readLines } from '../bytes/lines.js';
import { readDbc } from '../can/dbc.js';
import { CAN_FORMATS, type CanFormat, type LoggedFrame } from '../can/formats.js';
import { INVERTER_MESSAGES, MEASUREMENT_ID } from '../can/inverter.js';
import { EXTENDED, valueOf, type Message, type Signal } from '../can/signals.js';
import { LIMITS } from '../limits.js';
import type { Content, RowBatch, Shape } from './table.js';

interface FrameBatch {
  frames: LoggedFrame[];
  lines: number[];
  skipped: number[];
}

/** A message as heard on one bus. */
interface Heard {
  bus: string;
  message: Message;
}

const keyOf = (bus: string, id: number): string => `${bus} ${id}`;

function framesIn(format: CanFormat, head: string[]): LoggedFrame[] {
  return head.map(format.reader(head)).filter((frame) => frame !== undefined);
}

async function* readFrames(content: Content, format: CanFormat, isLastPass: boolean): AsyncGenerator<FrameBatch> {
  const head = await content.firstLines();
  const read = format.reader(head);
  const times = framesIn(format, head).map((frame) => frame.time);
  const hasDeltas = format.hasDeltas?.(head, times);
  let [count, elapsed] = [0, 0];
  for await (const { lines } of readLines(content.name, content.read(isLastPass))) {
    const batch: FrameBatch = { frames: [], lines: [], skipped: [] };
    for (const line of lines) {
      const frame = read(line);
      count++;
      // Events that are no frames take time too.
      if (hasDeltas) elapsed += parseFloat(line.replace('(', '')) || 0;
      if (frame) {
        if (hasDeltas) frame.time = Math.round(1e6 * elapsed) / 1e6;
        batch.frames.push(frame);
        batch.lines.push(count);
      } else if (line.trim() !== '' && !format.others.test(line.slice(0, 200))) batch.skipped.push(count);
    }
    yield batch;
  }
}

/** The known messages among the first frames, and some ids of the others. */
async function listen(content: Content, format: CanFormat, messages: Message[]) {
  const byId = new Map(messages.map((message) => [message.id, message]));
  const heard = new Map<string, Heard>();
  const strangers = new Set<string>();
  let count = 0;
  for await (const { frames } of readFrames(content, format, false)) {
    for (const { bus, id } of frames) {
      const message = byId.get(id);
      if (message && heard.size <= LIMITS.columns) heard.set(keyOf(bus, id), { bus, message });
      else if (strangers.size < 12) strangers.add(`0x${(id % EXTENDED).toString(16).toUpperCase()}`);
    }
    if ((count += frames.length) >= LIMITS.framesForMessages) break;
  }
  return { heard: [...heard.values()], strangers: [...strangers].join(', ') };
}

/** A signal's name, after its message's and its bus where the name alone would be that of two. */
function titlesOf(columns: (Heard & { signal: Signal })[]): string[] {
  const namesakes = new Map<string, Heard[]>();
  for (const column of columns)
    namesakes.set(column.signal.name, [...(namesakes.get(column.signal.name) ?? []), column]);
  return columns.map(({ bus, message, signal }) => {
    const others = namesakes.get(signal.name)!;
    const ofBus = others.some((other) => other.bus !== bus) ? `${/^\d/.test(bus) ? 'bus' : ''}${bus}.` : '';
    const ofMessage = others.some((other) => other.message !== message) ? `${message.name}.` : '';
    return `${ofBus}${ofMessage}${signal.name}${signal.unit && ` (${signal.unit})`}`;
  });
}

export const canLog: Shape = async (content, { dbc }) => {
  const { name } = content;
  const head = await content.firstLines();
  const written = head.filter((line) => line.trim() !== '').length;
  const format = CAN_FORMATS.find((candidate) => framesIn(candidate, head).length > written / 10);
  if (!format && dbc === undefined) return undefined;
  if (!format) {
    const known = CAN_FORMATS.map((candidate) => candidate.name).join(', ');
    throw new InputError(`${name}: no CAN frames in a known form (${known}). If it is a table, leave --dbc out.`);
  }
  const { heard, strangers } = await listen(content, format, dbc === undefined ? INVERTER_MESSAGES : readDbc(dbc));
  if (dbc === undefined ? !heard.some(({ message }) => message.id === MEASUREMENT_ID) : heard.length === 0) {
    const lack = dbc === undefined ? "Pylontech's and Victron's frame 0x356" : `any message of ${dbc}`;
    throw new InputError(
      `${name}: a CAN log without ${lack}; its ids include ${strangers}. Pass the DBC file of this bus with --dbc.`,
    );
  }
  if (heard.reduce((count, { message }) => count + message.signals.length, 1) > LIMITS.columns) {
    throw new InputError(`${name}: over ${LIMITS.columns} signals. Keep only the battery's messages in the DBC file.`);
  }
  const columns = heard.flatMap((one) => one.message.signals.map((signal) => ({ ...one, signal })));
  const isTimed = framesIn(format, head).some((frame) => !Number.isNaN(frame.time));
  return {
    format: `CAN frames (${format.name}) decoded ${dbc === undefined ? "as Pylontech's and Victron's" : `by ${dbc}`}`,
    titles: [isTimed ? `time (${format.timeUnit})` : '', ...titlesOf(columns)],
    shortTitles: ['', ...columns.map(({ signal }) => signal.name)],
    positive: dbc === undefined ? 'charge' : undefined,
    isCrowded: dbc !== undefined,
    untimed: isTimed ? undefined : 'its frames have no times (candump -L writes them)',
    async *batches(isLastPass, wanted) {
      const decoded = new Map<string, [number, Signal][]>();
      for (const [i, { bus, message, signal }] of columns.entries()) {
        const key = keyOf(bus, message.id);
        if (wanted?.has(i + 1) ?? true) decoded.set(key, [...(decoded.get(key) ?? []), [i + 1, signal]]);
      }
      for await (const { frames, lines, skipped } of readFrames(content, format, isLastPass)) {
        const batch: RowBatch = { rows: [], lines: [], skipped };
        for (const [i, { bus, id, time, data }] of frames.entries()) {
          const row = [isTimed ? String(time) : ''];
          for (const [index, signal] of decoded.get(keyOf(bus, id)) ?? []) {
            const value = valueOf(signal, data);
            // Rounded, since 0.1 times a whole number is seldom exact.
            if (value !== undefined) row[index] = String(Number(value.toPrecision(12)));
          }
          if (row.length === 1) continue;
          batch.rows.push(row);
          batch.lines.push(lines[i]);
        }
        yield batch;
      }
    },
  };
};
