import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { parse } from 'acorn';
import { beforeAll, describe, expect, test } from 'vitest';
import { packagePath } from '../../../dist/src/files/package.js';
import { loadCell, reduceCell } from '../../../dist/src/index.js';
import { buildHost } from '../../../dist/targets/duktape/host.js';
import { workspace } from '../../support/cli.js';
import { NO_ESTIMATE } from '../mqtt/samples.js';
import { activityAt, PARALLEL, sampleMetrics, SERIES, simulateDay, START_SOC } from './day.js';
import { buildModuleHost } from './module-host.js';
import { readRecords } from './on-node.js';

const work = workspace();
const HEAP_B = 512 * 1024;
const STATE_PATH = '/store/usr/shellgauge.state';
const STREAM = 'stream usr.shellgauge.update';
const plugins = {};
let host, moduleHost;

beforeAll(async () => {
  [host, moduleHost] = await Promise.all([buildHost(), buildModuleHost()]);
  for (const readings of ['pack', 'extremes', 'cells']) {
    const pack = ['--series', `${SERIES}`, '--parallel', `${PARALLEL}`, '--readings', readings];
    work.run(['bundle', '--cell', 'lg-m50', ...pack, '--target', 'ovms', '--out', 'plugin.js']);
    plugins[readings] = readFileSync(work.path('plugin.js'), 'utf8');
  }
}, 900_000);

