import { readFileSync } from 'node:fs';
import { parse } from 'acorn';
import { beforeAll, describe, expect, test } from 'vitest';
import { loadCell, reduceCell } from '../../../dist/src/index.js';
import { buildHost } from '../../../dist/targets/duktape/host.js';
import { workspace } from '../../support/cli.js';
import { NO_ESTIMATE } from '../mqtt/samples.js';
import { activityAt, PARALLEL, sampleMetrics, SERIES, simulateDay, START_SOC } from './day.js';
import { buildModuleHost } from './module-host.js';
import { asking, runOnDuktape, ticks } from './on-duktape.js';

const work = workspace();
const HEAP_B = 512 * 1024;
const STATE_PATH = '/store/usr/shellgauge.state';
const STREAM = 'stream usr.shellgauge.update';
const RECORD_HEAD = '*-Shellgauge,0,86400,';
const ONLINE = { ...sampleMetrics(0, 3.8), 's.v3.connected': true };
const plugins = {};
let host, moduleHost;

beforeAll(async () => {
  [host, moduleHost] = await Promise.all([buildHost(), buildModuleHost()]);
  for (const name of ['pack', 'extremes', 'cells', 'fitted']) {
    const [cell, readings] = name === 'fitted' ? ['panasonic-18650pf', 'cells'] : ['lg-m50', name];
    const pack = ['--series', `${SERIES}`, '--parallel', `${PARALLEL}`, '--readings', readings];
    await work.call(['bundle', '--cell', cell, ...pack, '--target', 'ovms', '--out', 'plugin.js']);
    plugins[name] = readFileSync(work.path('plugin.js'), 'utf8');
  }
}, 900_000);

/** Boots the stand-in with a plugin. Gives a function that lists what the plugin did, by kind. */
const boot = (plugin, steps, setup = {}, command = (scripts) => [host, ...scripts]) =>
  runOnDuktape(command, plugin, steps, setup).did;
const values = (records) => records.map(({ value }) => value);
const lastReport = (plugin, steps, setup) => boot(plugin, asking(steps, { call: 'report' }), setup)('result')[0].value;

/** The reports that reached the broker, read as the manual says. */
const mqttReports = (did) =>
  values(did('mqtt'))
    .filter(({ topic }) => topic.startsWith('notify/data/usr/shellgauge/report/'))
    .map(({ payload }) => JSON.parse(payload.replace(RECORD_HEAD, '')));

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
    expect([...did('print'), ...did('uncaught')]).toEqual([]);
  });
});

describe("on a 32-bit processor, with the heap counted in the module's blocks", () => {
  const cappedAt = (cap_B) => (scripts) => moduleHost(['--cap', `${cap_B}`, ...scripts]);

  test.for(['pack', 'extremes', 'cells', 'fitted'])(
    'it loads, saves and restores %s in 512 KB',
    async (readings, { annotate }) => {
      const metrics = { ...ONLINE, 'v.b.c.voltage': Array(SERIES).fill(3.8) };
      const steps = asking(ticks(0, 30, metrics), { call: 'save', weigh: true });
      const [{ value: saved }] = boot(plugins[readings], steps, {}, cappedAt(HEAP_B))('save');
      const flashFile = work.write('flash.state', saved.data);
      const did = boot(plugins[readings], steps, { flashFile }, cappedAt(HEAP_B));
      await annotate(`heap ${did('heap')[0].value} bytes, snapshot ${saved.data.length}`);
      expect(did('print')).toEqual([]);
      expect(did('result')).toMatchObject([{ value: true }]);
      expect(did(STREAM).at(-1).value.state).toBe('ok');
    },
  );

  test('a heap that is too small is told to the owner, with the remedy', () => {
    const did = boot(plugins.cells, ticks(0, 3, ONLINE), {}, cappedAt(0.75 * HEAP_B));
    expect(values(did('mqtt'))).toMatchObject([{ payload: expect.stringMatching(/heap is full.*duktape.heapsize/) }]);
  });
});

