// One JSON object on each line.
import { InputError } from '../../files/errors.js';
import { readLines } from '../bytes/lines.js';
import { LIMITS } from '../limits.js';
import { RecordColumns } from './records.js';
import type { Content, RowBatch, Shape } from './table.js';

/** Blank lines, comments, and the brackets of an array that has one object on each line. */
const PASSED_OVER = /^\s*([[\]]?\s*$|#|\/\/)/;

function recordOf(line: string): object | undefined {
  const [start, end] = [line.indexOf('{'), line.lastIndexOf('}') + 1];
  if (start < 0 || !/^[\s[,]*$/.test(line.slice(0, start)) || !/^[\s,\]]*$/.test(line.slice(end))) return undefined;
  const text = line.slice(start, end);
  try {
    // Python writes these, though JSON has no such words.
    return JSON.parse(/NaN|Infinity/.test(text) ? text.replace(/(?<=[:,[]\s?)-?(NaN|Infinity)\b/g, '"NaN"') : text);
  } catch {
    return undefined;
  }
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