/** Boots the stand-in with a plugin. Gives a function that lists what the plugin did, by kind. */
function boot(plugin, steps, setup = {}, command = (scripts) => [host, ...scripts]) {
  // As `require` does, it holds the text while it compiles a wrapped copy and runs that.
  const script = `var setup = ${JSON.stringify({ config: {}, files: {}, ...setup })}, text = ${JSON.stringify(plugin)};
    function loadPlugin(exports) {
      (0, eval)('(function (exports) {' + text + '\\n})')(exports);
      text = undefined;
    }`;
  const [program, ...args] = command([work.write('setup.js', script), packagePath('test/targets/ovms/stand-in.js')]);
  const input = steps.map((step) => `${JSON.stringify(step)}\n`).join('');
  const run = spawnSync(program, args, { input, encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (run.status !== 0) throw new Error(`${run.stdout.slice(-300)}${run.stderr}`);
  const records = readRecords(run.stdout.trimEnd().split('\n'));
  return (kind) => records.filter((record) => record.kind === kind);
}

const ticks = (from_s, count, metrics = sampleMetrics(0, 3.8)) =>
  Array.from({ length: count }, (_, i) => ({ time_s: from_s + i, metrics, event: 'ticker.1' }));
const asking = (steps, request) => [...steps, { time_s: steps.at(-1).time_s, ...request }];
const lastReport = (plugin, steps, setup) => boot(plugin, asking(steps, { call: 'report' }), setup)('result')[0].value;

describe('a day of ticks, some dropped', () => {
  let day, did;
  beforeAll(() => {
    day = simulateDay(work);
    did = boot(plugins.pack, day.steps);
  }, 300_000);

  test('keeps SoC within a point of a count of the charge', async ({ annotate }) => {
    const { capacity_As } = reduceCell(await loadCell('lg-m50'));
    const counted = (time_s) => START_SOC - day.drawn_As[Math.floor(time_s)] / capacity_As;
    const estimates = did(STREAM).filter(({ value }) => value.state === 'ok');
    const worst = Math.max(...estimates.map(({ time_s, value }) => Math.abs(value.soc - counted(time_s))));
    const dropped = day.steps.filter(({ event }) => !event).length;
    await annotate(`${dropped} ticks dropped, largest error ${(100 * worst).toFixed(2)} points`);
    expect(estimates.length).toBeGreaterThan(5000);
    expect(counted(19 * 3600)).toBeLessThan(0.3);
    expect(worst).toBeLessThan(0.01);
  });

  test('has a flat heap', async ({ annotate }) => {
    const heaps_B = did('heap').map(({ value }) => value);
    const [{ value: bare_B }] = boot('', [{ time_s: 0, weigh: true }])('heap');
    await annotate(`heap from ${Math.min(...heaps_B)} to ${Math.max(...heaps_B)} bytes; ${bare_B} without the plugin`);
    expect(heaps_B).toHaveLength(24);
    // Less than a byte for each 40 ticks, and the stand-in's own strings vary by some hundreds.
    expect(Math.max(...heaps_B) - Math.min(...heaps_B)).toBeLessThan(2048);
  });

  test('saves once after each drive or charge, and never during one', () => {
    const hours = did('save').map(({ time_s }) => Math.floor(time_s / 900) / 4);
    expect(hours.filter((hour) => hour > 7)).toEqual([8, 17.75, 22.5]);
    // Before the first drive: the first estimate, and at most once more as it settles.
    expect(hours[0]).toBe(0);
    expect(hours.length).toBeLessThanOrEqual(5);
    for (const { time_s } of did('save')) expect(activityAt(Math.floor(time_s))).toBe('parked');
  });

  test('says once that the sleeping car is stale, and raises an event with each report', () => {
    const stale = did(STREAM).filter(({ value }) => value.state === 'stale');
    expect(stale).toMatchObject([{ value: NO_ESTIMATE }]);
    expect(stale[0].time_s - 10 * 3600).toBeLessThan(20);
    expect(did('event').map(({ time_s }) => time_s)).toEqual(did(STREAM).map(({ time_s }) => time_s));
    expect(did('print')).toEqual([]);
  });
});

describe("on a 32-bit processor, with the heap counted in the module's blocks", () => {
  const cappedAt = (cap_B) => (scripts) => moduleHost(['--cap', `${cap_B}`, ...scripts]);

  test.for(['pack', 'extremes', 'cells'])(
    'it loads, saves and restores %s in 512 KB',
    async (readings, { annotate }) => {
      const metrics = { ...sampleMetrics(0, 3.8), 'v.b.c.voltage': Array(SERIES).fill(3.8) };
      const steps = asking(ticks(0, 30, metrics), { call: 'save', weigh: true });
      const [{ value: saved }] = boot(plugins[readings], steps, {}, cappedAt(HEAP_B))('save');
      const did = boot(plugins[readings], steps, { files: { [saved.path]: saved.data } }, cappedAt(HEAP_B));
      await annotate(`heap ${did('heap')[0].value} bytes, snapshot ${saved.data.length}`);
      expect(did('print')).toEqual([]);
      expect(did('result')).toMatchObject([{ value: true }]);
      expect(did(STREAM).at(-1).value.state).toBe('ok');
    },
  );

  test('a heap that is too small is caught', () => {
    expect(() => boot(plugins.cells, ticks(0, 3), {}, cappedAt(0.75 * HEAP_B))).toThrow(/alloc failed|DoubleError/);
  });
});

test('is ES5, and its command reports no estimate before there are metrics', () => {
  const [{ declarations }] = parse(plugins.cells, { ecmaVersion: 5 }).body;
  parse(declarations[0].init.value, { ecmaVersion: 5 });
  const did = boot(plugins.cells, asking(ticks(0, 3, {}), { command: 'usr shellgauge' }));
  expect(JSON.parse(did('print')[0].value)).toMatchObject({ state: 'waiting', ...NO_ESTIMATE });
});

test.each(['cells', 'extremes'])('finds a low cell from %s, and still knows it after a reboot', (readings) => {
  const cells_V = Array.from({ length: SERIES }, (_, k) => (k === 40 ? 3.74 : 3.8));
  const steps = ticks(0, 120, { ...sampleMetrics(0, 3.8), 'v.b.c.voltage': cells_V });
  const did = boot(plugins[readings], asking(steps, { event: 'system.shuttingdown', call: 'report' }));
  const [{ value: before }] = did('result');
  expect(before.soc - before.soc_min).toBeGreaterThan(0.03);
  const [{ value: saved }] = did('save');
  // No cell's voltage is given after the reboot, so only the file can tell of the low one.
  const after = lastReport(plugins[readings], ticks(0, 3), { files: { [saved.path]: saved.data } });
  expect(after.soc_min).toBeCloseTo(before.soc_min, 2);
});

test.each(['driving', 'charging'])('does not save while %s, even when asked or shutting down', (activity) => {
  const steps = ticks(0, 3, sampleMetrics(0, 3.8, activity));
  const did = boot(plugins.pack, asking(steps, { event: 'system.shuttingdown', call: 'save' }));
  expect(did('result')).toMatchObject([{ value: false }]);
  expect(did('save')).toEqual([]);
});

test('says why a state cannot be read or written, and goes on', () => {
  const did = boot(plugins.pack, ticks(0, 1300), { files: { [STATE_PATH]: 'SG1.cut' }, saveError: 'No space left' });
  const failed = expect.stringContaining('No space left');
  expect(did('print').map(({ value }) => value)).toEqual([expect.stringContaining('cut short'), failed, failed]);
  expect(did(STREAM).at(-1).value.state).toBe('ok');
});

test('allows no charge without a temperature or a stand-in, or without the cells that it was built for', () => {
  const steps = ticks(0, 3, { ...sampleMetrics(0, 3.8), 'v.b.temp': undefined });
  const faults = [expect.stringContaining('"v.b.temp" is missing')];
  expect(lastReport(plugins.pack, steps)).toMatchObject({ state: 'ok', charge_limit_A: 0, faults });
  const config = { 'usr shellgauge.temperature': '20' };
  expect(lastReport(plugins.pack, steps, { config }).charge_limit_A).toBeGreaterThan(0);
  const short = ticks(0, 3, { ...sampleMetrics(0, 3.8), 'v.b.c.voltage': [3.8, 3.8, 3.8] });
  expect(lastReport(plugins.cells, short)).toMatchObject({
    charge_limit_A: 0,
    soc_min: null,
    faults: [expect.stringContaining('"v.b.c.voltage" is no list of 96 voltages')],
  });
});

test('takes its settings, and names one that is no number', () => {
  const config = { 'usr shellgauge.maxdischarge': '60', 'usr shellgauge.maxcharge': '0' };
  const report = lastReport(plugins.pack, ticks(0, 5), { config });
  expect(report).toMatchObject({ state: 'ok', discharge_limit_A: 60, charge_limit_A: 0 });
  const mistyped = { config: { 'usr shellgauge.horizon': '10 s' } };
  expect(() => boot(plugins.pack, ticks(0, 1), mistyped)).toThrow(
    /"10 s" is no number.*config set usr shellgauge.horizon/,
  );
});
