import { afterEach, expect, test, vi } from 'vitest';
import { connectorFor } from '../../dist/hil/devices/index.js';
import { quickjsTransport } from '../../dist/hil/devices/quickjs.js';
import { processTransport } from '../../dist/hil/devices/transports.js';
import { Link } from '../../dist/hil/link/link.js';
import { workspace } from '../support/cli.js';
import { bench, scenario } from './support.js';

const { folder, path } = workspace();
const on = (device) => bench(scenario(), { connect: connectorFor(device, { timeout_ms: 30_000, baud: 115200 }) });

afterEach(() => vi.unstubAllEnvs());

test('a mistyped device is corrected', () => {
  expect(() => connectorFor('quikjs', {})).toThrow('Did you mean "quickjs"?');
});

test('a script that loops for ever on QuickJS is interrupted', async () => {
  const script = 'var shellgauge = { createAgent: function () { return function () { for (;;); }; } }';
  const link = new Link(await quickjsTransport(script, 20), 20);
  await expect(link.request('HELLO')).rejects.toThrow(/died during HELLO: .*interrupted/);
  await link.close();
});

test('a program that cannot start is a lost device', async () => {
  const link = new Link(processTransport([path('absent')]), 30_000);
  await expect(link.request('HELLO')).rejects.toThrow(/died during HELLO: .*ENOENT/);
  await link.close();
});

test.each([
  ['mujs', /mujs is not installed.*apt-get install mujs$/],
  ['duktape', /cc is not installed.*apt-get install gcc duktape-dev$/],
  ['cortex-m4', /qemu-system-arm is not installed.*apt-get install gcc-arm-none-eabi .*qemu-system-arm/],
])('without its tools, %s gives the install command', async (device, message) => {
  vi.stubEnv('PATH', folder);
  await expect(on(device)).rejects.toThrow(message);
});

test('a serial line that is not there is named, with what to check', async () => {
  await expect(on(`serial:${path('tty')}`)).rejects.toThrow(/tty: cannot open the serial line.*dialout/);
});
