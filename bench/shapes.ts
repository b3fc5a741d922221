// The speed and the memory of `replay` on long logs of each shape.
import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileWriter, parquetWriteRows } from 'hyparquet-writer';
import { SAMPLES } from '../hil/cost/workload.js';
import { InputError } from '../src/files/errors.js';
import { packagePath } from '../src/files/package.js';
import { scratchPath } from '../targets/toolchain.js';
import { WORKLOAD } from './contenders.js';

type Row = Record<(typeof TITLES)[number], number>;
/** Writes a log of `count` rows. `rowAt` gives any sample of the workload. */
type Writer = (path: string, count: number, rowAt: (index: number) => Row) => void | Promise<void>;

const TITLES = ['time_s', 'current_A', 'voltage_V', 'temperature_C'] as const;
const BATCH_LINES = 50_000;
const CLI = 'dist/src/cli/main.js';
const METER = 'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))';

function text(header: string, lineAt: (line: number, count: number, rowAt: (index: number) => Row) => string): Writer {
  return (path, count, rowAt) => {
    writeFileSync(path, header);
    for (let first = 0; first < count; first += BATCH_LINES) {
      const length = Math.min(BATCH_LINES, count - first);
      appendFileSync(path, Array.from({ length }, (_, k) => `${lineAt(first + k, count, rowAt)}\n`).join(''));
    }
  };
}

function inverterFrame({ time_s, current_A, voltage_V, temperature_C }: Row): string {
  const data = Buffer.alloc(6);
  [100 * voltage_V, -10 * current_A, 10 * temperature_C].forEach((value, k) =>
    data.writeInt16LE(Math.round(value), 2 * k),
  );
  return `(${time_s.toFixed(6)}) can0 356#${data.toString('hex')}`;
}

export const SHAPES: Record<string, Writer> = {
  CSV: text(`${TITLES}\n`, (line, _, rowAt) => Object.values(rowAt(line)).join()),
  'CSV, newest first': text(`${TITLES}\n`, (line, count, rowAt) => Object.values(rowAt(count - 1 - line)).join()),
  'long table, one signal after another': text('time_s,name,value\n', (line, count, rowAt) => {
    const each = Math.ceil(count / 3);
    const [row, name] = [rowAt(line % each), TITLES[1 + Math.floor(line / each)]];
    return `${row.time_s},${name},${row[name]}`;
  }),
  'JSON lines': text('', (line, _, rowAt) => JSON.stringify(rowAt(line))),
  candump: text('', (line, _, rowAt) => inverterFrame(rowAt(line))),
  'Parquet, in groups of 100,000 rows': (path, count, rowAt) => {
    function* rows(): Generator<Row> {
      for (let index = 0; index < count; index++) yield rowAt(index);
    }
    const columns = TITLES.map((name) => ({ name, type: 'DOUBLE' as const }));
    return parquetWriteRows({ writer: fileWriter(path), rows: rows(), columns, rowGroupSize: 100_000 });
  },
};

async function writeLog(write: Writer, count: number): Promise<string> {
  const log = scratchPath('log');
  await write(log, count, (index) => {
    const [dt_s, current_A, voltage_V, temperature_C] = WORKLOAD.slice(
      4 * (index % SAMPLES),
      4 * (index % SAMPLES) + 4,
    );
    // The workload's intervals are 1 s with a jitter.
    return { time_s: Math.round(1e4 * (index + dt_s)) / 1e4, current_A, voltage_V, temperature_C };
  });
  return log;
}

/** To a CSV with power limits, start-up included. */
function timeReplay(cli: string, log: string): { wall_s: number; cpu_s: number; peak_MB: number } {
  const out = scratchPath('out.csv');
  const command = [cli, 'replay', log, '--cell', 'lg-m50', '--out', out];
  const start_ms = performance.now();
  const output = execFileSync(process.execPath, ['--import', METER, ...command], { stdio: 'pipe' }).toString();
  const wall_s = (performance.now() - start_ms) / 1000;
  rmSync(out);
  const usage = JSON.parse(output.trim().split('\n').at(-1)!) as NodeJS.ResourceUsage;
  return { wall_s, cpu_s: (usage.userCPUTime + usage.systemCPUTime) / 1e6, peak_MB: usage.maxRSS / 1024 };
}

export async function replaySpeed(write: Writer, count: number): Promise<{ rowsPerSecond: number; peak_MB: number }> {
  const log = await writeLog(write, count);
  const { wall_s, peak_MB } = timeReplay(packagePath(CLI), log);
  rmSync(log);
  return { rowsPerSecond: count / wall_s, peak_MB };
}

/** A table of this checkout's speed and another's on one CSV log. They take turns, and each keeps its best round. */
export async function replayAgainst(checkout: string | undefined, count = 1e6, rounds = 4): Promise<string[][]> {
  const clis = [packagePath(CLI), resolve(checkout ?? '', CLI)];
  if (checkout === undefined || !existsSync(clis[1])) {
    throw new InputError(`--against needs the folder of a checkout that has ${CLI}. Run "npm ci" there first.`);
  }
  const log = await writeLog(SHAPES.CSV, count);
  const runs = Array.from({ length: rounds }, () => clis.map((cli) => timeReplay(cli, log)));
  rmSync(log);
  const row = (title: string, clock: 'wall_s' | 'cpu_s'): string[] => {
    const [ours, theirs] = clis.map((_, k) => count / Math.min(...runs.map((round) => round[k][clock])));
    return [title, ours.toFixed(0), theirs.toFixed(0), (ours / theirs).toFixed(2)];
  };
  return [
    ['', 'this checkout', checkout, 'ratio'],
    row('rows a second', 'wall_s'),
    row('rows a second of CPU', 'cpu_s'),
  ];
}