test('is ES5, and its command reports no estimate before there are metrics', () => {
  const [{ declarations }] = parse(plugins.cells, { ecmaVersion: 5 }).body;
  for (const { value } of declarations[0].init.elements) parse(value, { ecmaVersion: 5 });
  const did = boot(plugins.cells, asking(ticks(0, 3, {}), { command: 'usr shellgauge' }));
  expect(JSON.parse(did('reply')[0].value)).toMatchObject({ state: 'waiting', ...NO_ESTIMATE });
});

test.each(['cells', 'extremes'])('finds a low cell from %s, and still knows it after a reboot', (readings) => {
  const cells_V = Array.from({ length: SERIES }, (_, k) => (k === 40 ? 3.74 : 3.8));
  const steps = ticks(0, 120, { ...sampleMetrics(0, 3.8), 'v.b.c.voltage': cells_V });
  const did = boot(plugins[readings], asking(asking(steps, { call: 'report' }), { call: 'save' }));
  const [{ value: before }] = did('result');
  expect(before.soc - before.soc_min).toBeGreaterThan(0.03);
  const [{ value: saved }] = did('save');
  // No cell's voltage is given after the reboot, so only the file can tell of the low one.
  const after = lastReport(plugins[readings], ticks(0, 3), { files: { [saved.path]: saved.data } });
  expect(after.soc_min).toBeCloseTo(before.soc_min, 2);
});

test.each(['driving', 'charging'])('does not save while %s, even when asked', (activity) => {
  const steps = ticks(0, 3, sampleMetrics(0, 3.8, activity));
  const did = boot(plugins.pack, asking(steps, { call: 'save' }));
  expect(did('result')).toMatchObject([{ value: false }]);
  expect(did('save')).toEqual([]);
});

