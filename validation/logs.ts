// Opens every public log, and compares what the reader understood with a plain reading of known columns.
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { sum } from '../src/cells/curve.js';
import { loadCell } from '../src/cells/load.js';
import { messageOf } from '../src/files/errors.js';
import { openLog } from '../src/logs/open.js';
import { replay, type ReplayJob } from '../src/replay/replay.js';
import { duration } from '../src/report/text.js';
import { Status } from '../src/runtime/index.js';
import { dataPath, numberRows } from './data.js';
import { Extent, plainRows, recipeFor } from './logs-plain.js';
import type { Check, Section } from './section.js';

/** A table of open-circuit voltage and the BPX files are no logs. */
const NO_LOG = /ocv_25degC|\.json$/;
const DLR = 'exports/DLR_time_too_large.bdf.csv';
const PACK = 'exports/pack_8s.log';
const TOLERANCE = 1e-6;
const STATUS_COLUMN = 14;

function filesUnder(folder: string): string[] {
  const names = readdirSync(dataPath(folder), { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name));
  return names.filter((name) => statSync(dataPath(name)).isFile() && !NO_LOG.test(name)).sort();
}

async function extentAsRead(file: string): Promise<{ extent: Extent; dialect: string; positive: string }> {
  // A profile has no voltage to tell its sign, and is read as `simulate` reads it.
  const asProfile = { needsVoltage: false, likelyPositive: { direction: 'discharge', reason: 'a profile' } } as const;
  const log = await openLog(dataPath(file), file.startsWith('profiles') ? asProfile : {});
  const extent = new Extent();
  for await (const samples of log.samples()) {
    for (const sample of samples) extent.add(sample.time_s, sample.current_A, sample.voltage_V, sample.temperature_C);
  }
  return { extent, dialect: log.layout.dialect.name, positive: log.sign.positive };
}

async function compare(file: string) {
  const read = await extentAsRead(file);
  const plain = new Extent();
  for (const [time_s, current_A, voltage_V, temperature_C] of plainRows(dataPath(file), recipeFor(file))) {
    plain.add(time_s, current_A, voltage_V, temperature_C);
  }
  return { file, ...read, difference: read.extent.differenceFrom(plain) };
}

async function jobFor(file: string): Promise<ReplayJob> {
  return { path: dataPath(file), cell: await loadCell('lg-m50'), model: {}, estimator: {}, horizon_s: 10, reading: {} };
}

async function challengeChecks(): Promise<Check[]> {
  const job = await jobFor(DLR);
  const message = await replay(job).then(() => '', messageOf);
  const { duration_s } = await replay({ ...job, reading: { units: { time: 's/3600' } } });
  const last_s = plainRows(job.path, recipeFor(DLR)).at(-1)![0] / 3600;
  const isNamed = /"test_time_second" is far too large.*time=s\/3600/.test(message);
  return [
    { name: 'the DLR file is refused, naming its time column and the remedy', measured: Number(isNamed), atLeast: 1 },
    { name: 'with that remedy, error of its time span, s', measured: Math.abs(duration_s - last_s), atMost: 1 },
  ];
}

/** Its capacity is unknown. It gives over 11 Ah, so three cells of 5 Ah stand in for each of its own. */
async function packChecks(): Promise<Check[]> {
  const folder = mkdtempSync(join(tmpdir(), 'shellgauge-'));
  try {
    const job = { ...(await jobFor(PACK)), model: { parallel: 3 }, out: join(folder, 'pack.csv') };
    const { soc_min } = await replay(job);
    const written = numberRows(job.out);
    const cells = plainRows(job.path, { header: /^Tcnt/, titles: ['V1', 'V2', 'V3', 'V4', 'V5', 'V6', 'V7', 'V8'] });
    const dropouts = written.filter((_, k) => cells[k].some((cell_V) => cell_V < 1 || cell_V > 6));
    const missed = dropouts.filter((row) => !(row[STATUS_COLUMN] & (Status.badCell | Status.badVoltage)));
    return [
      { name: 'the pack log replays cell by cell', measured: Number(Number.isFinite(soc_min)), atLeast: 1 },
      { name: 'its rows with a cell outside 1 to 6 V', measured: dropouts.length, atLeast: 1 },
      { name: 'of those, rows not flagged', measured: missed.length, atMost: 0 },
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function logs(): Promise<Section> {
  const results = [];
  for (const file of ['exports', 'measured', 'profiles'].flatMap(filesUnder)) results.push(await compare(file));
  const groups = new Map<string, typeof results>();
  for (const result of results) {
    const name = result.file.startsWith('exports')
      ? basename(result.file)
      : result.file.split('/').slice(0, -1).join('/');
    groups.set(name, [...(groups.get(name) ?? []), result]);
  }
  const rows = [...groups].map(([name, group]) => [
    name,
    String(group.length),
    [...new Set(group.map(({ dialect }) => dialect))].join(', '),
    [...new Set(group.map(({ positive }) => positive))].join(', '),
    String(sum(group.map(({ extent }) => extent.rows))),
    duration(sum(group.map(({ extent }) => extent.span_s))),
    Math.max(...group.map(({ difference }) => difference)).toExponential(0),
  ]);
  const wrong = results.filter(({ difference }) => !(difference <= TOLERANCE)).map(({ file }) => ` ${file}`);
  const name = `of ${results.length} logs, those whose rows, span, sign or units differ from the plain reading${wrong}`;
  return {
    title: 'Reading public logs',
    header: ['Log or folder', 'Files', 'Dialect', 'Positive', 'Rows', 'Span', 'Relative difference'],
    rows,
    checks: [{ name, measured: wrong.length, atMost: 0 }, ...(await challengeChecks()), ...(await packChecks())],
  };
}
