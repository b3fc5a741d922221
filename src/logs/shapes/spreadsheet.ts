import { preambleOf } from '../limits.js';
import type { Shape } from './table.js';

/** The log is the largest sheet with a header, joined with any others that have the same header. */
export const spreadsheet: Shape = async ({ name, mark, read }, { score }) => {
  if (!mark.toString('latin1').startsWith('PK\x03\x04')) return undefined;
  const { Workbook } = await import('./workbook.js');
  const workbook = await Workbook.open(name, read(false));
  const sheets: { sheet: (typeof workbook.sheets)[number]; header: string; score: number }[] = [];
  for (const sheet of workbook.sheets) {
    let head: string[][] = [];
    for await (const rows of workbook.rows(sheet)) if ((head = head.concat(rows)).length > 100) break;
    const scores = preambleOf(head).map((row) => score(row));
    const header = head[scores.indexOf(scores.reduce((a, b) => Math.max(a, b), 0))] ?? [];
    sheets.push({ sheet, header: header.join('\n'), score: score(header) });
  }
  const [main] = sheets.toSorted((a, b) => b.score - a.score || b.sheet.uncompressedSize - a.sheet.uncompressedSize);
  const parts = sheets.filter(({ header }) => header === main.header);
  return {
    format: `xlsx, ${parts.length} of ${sheets.length} sheets`,
    async *batches() {
      for (const part of parts) {
        let count = 0;
        for await (const rows of workbook.rows(part.sheet)) {
          const startsSheet = count === 0 && part !== parts[0] ? sheets.indexOf(part) + 1 : undefined;
          yield { rows, lines: rows.map(() => ++count), startsSheet };
        }
      }
    },
  };
};