test('has saved a drive when the module is shut down a second after it', () => {
  const drive = ticks(0, 120, sampleMetrics(3, 3.7, 'driving'));
  const steps = asking(asking([...drive, ...ticks(120, 1)], { call: 'report' }), { event: 'system.shuttingdown' });
  const did = boot(plugins.pack, steps);
  const [{ value: saved }] = did('save');
  const after = lastReport(plugins.pack, ticks(0, 2), { files: { [saved.path]: saved.data } });
  expect(after.soc).toBeCloseTo(did('result')[0].value.soc, 2);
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

test('takes its settings', () => {
  const config = { 'usr shellgauge.maxdischarge': '60', 'usr shellgauge.maxcharge': '0' };
  const report = lastReport(plugins.pack, ticks(0, 5), { config });
  expect(report).toMatchObject({ state: 'ok', discharge_limit_A: 60, charge_limit_A: 0 });
});

describe('an error', () => {
  const ALERT = 'notify/alert/usr/shellgauge/error';
  const alerts = (did) => values(did('mqtt')).filter(({ topic }) => topic === ALERT);

  test.each([
    [{ config: { 'usr shellgauge.horizon': '10 s' } }, /"10 s" is no number.*config set usr shellgauge.horizon/],
    [{ config: { 'usr shellgauge.float': '5' } }, /float_V must be a number.*config list usr/],
  ])('in a setting is logged once, sent as an alert, and given by the command and to scripts', (setup, cause) => {
    const did = boot(plugins.pack, asking(ticks(0, 3, ONLINE), { command: 'usr shellgauge', call: 'report' }), setup);
    const told = expect.stringMatching(cause);
    expect(alerts(did)).toMatchObject([{ payload: told }]);
    for (const kind of ['print', 'reply', 'uncaught']) expect(values(did(kind))).toEqual([told]);
  });

  test('names the firmware that is needed', () => {
    const did = boot(plugins.pack, ticks(0, 3, ONLINE), { isOldFirmware: true });
    expect(alerts(did)).toMatchObject([{ payload: expect.stringContaining('needs firmware 3.3.005 or later') }]);
  });

  test('in each tick is told once, takes the limits to zero, and is recovered from', () => {
    const failing = ticks(5, 30, { ...ONLINE, 'v.b.current': 'throws' });
    const did = boot(plugins.pack, [...ticks(0, 5, ONLINE), ...failing, ...ticks(35, 5, ONLINE)]);
    expect(values(did('print'))).toEqual(['shellgauge failed in a tick: no value for v.b.current\n']);
    expect(alerts(did)).toHaveLength(1);
    expect(did('uncaught')).toEqual([]);
    expect(mqttReports(did).slice(-2)).toMatchObject([{ state: 'stale', ...NO_ESTIMATE }, { state: 'ok' }]);
  });

  test('in reading the state is logged, and the estimate starts afresh', () => {
    const did = boot(plugins.pack, ticks(0, 3), { loadError: 'read error' });
    expect(values(did('print'))).toEqual([expect.stringContaining(`${STATE_PATH}: read error`)]);
    expect(did(STREAM).at(-1).value.state).toBe('ok');
  });
});

describe('MQTT', () => {
  test('gets the report each minute, as the web pages do', () => {
    const did = boot(plugins.pack, ticks(0, 130, ONLINE));
    const sent = mqttReports(did);
    expect(did('mqtt').map(({ time_s }) => time_s)).toEqual([1, 61, 121]);
    expect(sent.at(-1)).toEqual(did(STREAM).at(-1).value);
  });

  test('gets it at the pace that is set, or never', () => {
    const sent = (pace) =>
      boot(plugins.pack, ticks(0, 12, ONLINE), { config: { 'usr shellgauge.mqtt': pace } })('mqtt');
    expect([sent('5').length, sent('0').length]).toEqual([3, 0]);
  });

  test('has nothing pile up in the module while it is not connected', () => {
    const did = boot(plugins.pack, [...ticks(0, 70), ...ticks(70, 2, ONLINE)]);
    expect(did('queued')).toEqual([]);
    expect(did('mqtt')).toMatchObject([{ time_s: 70 }]);
  });

  test('gets a report whose faults would make it too long for the firmware, with those that fit', () => {
    const faulty = { ...ONLINE, 'v.b.current': 1e7, 'v.b.voltage': 1e7, 'v.b.temp': 1e7 };
    const did = boot(plugins.cells, asking(ticks(0, 2, faulty), { call: 'report' }));
    const [sent, whole] = [mqttReports(did).at(-1), did('result')[0].value];
    expect((RECORD_HEAD + JSON.stringify(whole)).length).toBeGreaterThan(1024);
    expect(sent.faults.length).toBeGreaterThan(0);
    expect(sent).toEqual({ ...whole, faults: whole.faults.slice(0, sent.faults.length) });
  });
});

test("the store's folder has all that the firmware fetches, and its module runs", async () => {
  const bundle = (out) => work.call(['bundle', '--cell', 'lg-m50', '--target', 'ovms-store', '--out', out]);
  await expect(bundle('plugin.js')).rejects.toThrow(/plugin.js: it is a file/);
  await bundle('store');
  const fetched = (path) => readFileSync(work.path(`store/${path}`), 'utf8');
  expect(fetched('plugins.rev')).toMatch(/^\S+\n$/);
  const [manifest] = JSON.parse(fetched('plugins.json'));
  const { name, prerequisites, elements, ...others } = manifest;
  // The firmware refuses any other key, and any of these that is not text.
  const texts = ['title', 'description', 'group', 'info', 'maintainer', 'version'];
  expect(others).toEqual(Object.fromEntries(texts.map((key) => [key, expect.any(String)])));
  expect([name, prerequisites]).toEqual(['shellgauge', ['ovms>=3.3.005']]);
  expect(JSON.parse(fetched(`${name}/${name}.json`))).toEqual(manifest);
  expect(elements).toMatchObject([{ type: 'module' }]);
  const steps = ticks(0, 3, { 'v.b.current': 0, 'v.b.voltage': 3.8, 'v.b.temp': 25 });
  expect(lastReport(fetched(`${name}/${elements[0].path}`), steps).state).toBe('ok');
});
