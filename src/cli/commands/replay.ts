import { statSync } from 'node:fs';
import { join } from 'node:path';
import { loadCellOf } from '../../cells/load.js';
import { checkRatings } from '../../cells/ratings.js';
import { reduceBattery } from '../../cells/reduce/index.js';
import { InputError } from '../../files/errors.js';
import { refuseOverwrite, writeAtomically } from '../../files/output.js';
import { SeveralBatteries } from '../../logs/columns/batteries.js';
import { replay, type ReplayJob } from '../../replay/replay.js';
import { refusedPath } from '../../replay/state-file.js';
import { describeFlags, summaryRows, type Summary } from '../../replay/summary.js';
import { renderTable } from '../../report/text.js';
import {
  estimatorOptions,
  batteryOptions,
  cellOptions,
  ratingFlag,
  ratingOptions,
  readingOptions,
  type BatteryFlags,
  type CellFlags,
  type EstimatorFlags,
  type ReadingFlags,
} from '../options.js';
import { note, print, printJson, Progress } from '../terminal.js';

interface Flags extends CellFlags, BatteryFlags, EstimatorFlags, ReadingFlags {
  horizon: number;
  truth?: string;
  state?: string;
  out?: string;
  report?: string;
  json?: boolean;
}

type CommonJob = Omit<ReplayJob, 'path'>;

function isFolder(path: string | undefined): boolean {
  try {
    return path !== undefined && (/[\\/]$/.test(path) || statSync(path).isDirectory());
  } catch {
    return false;
  }
}

function stateFiles({ state }: Flags): string[] {
  return state === undefined ? [] : [state, refusedPath(state)];
}

/** Standard output carries one thing, and standard input can be read once. */
function checkStreams(paths: string[], { out, report, state, json }: Flags): void {
  if (report === '-' || state === '-') throw new InputError('--report and --state cannot be "-". Name a file.');
  if (out === '-' && (json || paths.length > 1)) {
    throw new InputError('--out - cannot share standard output with a summary. Name a file or a folder.');
  }
  if (paths.indexOf('-') !== paths.lastIndexOf('-')) throw new InputError('standard input is named twice. Remove one.');
}

/** `told` is how many of the notes were printed when the log was opened. */
function noteFindings(summary: Summary, told: number): void {
  for (const line of [...summary.notes.slice(told), ...describeFlags(summary.flags)]) note(`  ${line}`);
  for (const warning of summary.warnings) note(`warning: ${summary.file}: ${warning}.`);
}

async function replayOne(path: string, common: CommonJob, flags: Flags): Promise<void> {
  const out = flags.out ?? (flags.json ? undefined : '-');
  refuseOverwrite([out, flags.report, ...stateFiles(flags)], [path, flags.cell, flags.dbc]);
  const progress = new Progress('replay');
  let told = 0;
  const opened = (name: string, notes: string[]): void => {
    note([`${name}:`, ...notes].join('\n  '));
    told = notes.length;
  };
  const job = { ...common, path, out, report: flags.report };
  const summary = await progress.during(replay(job, { opened, progressed: (share) => progress.update(share) }));
  noteFindings(summary, told);
  if (flags.json) return printJson(summary);
  const written = [flags.out, flags.report, flags.state].filter((file) => file !== undefined && file !== '-');
  const rows = [...summaryRows(summary), ...(written.length > 0 ? [['Written', written.join(', ')]] : [])];
  (out === '-' ? note : print)(`\n${renderTable(rows)}`);
}

/** `batteries` are the numbers of those in one log, which is then named once for each. */
async function replayBatch(paths: string[], common: CommonJob, flags: Flags, batteries?: string[]): Promise<void> {
  const { outcomeRows, outcomesCsv, outputPaths, replayMany, SUMMARY_FILE } = await import('../../replay/many.js');
  const within = (folder: string | undefined, extension: string): (string | undefined)[] => {
    if (folder === undefined) return [];
    return paths.length > 1 || isFolder(folder)
      ? outputPaths(paths, folder.replace(/\.html$/, ''), extension, batteries)
      : [folder];
  };
  const [outs, reports] = [within(flags.out, '.csv'), within(flags.report, '.html')];
  const table = paths.length > 1 && flags.out !== undefined ? join(flags.out, SUMMARY_FILE) : undefined;
  refuseOverwrite([...outs, ...reports, table, ...stateFiles(flags)], [...paths, flags.cell, flags.dbc]);
  if (paths.length === 1) return replayOne(paths[0], common, { ...flags, out: outs[0], report: reports[0] });

  const progress = new Progress('replay');
  let done = 0;
  const ofBattery = (battery: string | undefined) =>
    battery !== undefined && { label: `${paths[0]}, battery ${battery}`, reading: { ...common.reading, battery } };
  const jobs = paths.map((path, i) => ({
    ...common,
    path,
    out: outs[i],
    report: reports[i],
    ...ofBattery(batteries?.[i]),
  }));
  const outcomes = await progress.during(replayMany(jobs, () => progress.update(++done / jobs.length)));
  for (const outcome of outcomes) {
    note('error' in outcome ? `error: ${outcome.error}` : `${outcome.file}:`);
    if ('error' in outcome) process.exitCode = 2;
    else noteFindings(outcome, 0);
  }
  if (table) writeAtomically(table, outcomesCsv(outcomes));
  if (flags.json) printJson(outcomes);
  else print(renderTable(outcomeRows(outcomes)));
  if (flags.out === undefined && !flags.json) note('To keep the rows of each log, pass --out FOLDER.');
}

export async function run(paths: string[], flags: Flags): Promise<void> {
  checkStreams(paths, flags);
  const common: CommonJob = {
    cell: await loadCellOf(cellOptions(flags), note),
    model: batteryOptions(flags),
    estimator: estimatorOptions(flags),
    reading: readingOptions(flags),
    horizon_s: flags.horizon,
    truth: flags.truth,
    state: flags.state,
  };
  const ratings = ratingOptions(flags);
  if (Object.keys(ratings).length > 0) checkRatings(reduceBattery(common.cell, common.model), ratings, ratingFlag);
  const isSingle = paths.length === 1 && !isFolder(flags.out) && !isFolder(flags.report);
  try {
    await (isSingle ? replayOne(paths[0], common, flags) : replayBatch(paths, common, flags));
  } catch (error) {
    if (!(error instanceof SeveralBatteries) || paths[0] === '-') throw error;
    const toFolders = [flags.out, flags.report].every((path) => path === undefined || isFolder(path));
    if (!toFolders || flags.state || !(flags.json || flags.out)) {
      throw new InputError(`${error.message} To replay them all, name a folder, as in --out results/.`);
    }
    await replayBatch(
      error.batteries.map(() => paths[0]),
      common,
      flags,
      error.batteries,
    );
  }
}
