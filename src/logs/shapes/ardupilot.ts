// ArduPilot's log as text: each line begins with the name of its message, whose fields a line of FMT has named.
import { InputError } from '../../files/errors.js';
import { readLines } from '../bytes/lines.js';
import { LIMITS } from '../limits.js';
import type { Content, RowBatch, Shape } from './table.js';

const FORMAT = /^FMT, ?\d+, ?\d+, ?\w+, ?\w+,/;
const BATTERY_FORMAT = /^FMT, ?\d+, ?\d+, ?(BAT|CURR), ?\w+,(.*)$/;

const fieldsOf = (text: string): string[] => text.split(',', LIMITS.columns + 1).map((field) => field.trim());

/** A format may be written only when its message is first needed. */
async function batteryFormat({ name, read }: Content): Promise<[message: string, titles: string[]]> {
  for await (const { lines } of readLines(name, read(false))) {
    const [, message, titles] = lines.map((line) => BATTERY_FORMAT.exec(line)).find(Boolean) ?? [];
    if (message) return [message, fieldsOf(titles)];
  }
  throw new InputError(`${name}: an ArduPilot log with no BAT message. Turn on the battery monitor in LOG_BITMASK.`);
}

export const ardupilot: Shape = async (content) => {
  if (!(await content.firstLines()).some((line) => FORMAT.test(line))) return undefined;
  const [message, titles] = await batteryFormat(content);
  return {
    format: `ArduPilot's ${message} messages`,
    titles,
    async *batches(isLastPass) {
      let count = 0;
      for await (const { lines, isUnterminated } of readLines(content.name, content.read(isLastPass))) {
        const batch: RowBatch = { rows: [], lines: [], isUnterminated };
        for (const line of lines) {
          count++;
          if (!line.startsWith(`${message},`)) continue;
          batch.rows.push(fieldsOf(line).slice(1));
          batch.lines.push(count);
        }
        yield batch;
      }
    },
  };
};
