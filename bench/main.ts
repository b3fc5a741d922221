// npm run bench [board|profile|weights|engines|sizes|models|host|logs|--against FOLDER]: speeds and sizes, side by side in one run.
// It judges nothing.
import { cpus } from 'node:os';
import { afterStartSource, countBattery, countScript, type Counts } from '../hil/cost/counts.js';
import type { Battery } from '../src/cells/reduce/index.js';
import { InputError } from '../src/files/errors.js';
import { renderTable } from '../src/report/text.js';
import { bundleEs5 } from '../targets/es5/bundle.js';
import { baseline, battery, gauge, modelAlone, type Contender } from './contenders.js';
import type { Engine } from './engines.js';
import { helpOverBareNode_ms, plantSpeed } from './host.js';
import { allocations, cost, garbage, heap } from './measure.js';
import { profileOf, type Job } from './profile.js';
import { replayAgainst, replaySpeed, SHAPES } from './shapes.js';
import { codeShares } from './weights.js';

const ROUNDS = 4;
const BATTERIES: [string, Battery][] = [
  ['one lg-m50', await battery('lg-m50')],
  ['one lfp', await battery('lfp', {}, 280)],
  ['16 lfp', await battery('lfp', { series: 16 }, 280)],
  ['96 lg-m50', await battery('lg-m50', { series: 96 })],
  ['96 nmc', await battery('nmc', { series: 96 }, 150)],
];
const BASELINES: [string, Contender][] = [
  ['2RC EKF, unrolled by hand', baseline('unrolled', 'UnrolledFilter')],
  ['2RC EKF, textbook matrices', baseline('matrix', 'MatrixFilter')],
];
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

async function board(): Promise<void> {
  const rows = [
    ['', 'mean step', 'worst in steady running', 'mean when upset', 'first', 'worst', 'mean powerLimits', 'worst'],
  ];
  const add = (name: string, counts: Counts | undefined): void => {
    if (counts) rows.push([name, ...Object.values(counts).map((count: number) => short(count / 1000 || NaN))]);
  };
  for (const [name, one] of BATTERIES) {
    add(name, await unlessMissing(countBattery(one)));
    add('  with boundedStep', await unlessMissing(countBattery({ ...one, ratings: { boundedStep: true } })));
  }
  for (const [name, { source, loop }] of BASELINES)
    add(name, await unlessMissing(countScript(`${await source('cortex-m4')};${loop}`)));
  table('Thousands of instructions on the emulated Cortex-M4', rows);
}

async function profile(): Promise<void> {
  for (const [name, one] of BATTERIES.slice(1, 3)) {
    const contender = gauge(one, { keepsNames: true });
    const afterStart = afterStartSource(one, contender.loop);
    const jobs: [string, string, Job][] = [
      ['a step', afterStart, 'step'],
      ['powerLimits', afterStart, 'limits'],
      ['the first step', '', 'first'],
    ];
    for (const [title, before, job] of jobs) {
      const rows = await unlessMissing(profileOf(contender, before, job));
      if (rows) table(`${name}, ${title}, on the emulated Cortex-M4`, rows);
    }
  }
}

async function weights(): Promise<void> {
  table("Shares of the runtime's minified code, for a pack of fitted cells", await codeShares());
}

async function engines(): Promise<void> {
  const zoned = gauge(await battery('lg-m50', { zones: 4 }));
  const gauges = [...BATTERIES.map(([name, one]) => [name, gauge(one)] as const), ['4 zones', zoned] as const];
  const rows = [['', 'Node: step', 'powerLimits', 'Duktape: step', 'powerLimits']];
  const add = async (name: string, contender: Contender, where: Engine[], hasLimits: boolean): Promise<void> => {
    const row = [name];
    for (const engine of where) {
      const { step = NaN, limits = NaN } = (await unlessMissing(cost(engine, contender, hasLimits))) ?? {};
      row.push(short(step / 1000), short(limits / 1000));
    }
    rows.push([...row, '-', '-'].slice(0, rows[0].length));
  };
  for (const [name, contender] of gauges) await add(name, contender, ['node', 'duktape'], true);
  for (const [name, contender] of BASELINES) await add(name, contender, ['node', 'duktape'], false);
  await add('2RC EKF, npm kalman-filter', baseline('package', 'PackageFilter'), ['node'], false);
  table('Cost of one call, us', rows);
}

async function sizes(): Promise<void> {
  const rows = [
    ['', 'ES5 bundle', 'heap on the board', 'each further one', 'Duktape allocations', 'Node garbage a sample'],
  ];
  for (const [name, one] of BATTERIES) {
    const contender = gauge(one);
    const memory = await unlessMissing(heap(contender));
    const made = await unlessMissing(allocations(contender, 25));
    const cells = [(await bundleEs5(one)).length, memory?.first_B, memory?.further_B, made];
    rows.push([name, ...cells.map((cell) => String(cell ?? '-')), (await garbage(contender)).toFixed(2)]);
  }
  table('Sizes, in bytes', rows);
}

async function models(): Promise<void> {
  const step_us = (contender: Contender, engine: Engine) => async (): Promise<number> =>
    ((await unlessMissing(cost(engine, contender, false)))?.step ?? NaN) / 1000;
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
  table('One step of a model alone, us', [
    ['', 'Node', 'Duktape'],
    ...alone.map(([name], i) => [name, short(onNode[i]), short(onDuktape[i - 1] ?? NaN)]),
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
const against = process.argv.indexOf('--against');
if (against > 0) table('Replay, side by side', await replayAgainst(process.argv[against + 1]));
for (const part of [board, profile, weights, engines, sizes, models, host, logs])
  if (process.argv.length < 3 || process.argv.includes(part.name)) await part();
