// npm run bench [engines|models|host|logs]: speeds and sizes, side by side in one run. It judges nothing.
import { cpus } from 'node:os';
import { loadCell } from '../src/cells/load.js';
import { reduceBattery } from '../src/cells/reduce/index.js';
import { InputError } from '../src/files/errors.js';
import { renderTable } from '../src/report/text.js';
import { bundleEs5 } from '../targets/es5/bundle.js';
import { baseline, estimator, family, modelAlone, type Contender } from './contenders.js';
import type { Engine } from './engines.js';
import { helpOverBareNode_ms, plantSpeed } from './host.js';
import { allocations, cost, garbage, heap } from './measure.js';
import { replaySpeed, SHAPES } from './shapes.js';

const ENGINES: Engine[] = ['node', 'duktape', 'cortex-m4'];
const ROUNDS = 4;
const TEN_C = { maxDischarge_A: 50, maxCharge_A: 50 };
const short = (value: number): string => (Number.isNaN(value) ? '-' : String(Number(value.toPrecision(3))));
const table = (title: string, rows: string[][]): void => console.log(`\n${title}\n${renderTable(rows)}`);

/** An engine that is not installed is said once, and left out. */
const missing = new Set<string>();
async function unlessMissing<Result>(job: Promise<Result>): Promise<Result | undefined> {
  return job.catch((error: unknown) => {
    if (!(error instanceof InputError && error.message.includes('is not installed'))) throw error;
    if (!missing.has(error.message)) console.log(error.message);
    return void missing.add(error.message);
  });
}

/** A shared machine runs slow for seconds at a time, so each job keeps its best of several rounds through them all. */
async function bestOfRounds(jobs: (() => Promise<number>)[]): Promise<number[]> {
  const best = jobs.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, job] of jobs.entries()) best[i] = Math.min(best[i], await job());
  }
  return best;
}

async function engines(): Promise<void> {
  const contenders: [string, Contender, Engine[], boolean][] = [
    ['lumped 3RC', estimator(), ENGINES, true],
    ['lumped 3RC, ratings at 10C', estimator({}, TEN_C), ENGINES, true],
    ['lumped shell, 5 layers', estimator({ model: 'shell', order: 5 }), ENGINES, true],
    ['family lfp, 280 Ah', await family('lfp', 280), ENGINES, true],
    // Too slow to count on the emulator.
    ['4 zones', estimator({ zones: 4 }), ['node', 'duktape'], true],
    ['2RC EKF, unrolled by hand', baseline('unrolled', 'UnrolledFilter'), ENGINES, false],
    ['2RC EKF, textbook matrices', baseline('matrix', 'MatrixFilter'), ENGINES, false],
    ['2RC EKF, npm kalman-filter', baseline('package', 'PackageFilter'), ['node'], false],
  ];
  const rows = [['', 'Node, us', 'Duktape, us', 'Cortex-M4 (emulated), thousand instructions']];
  for (const [name, contender, where, hasLimits] of contenders) {
    const costs = [];
    for (const engine of ENGINES)
      costs.push(where.includes(engine) ? await unlessMissing(cost(engine, contender, hasLimits)) : undefined);
    rows.push([`${name}: step`, ...costs.map((one) => short((one?.step ?? NaN) / 1000))]);
    if (hasLimits) rows.push([`${name}: powerLimits`, ...costs.map((one) => short((one?.limits ?? NaN) / 1000))]);
  }
  table('Cost of one call', rows);
  const memory = await unlessMissing(heap(estimator()));
  table('Size, lumped 3RC with lg-m50', [
    ['ES5 bundle, bytes', String((await bundleEs5(reduceBattery(await loadCell('lg-m50')))).length)],
    ['live heap above the bare engine, bytes', String(memory?.first_B ?? '-')],
    ['each further estimator, bytes', String(memory?.further_B ?? '-')],
    ['allocations on Duktape in 100,000 samples', String((await unlessMissing(allocations(estimator()))) ?? '-')],
    ['garbage on Node, bytes a sample', (await garbage(estimator())).toFixed(2)],
  ]);
}

async function models(): Promise<void> {
  const step_us =
    (contender: Contender, engine: Engine, series = 1) =>
    async (): Promise<number> =>
      ((await unlessMissing(cost(engine, contender, false, series)))?.step ?? NaN) / 1000;
  const alone: [string, Contender][] = [
    ['conventional 2RC circuit', baseline('circuit', 'CircuitModel', 2)],
    ['conventional 4RC circuit', baseline('circuit', 'CircuitModel', 4)],
    ['fitted cell, 5-layer shell', modelAlone('panasonic-18650pf', { model: 'shell', order: 5 })],
    ['shell, 5 layers', modelAlone('lg-m50', { model: 'shell', order: 5 })],
    ['shell, 10 layers', modelAlone('lg-m50', { model: 'shell' })],
    ['3RC', modelAlone('lg-m50', {})],
    ['Pade, order 4', modelAlone('lg-m50', { model: 'pade' })],
    ['2 zones', modelAlone('lg-m50', { zones: 2 })],
    ['4 zones', modelAlone('lg-m50', { zones: 4 })],
    ['4P of the six-zone blend', modelAlone('lg-m50t', { parallel: 4, interconnect_ohm: 0.001 })],
  ];
  const onNode = await bestOfRounds(alone.map(([, contender]) => step_us(contender, 'node')));
  const onDuktape = await bestOfRounds(alone.slice(1, 4).map(([, contender]) => step_us(contender, 'duktape')));
  const [one, few, many] = await bestOfRounds(
    [1, 16, 512].map((series) => step_us(estimator({ series }), 'node', series)),
  );
  table('One step of a model alone, us', [
    ['', 'Node', 'Duktape'],
    ...alone.map(([name], i) => [name, short(onNode[i]), short(onDuktape[i - 1] ?? NaN)]),
  ]);
  table('Series packs, Node', [
    ['16 cells, us', short(few)],
    ['512 cells, us', short(many)],
    ['each further cell, % of one full step', short((100 * (many - few)) / 496 / one)],
  ]);
}

async function host(): Promise<void> {
  const { discharge_ms, drive_ms } = await plantSpeed();
  const rows = [
    ['P2D, 1C discharge, ms', short(discharge_ms)],
    ['P2D, an hour of 1 Hz drive, ms', short(drive_ms)],
    ['shellgauge --help over bare Node, ms', short(helpOverBareNode_ms())],
  ];
  table('On the host', rows);
}

async function logs(): Promise<void> {
  const rows = [['', 'one million rows', 'ten million rows']];
  for (const [name, write] of Object.entries(SHAPES)) {
    const results = [await replaySpeed(write, 1e6), await replaySpeed(write, 1e7)];
    rows.push([name, ...results.map((one) => `${short(one.rowsPerSecond)} a second, ${short(one.peak_MB)} MB`)]);
  }
  table('Replay', rows);
}

console.log(`Node ${process.version}, ${cpus()[0].model}`);
for (const part of [engines, models, host, logs])
  if (process.argv.length < 3 || process.argv.includes(part.name)) await part();
