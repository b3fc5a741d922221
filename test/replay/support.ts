import { readFileSync } from 'node:fs';
import { loadCell } from '../../dist/src/cells/load.js';
import { packagePath } from '../../dist/src/files/package.js';
import { replay } from '../../dist/src/replay/replay.js';
import { csvRows, workspace } from '../support/cli.js';

const cell = await loadCell('lg-m50');

/** An hour's drive of the P2D plant, a row a second, with its true SoC. */
export const DRIVE = csvRows(readFileSync(packagePath('examples/drive.csv'), 'utf8').replace(/^#.*\n/, ''));

export function csvOf(rows) {
  return `${[Object.keys(rows[0]), ...rows.map(Object.values)].join('\n')}\n`;
}

/** Call at the top level of a test file. Adds `play`, which replays rows or text in this process. */
export function replayer() {
  const space = workspace();
  async function play(log, settings = {}) {
    const path = space.write('log.csv', typeof log === 'string' ? log : csvOf(log));
    const job = { cell, model: {}, estimator: {}, horizon_s: 10, reading: {}, out: space.path('out.csv') };
    const summary = await replay({ path, ...job, ...settings });
    const text = readFileSync(job.out, 'utf8');
    return { summary, text, rows: csvRows(text) };
  }
  return { ...space, play };
}
