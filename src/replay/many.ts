import { availableParallelism } from 'node:os';
import { basename, join } from 'node:path';
import { Piscina } from 'piscina';
import { textField } from '../files/csv-writer.js';
import { messageOf } from '../files/errors.js';
import { tidyOnExit } from '../files/output.js';
import { packagePath } from '../files/package.js';
import { fixed } from '../report/text.js';
import type { ReplayJob } from './replay.js';
import attempt, { type Outcome } from './worker.js';

export const SUMMARY_FILE = 'summary.csv';

/** An output path in `folder` for each log. Logs of one name, from different folders, are numbered. */
export function outputPaths(logs: string[], folder: string, extension: string, batteries?: string[]): string[] {
  const taken = new Set([SUMMARY_FILE]);
  return logs.map((log, i) => {
    const own =
      log === '-'
        ? 'stdin'
        : basename(log)
            .replace(/\.gz$/i, '')
            .replace(/(?<=.)\.[^.]*$/, '');
    const stem = batteries ? `${own}-battery-${batteries[i].replace(/[^\w-]+/g, '-').slice(-60)}` : own;
    let name = `${stem}${extension}`;
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${stem}-${copy}${extension}`;
    taken.add(name.toLowerCase());
    return join(folder, name);
  });
}

/** Logs that share a state are one series, and run in order. Others run side by side. */
export async function replayMany(jobs: ReplayJob[], finished: (outcome: Outcome) => void): Promise<Outcome[]> {
  const told = (outcome: Outcome): Outcome => {
    finished(outcome);
    return outcome;
  };
  if (jobs.some((job) => job.state !== undefined || job.path === '-')) {
    const outcomes: Outcome[] = [];
    for (const job of jobs) outcomes.push(told(await attempt(job)));
    return outcomes;
  }
  for (const path of jobs.flatMap((job) => [job.out, job.report])) if (path) tidyOnExit(path);
  const threads = Math.min(jobs.length, availableParallelism());
  const pool = new Piscina({
    filename: packagePath('dist/src/replay/worker.js'),
    minThreads: threads,
    maxThreads: threads,
  });
  try {
    const crashed = (job: ReplayJob) => (error: unknown) => ({
      file: job.path,
      error: `${job.path}: ${messageOf(error)}`,
    });
    return await Promise.all(jobs.map((job) => pool.run(job).catch(crashed(job)).then(told)));
  } finally {
    await pool.destroy();
  }
}

const HEADER = [
  'file',
  'rows',
  'duration_s',
  'soc_start',
  'soc',
  'soc_sigma',
  'voltage_rms_V',
  'truth_rms_points',
  'result',
];

export function outcomeRows(outcomes: Outcome[]): string[][] {
  const row = (outcome: Outcome): string[] => {
    if ('error' in outcome) return [outcome.file, ...HEADER.slice(2).map(() => '-'), 'failed'];
    const fractions = [outcome.soc_start, outcome.soc, outcome.soc_sigma, outcome.voltage_rms_V].map((value) =>
      fixed(value, 4),
    );
    const result = outcome.warnings.length > 0 ? 'warning' : 'ok';
    return [
      outcome.file,
      String(outcome.rows),
      fixed(outcome.duration_s, 0),
      ...fractions,
      fixed(outcome.truth?.rms_points, 2),
      result,
    ];
  };
  return [HEADER, ...outcomes.map(row)];
}

export function outcomesCsv(outcomes: Outcome[]): string {
  const lines = outcomeRows(outcomes)
    .slice(1)
    .map(([file, ...rest], i) => {
      const outcome = outcomes[i];
      const message = 'error' in outcome ? outcome.error : outcome.warnings.join('; ');
      return [textField(file), ...rest.map((field) => (field === '-' ? '' : field)), textField(message)].join(',');
    });
  return `${[[...HEADER, 'message'].join(','), ...lines].join('\n')}\n`;
}
