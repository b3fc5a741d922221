import { closeSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { run as runReplay } from '../../dist/src/cli/commands/replay.js';
import { captured } from '../support/cli.js';
import { csvOf, DRIVE, replayer } from './support.js';

const { play, run, write, path, folder } = replayer();
const replay = (args, options) => run(['replay', ...args.split(' '), '--cell', 'lg-m50'], options);
const read = (name) => readFileSync(path(name), 'utf8');
const [FIRST, SECOND] = [DRIVE.slice(0, 400), DRIVE.slice(400, 800)];
write('day1.csv', csvOf(FIRST));
write('day2.csv', csvOf(SECOND));
write('bad.csv', 'time,voltage\n0,3.7\n');

/** The command without a process of its own, which is several times quicker. */
const inProcess = (logs, flags) => captured(() => runReplay(logs.map(path), { cell: 'lg-m50', horizon: 10, ...flags }));

test('gzip on standard input, longer than the survey, gives rows and notes on their own streams', async () => {
  const log = csvOf(DRIVE.concat(DRIVE, DRIVE));
  const { status, stdout, stderr } = replay('-', { input: gzipSync(log, { level: 0 }) });
  expect(status).toBe(0);
  expect(stdout === (await play(log)).text).toBe(true);
  expect(stderr).toMatch(/standard input:\n.*gzip.*\n.*current "current_A" in A.*\n.*positive on discharge \(voltage/);
  expect(stderr).toContain('2 badTime: time missing or running backwards (first at line 3613)');
});

test('--json prints a summary and nothing else', async () => {
  const summary = JSON.parse((await inProcess(['day1.csv'], { json: true, truth: 'true_soc' })).stdout);
  expect(summary).toMatchObject({ rows: 400, duration_s: 399, current_sign: 'discharge', warnings: [] });
  expect(summary.soc).toBeCloseTo(FIRST.at(-1).true_soc, 1);
  expect(summary.truth.from_s).toBe(300);
});

test('one bad file among many does not stop the rest', async () => {
  const flags = { out: path('many'), report: path('many') };
  const { status, stdout, stderr } = await inProcess(['day1.csv', 'bad.csv', 'day2.csv'], flags);
  expect(status).toBe(2);
  expect(stderr).toContain(`error: ${path('bad.csv')} line 1: no current column`);
  expect(stdout).toMatch(/day1.csv +400 .* ok\n.*bad.csv .* failed\n.*day2.csv +400 .* ok/);
  expect(readdirSync(path('many')).sort()).toEqual(['day1.csv', 'day1.html', 'day2.csv', 'day2.html', 'summary.csv']);
  expect(read('many/day2.csv')).toBe((await play(SECOND)).text);
  expect(read('many/summary.csv')).toMatch(/bad.csv",+failed,".*bad.csv line 1/);
});

test('many files with --state run in order, as one', async () => {
  await inProcess(['day1.csv', 'day2.csv'], { state: path('s.state'), out: path('chain') });
  const whole = await play(FIRST.concat(SECOND));
  expect(read('chain/day1.csv') + read('chain/day2.csv').replace(/.*\n/, '')).toBe(whole.text);
});

test.each([
  [['day1.csv'], { out: path('day1.csv') }],
  [['day1.csv'], { report: path('day1.csv') }],
  [['day1.csv'], { state: path('day1.csv') }],
  [['day2.csv', 'day1.csv'], { out: folder }],
])('an input is never written over: case %#', async (logs, flags) => {
  await expect(inProcess(logs, flags)).rejects.toThrow('would overwrite the input');
  expect(read('day1.csv')).toBe(csvOf(FIRST));
});

test('nor is the file behind standard input', () => {
  const input = openSync(path('day1.csv'), 'r');
  const { status } = replay('- --out day1.csv', { stdio: [input, 'pipe', 'pipe'] });
  closeSync(input);
  expect([status, read('day1.csv')]).toEqual([2, csvOf(FIRST)]);
});

test('rows and JSON cannot share standard output', async () => {
  await expect(inProcess(['day1.csv'], { json: true, out: '-' })).rejects.toThrow('cannot share');
});
