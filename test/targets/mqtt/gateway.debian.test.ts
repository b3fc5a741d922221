import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../../dist/src/files/package.js';
import { until } from './processes.js';
import { AT_REST, DRIVE, NO_ESTIMATE } from './samples.js';
import { Site } from './site.js';

test('follows a drive that comes with other names, units and sign', async () => {
  const site = await Site.open();
  await site.startGateway({
    fields: {
      currentSign: 'charge',
      current: { name: 'Dc/0/Current', unit: 'mA' },
      voltage: { name: 'u', unit: '0.01V' },
      temperature: { name: 't', unit: 'K' },
      time: { name: 'ms', unit: 'ms' },
    },
    battery: { cell: 'lg-m50', series: 14, parallel: 4, stale_s: 600 },
  });
  const rows = DRIVE.slice(0, 1200);
  const reports = await site.ask(
    'shed',
    rows.map((row) => ({
      Dc: [{ Current: -4000 * row.current_A }],
      u: String(1400 * row.voltage_V),
      t: row.temperature_C + 273.15,
      ms: 1000 * row.time_s,
    })),
  );
  expect(Math.abs(reports.at(-1).soc - rows.at(-1).true_soc)).toBeLessThan(0.02);
  expect(reports.at(-1).status).toBe(0);
  expect(reports.at(-1).discharge_limit_W / reports.at(-1).discharge_limit_A).toBeGreaterThan(14 * 3);
});

test('the example configuration keeps batteries apart', async () => {
  const site = await Site.open();
  const { input, fields, battery } = JSON.parse(readFileSync(packagePath('targets/mqtt/gateway.json'), 'utf8'));
  await site.startGateway({ input, fields, battery });
  const [[low], [high]] = await Promise.all([
    site.ask('low', [{ current: 0, voltage: 16 * 3.0, temperature: 20 }]),
    site.ask('high', [{ current: 0, voltage: 16 * 3.55, temperature: 20 }]),
  ]);
  expect(low.soc).toBeLessThan(0.25);
  expect(high.soc).toBeGreaterThan(0.85);
});

test('gives zero limits and no SoC before the first good sample, and when input stops', async () => {
  const site = await Site.open();
  await site.startGateway({ input: { topic: 'bms/battery/sample' }, battery: { cell: 'lg-m50', stale_s: 2 } });
  await until(() => site.reports('battery', 'waiting').length === 1);
  site.send('battery', { ...AT_REST, voltage_V: 7 });
  await until(() => site.reports('battery', 'waiting').length === 2);
  const [good] = await site.ask('battery', [AT_REST]);
  expect(good.discharge_limit_A).toBeGreaterThan(0);
  const stale = await until(() => site.reports('battery', 'stale')[0]);
  for (const report of [...site.reports('battery', 'waiting'), stale]) expect(report).toMatchObject(NO_ESTIMATE);
  expect((await site.ask('battery', [{ ...AT_REST, time_s: 3 }]))[0].soc).toBeCloseTo(good.soc, 2);
});

test('counts and drops bad messages, keeps to its caps, and makes no path of a topic', async () => {
  const site = await Site.open();
  await site.client.publishAsync('bms/old/sample', JSON.stringify(AT_REST), { retain: true, qos: 1 });
  const gateway = await site.startGateway({ maxBatteries: 3, maxMessage_B: 200 });
  for (const text of ['{"current_A":', '', 'null', '[]', '{"current_A":"high"}']) site.send('a', text);
  site.send('a', { ...AT_REST, padding: 'x'.repeat(200) });
  for (const name of ['', 'a b', '..\\..\\up', 'x'.repeat(65)]) site.send(name, AT_REST);
  for (const name of ['..', '__proto__', 'a', 'fourth']) site.send(name, AT_REST);
  await until(() => site.reports('a', 'ok').length === 1);
  await site.ask('a', [AT_REST]);
  expect(await site.finish(gateway)).toEqual({
    code: 0,
    batteries: 3,
    samples: 4,
    dropped: { retained: 1, unreadable: 2, noSample: 3, tooLarge: 1, badName: 4, tooManyBatteries: 1 },
  });
  expect(gateway.output.match(/Dropped a message/g)).toHaveLength(6);
  expect([...site.savedStates().keys()]).toEqual(['..', '__proto__', 'a']);
  const files = readdirSync(site.folder, { recursive: true }).sort();
  expect(files).toEqual([
    'gateway.json',
    'mosquitto.conf',
    'state',
    'state/gateway.json',
    'state/gateway.json.journal',
  ]);
});

test('leaves a will when it is killed, and no limit for a later subscriber', async () => {
  const site = await Site.open();
  const gateway = await site.startGateway();
  await site.availabilityIs('online');
  await site.ask('a', [AT_REST]);
  await gateway.stop('SIGKILL');
  await site.availabilityIs('offline');
  const retained = new Map();
  const late = await site.listen(retained);
  // The answer to a second request comes after all that the first one brought.
  await late.subscribeAsync('nothing');
  expect([...retained]).toEqual([['shellgauge/availability', ['offline']]]);
});

test('saves and zeroes its limits on a signal, and goes on from there as if unbroken', async () => {
  const site = await Site.open();
  const first = await site.startGateway();
  const unbroken = await site.ask('unbroken', DRIVE.slice(0, 400));
  await site.ask('a', DRIVE.slice(0, 300));
  expect(await site.finish(first)).toMatchObject({ code: 0, samples: 700 });
  expect(site.reports('a', 'stale')).toMatchObject([NO_ESTIMATE]);
  const second = await site.startGateway();
  expect(await until(() => site.reports('a', 'waiting')[0])).toMatchObject(NO_ESTIMATE);
  expect(await site.ask('a', DRIVE.slice(300, 400))).toEqual(unbroken.slice(300));
  expect(await second.stop('SIGINT')).toBe(0);
});

test('waits for a broker, finds it again after a restart, and can stop without one', async () => {
  const site = await Site.open();
  await site.broker.stop();
  const gateway = site.launch();
  await gateway.says('ECONNREFUSED');
  for (const round of [1, 2]) {
    await site.startBroker();
    await gateway.says('Reading ', round);
    await until(() => site.payloads('availability').filter((word) => word === 'online').length === round);
    await site.ask(`round${round}`, [AT_REST]);
    await site.broker.stop('SIGKILL');
    await gateway.says('Trying again', round + 1);
  }
  expect(await gateway.stop()).toBe(0);
  expect([...site.savedStates().keys()]).toEqual(['round1', 'round2']);
});

test.each([
  [{ broker: { url: 'mqtt://me:made-up@127.0.0.1' } }, 'SHELLGAUGE_MQTT_PASSWORD'],
  [{ stateFile: 'gateway.json' }, 'would overwrite the input'],
  [{ battery: { cell: 'lg-m5' } }, 'gateway.json: battery: "lg-m5" is neither'],
])('exits with 2 for %j, and repeats no password', async (changes, message) => {
  const gateway = (await Site.open()).launch(changes);
  expect(await gateway.exitCode()).toBe(2);
  expect(gateway.output).toContain(message);
  expect(gateway.output).not.toContain('made-up');
});
