import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../../dist/src/files/package.js';
import { loadConfig } from '../../../dist/targets/mqtt/config.js';
import { workspace } from '../../support/cli.js';
import { gatewayConfig } from './samples.js';

const work = workspace();
const written = (changes) => work.write('gateway.json', JSON.stringify(gatewayConfig(changes)));
const withCells = { currentSign: 'charge', cells: { name: 'cells_V' } };
const columns = (...names) => ({ serial: { path: 'line', columns: names } });

test("finds files from the configuration's folder", async () => {
  work.write('mine.json', '{}');
  const broker = { url: 'mqtts://127.0.0.1', caFile: 'ca.pem' };
  const input = { serial: { path: 'line' } };
  expect(await loadConfig(written({ broker, input, battery: { cell: 'mine.json' } }))).toMatchObject({
    input: { serial: { path: work.path('line') } },
    broker: { caFile: work.path('ca.pem') },
    battery: { cell: work.path('mine.json') },
    stateFile: work.path('state/gateway.json'),
  });
});

test("the manual's configuration is the packaged example", async () => {
  const [, json] = /```json\n(.*?)```/s.exec(readFileSync(packagePath('docs/gateway.md'), 'utf8'));
  const example = await loadConfig(packagePath('targets/mqtt/gateway.json'));
  expect(await loadConfig(work.write('manual.json', json))).toEqual(example);
});

test.each([
  [{ version: 2 }, 'Upgrade Shellgauge'],
  [{ stateFile: undefined, statefile: 'a' }, 'Did you mean "stateFile"?'],
  [{ broker: { url: '127.0.0.1:1883' } }, 'broker.url: it is no broker address'],
  [{ broker: { url: 'mqtt://127.0.0.1', caFile: 'ca.pem' } }, 'not encrypted'],
  [{ broker: { url: 'mqtts://127.0.0.1', certFile: 'me.pem' } }, 'certFile and keyFile go together'],
  [{ input: {} }, 'either a topic or a serial line'],
  [{ input: { topic: 'a', serial: { path: 'line' } } }, 'either a topic or a serial line'],
  ...['', 'bms/#', 'bms/+/+', 'bms/a+', '$share/g/bms/+'].map((topic) => [{ input: { topic } }, 'input.topic']),
  [{ input: columns('time_s', 'amps', 'voltage_V') }, 'none is named "current_A"'],
  [{ input: columns('cells_V'), battery: { cell: 'lg-m50', readings: 'cells' } }, 'send JSON lines'],
  [{ fields: withCells, battery: { cell: 'lg-m50', series: 4 } }, 'Set battery.readings'],
  [{ fields: withCells, battery: { cell: 'lg-m50', readings: 'cells' } }, 'Set battery.series'],
  [{ fields: {} }, 'fields.currentSign: missing'],
  [{ fields: { currentSign: 'charge', current: { name: 'i', unit: 'V' } } }, 'fields.current.unit: no unit of current'],
  [{ battery: { cell: 'lg-m50', series: 513 } }, 'battery.series'],
  [{ outputPrefix: 'a/+' }, 'outputPrefix'],
  [{ save_s: 1e7 }, 'save_s'],
])('refuses %j', async (changes, message) => {
  const { message: said } = await loadConfig(written(changes)).catch((error) => error);
  expect(said).toContain(message);
  expect(said).toContain('gateway.json');
});
