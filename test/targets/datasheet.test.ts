// A battery known by its datasheet in every host, each of which must also keep its long snapshot.
import { mkdirSync, readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { createPack, loadCell } from '../../dist/src/index.js';
import { BatteryKind } from '../../dist/targets/live-battery.js';
import { loadConfig } from '../../dist/targets/mqtt/config.js';
import { Fleet } from '../../dist/targets/mqtt/fleet.js';
import { GaugeNode } from '../../dist/targets/node-red/node.js';
import { workspace } from '../support/cli.js';
import { runPlugin } from './ovms/on-node.js';
import { gatewayConfig } from './mqtt/samples.js';

const work = workspace();
const read = (name) => readFileSync(work.path(name), 'utf8');
const SERIES = 96;
const LONG_B = 8192;
const CELLS_V = new Array(SERIES).fill(3.28);
const SAMPLE = { time_s: 0, current_A: 0, voltage_V: SERIES * 3.28, temperature_C: 25, cells_V: CELLS_V };
const BATTERY = { cell: 'lfp', capacity_Ah: 280, maxVoltage_V: 3.6, series: SERIES, readings: 'cells' };

/** The host's report must be the library's, and its snapshot one that the library takes. */
async function expectAsLibrary(report, snapshot) {
  const cell = await loadCell('lfp', { capacity_Ah: 280, maxVoltage_V: 3.6 });
  const [stepped, restored] = [0, 1].map(() => createPack(cell, { series: SERIES }));
  stepped.step(0, 0, SAMPLE.voltage_V, 25, CELLS_V);
  restored.restore(snapshot);
  expect(snapshot.length).toBeGreaterThan(LONG_B);
  expect(restored.soc).toBeCloseTo(stepped.soc, 9);
  expect(report).toMatchObject({
    state: 'ok',
    charge_limit_A: expect.closeTo(stepped.powerLimits(10).charge_A, 3),
    energy_Wh: expect.closeTo(stepped.energy_Wh, 3),
  });
}

async function openFleet(battery, stateFile = 'fleet.json') {
  const config = await loadConfig(work.write('gateway.json', JSON.stringify(gatewayConfig({ battery, stateFile }))));
  const kind = await BatteryKind.load(config.battery, config.fields, 'gateway.json: battery');
  const [publish, log] = [vi.fn(), vi.fn()];
  return { fleet: new Fleet(config, kind, publish, log), publish, log };
}

test('the gateway takes it, even beside a folder of the same name', async () => {
  mkdirSync(work.path('lfp'));
  const { fleet, publish } = await openFleet(BATTERY);
  fleet.receive('shed', JSON.stringify(SAMPLE), JSON.parse);
  fleet.save();
  expect((await openFleet(BATTERY)).log).not.toHaveBeenCalled();
  await expectAsLibrary(publish.mock.lastCall[1], JSON.parse(read('fleet.json')).batteries[0][1].snapshot);
});

test("the gateway's capacity is the whole battery's, whatever is in parallel", async () => {
  const energies_Wh = [];
  for (const parallel of [1, 4]) {
    const { fleet, publish } = await openFleet({ ...BATTERY, parallel }, `${parallel}p.json`);
    fleet.receive('shed', JSON.stringify(SAMPLE), JSON.parse);
    energies_Wh.push(publish.mock.lastCall[1].energy_Wh);
  }
  expect(energies_Wh[1] / energies_Wh[0]).toBeCloseTo(1, 4);
});

test.each([
  [{ cell: 'lfp' }, /gateway.json: battery: lfp: .*capacity_Ah/],
  [{ cell: 'lfp', capacity: 280 }, /battery.capacity: unknown key/],
  [{ cell: 'lfp', capacity_Ah: -1 }, /battery.capacity_Ah: expected/],
  [{ ...BATTERY, maxVoltage_V: 58.4 }, /gateway.json: battery: lfp: .*looks like a pack's/],
])('the gateway refuses %j', async (battery, message) => {
  await expect(openFleet(battery)).rejects.toThrow(message);
});

test("Node-RED takes it as the form's text, with fields left empty", async () => {
  const form = { ...BATTERY, capacity_Ah: '280', maxVoltage_V: '3.6', minVoltage_V: '', currentSign: 'charge' };
  const host = { send: vi.fn(), status: vi.fn(), warn: vi.fn() };
  const start = (changes) => GaugeNode.start({ ...form, ...changes }, host, work.path('node.json'));
  const node = await start();
  const report = node.receive(SAMPLE);
  node.close();
  (await start()).close();
  expect(host.warn).not.toHaveBeenCalled();
  await expectAsLibrary(report, JSON.parse(read('node.json')).snapshot);
  await expect(start({ capacity_Ah: '' })).rejects.toThrow(/settings: lfp: .*rated capacity/);
});

test('the OVMS plugin has it built in', async () => {
  const flags = ['--cell', 'lfp', '--capacity', '280', '--max-voltage', '3.6', '--series', `${SERIES}`];
  await work.call(['bundle', ...flags, '--target', 'ovms', '--out', 'plugin.js']);
  const metrics = { 'v.b.current': 0, 'v.b.voltage': SAMPLE.voltage_V, 'v.b.temp': 25, 'v.b.c.voltage': CELLS_V };
  const steps = [
    { time_s: 0, event: 'ticker.1' },
    { time_s: 1, metrics, event: 'ticker.1', call: 'report' },
    { time_s: 1, call: 'save' },
  ];
  const records = runPlugin(read('plugin.js'), steps);
  const first = (kind) => records.find((record) => record.kind === kind).value;
  await expectAsLibrary(first('result'), first('save').data);
});
