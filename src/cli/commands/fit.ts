import { basename } from 'node:path';
import type { ModelOptions } from '../../cells/reduce/index.js';
import { cellFileText } from '../../cells/write.js';
import { AtomicFile, refuseOverwrite } from '../../files/output.js';
import { fitCell } from '../../fit/fit.js';
import { readRecord, splitTemperature } from '../../fit/read.js';
import { findingRows, fitReport, logRows } from '../../fit/report.js';
import { listed } from '../../logs/columns/column.js';
import { NotALog } from '../../logs/columns/heading.js';
import { renderTable } from '../../report/text.js';
import { readingOptions, type ReadingFlags } from '../options.js';
import { note, print, Progress } from '../terminal.js';

interface Flags extends ModelOptions, ReadingFlags {
  out: string;
  report?: string;
  temperature?: number;
  description?: string;
  source?: string;
}

export async function run(logs: string[], flags: Flags): Promise<void> {
  refuseOverwrite(
    [flags.out, flags.report],
    logs.map((log) => splitTemperature(log).path),
  );
  const [out, report] = [flags.out, flags.report].map((path) =>
    path === undefined ? undefined : new AtomicFile(path),
  );
  const records = [];
  const leftOut: string[] = [];
  // The result does not depend on the order in which the logs are named.
  for (const log of logs.toSorted()) {
    try {
      const { record, notes } = await readRecord(log, readingOptions(flags), flags.temperature);
      note([`${record.name}:`, ...notes].join('\n  '));
      records.push(record);
    } catch (error) {
      // A pattern such as *.csv also catches the tables that lie among the logs.
      if (!(error instanceof NotALog) || leftOut.length === logs.length - 1) throw error;
      const warning = `${log}: left out, as none of ${listed(error.titles)} is a time or a current. If it is a log, retitle them.`;
      note(`warning: ${warning}`);
      leftOut.push(warning);
    }
  }
  const progress = new Progress('fit');
  const name = basename(flags.out).replace(/\.json$/i, '') || 'cell';
  const result = await progress.during(fitCell(records, { ...flags, name }, (share) => progress.update(share)));
  out!.write(cellFileText(result.cell));
  report?.write(fitReport(result));
  for (const file of [out, report]) file?.commit();
  const remarks = result.residuals.flatMap(({ log }) => log.remarks.map((remark) => `${log.name}: ${remark}.`));
  const gaps = result.cell.undetermined.map((gap) => `- ${gap}`);
  print(
    [
      renderTable(logRows(result)),
      ...leftOut,
      ...remarks,
      '',
      renderTable(findingRows(result)),
      '',
      'Not determined:',
      ...gaps,
      '',
      `Written to ${flags.out}.`,
    ].join('\n'),
  );
}
