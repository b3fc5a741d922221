// One JSON object, or one MQTT message, on each line.
import { InputError } from '../../files/errors.js';
import { readLines } from '../bytes/lines.js';
import { LIMITS } from '../limits.js';
import { RecordColumns } from './records.js';
import type { Content, RowBatch, Shape } from './table.js';

/** Blank lines, comments, and the brackets of an array that has one object on each line. */
const PASSED_OVER = /^\s*([[\]]?\s*$|#|\/\/)/;

/** As mosquitto_sub writes a message: a time, then a topic and its payload, or an object alone. */
const STAMPED =
  /^(\d{4}-\d\d-\d\d[T ]\d\S{4,30}|\d{10}[\d.]{0,10}) +(?:([a-z][^\s/]{0,200}\/\S{1,800}) +(\S.*)|(\{.*))$/i;

function parsed(text: string): unknown {
  try {
    // Python writes these, though JSON has no such words.
    return JSON.parse(/NaN|Infinity/.test(text) ? text.replace(/(?<=[:,[]\s?)-?(NaN|Infinity)\b/g, '"NaN"') : text);
  } catch {
    return undefined;
  }
}

function objectOn(line: string): Record<string, unknown> | undefined {
  const [start, end] = [line.indexOf('{'), line.lastIndexOf('}') + 1];
  if (start < 0 || !/^[\s[,]*$/.test(line.slice(0, start)) || !/^[\s,\]]*$/.test(line.slice(end))) return undefined;
  return parsed(line.slice(start, end)) as Record<string, unknown> | undefined;
}

function recordOf(line: string): object | undefined {
  const [, time, topic, payload, object] = STAMPED.exec(line) ?? [];
  const inner = object && objectOn(object);
  const record: Record<string, unknown> | undefined = inner
    ? { time, ...inner }
    : topic
      ? { time, topic, payload }
      : objectOn(line);
  // An MQTT payload is text, which may itself be JSON.
  if (typeof record?.payload === 'string') record.payload = objectOn(record.payload) ?? record.payload;
  return record;
}

async function learnColumns({ name, read }: Content): Promise<RecordColumns> {
  const columns = new RecordColumns(name);
  let count = 0;
  for await (const { lines } of readLines(name, read(false))) {
    for (const line of lines) columns.learn(recordOf(line), ++count);
    if (count >= LIMITS.recordsForKeys) break;
  }
  return columns;
}

export const jsonLines: Shape = async (content) => {
  const { name } = content;
  const first = (await content.firstLines()).filter((line) => !PASSED_OVER.test(line)).slice(0, 20);
  if (first.filter(recordOf).length <= first.length / 3) {
    if (!/^\s*(\[\s*)?\{\s*("|$)/.test(first[0] ?? '') || recordOf(first[0])) return undefined;
    throw new InputError(
      `${name}: this is JSON, but not with one object on each line. ` +
        "If it is a list of samples, jq -c '.[]' rewrites it in that form.",
    );
  }
  const columns = await learnColumns(content);
  return {
    format: 'JSON lines',
    titles: columns.titles,
    async *batches(isLastPass) {
      let count = 0;
      for await (const { lines } of readLines(name, content.read(isLastPass))) {
        const batch = { rows: [], lines: [], skipped: [] } as Required<Pick<RowBatch, 'rows' | 'lines' | 'skipped'>>;
        for (const line of lines) {
          const record = recordOf(line);
          count++;
          if (record) {
            batch.rows.push(columns.rowOf(record));
            batch.lines.push(count);
          } else if (!PASSED_OVER.test(line)) batch.skipped.push(count);
        }
        yield batch;
      }
    },
  };
};
