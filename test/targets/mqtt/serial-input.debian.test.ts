import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { expect, test } from 'vitest';
import { start, until } from './processes.js';
import { AT_REST } from './samples.js';
import { Site } from './site.js';

/** Two joined terminals: the gateway reads "line", and the test writes to the other. */
async function plugIn(site) {
  const ends = ['line', 'monitor'].map((name) => `pty,raw,echo=0,link=${site.path(name)}`);
  const socat = start('socat', ['-d', '-d', ...ends]);
  await socat.says('starting data transfer loop');
  const write = (text) => {
    const monitor = openSync(site.path('monitor'), constants.O_WRONLY | constants.O_NOCTTY);
    writeSync(monitor, text);
    closeSync(monitor);
  };
  return { write, unplug: socat.stop };
}

test('reads JSON lines in pieces, through noise and overlong lines', async () => {
  const site = await Site.open();
  const cable = await plugIn(site);
  const input = { serial: { path: site.path('line') }, nameField: 'id' };
  const gateway = await site.startGateway({ input, maxMessage_B: 200 });
  await site.availabilityIs('online');
  const line = (id) => JSON.stringify({ id, ...AT_REST });
  cable.write(`\x00\x7f boot\r\n${'x'.repeat(1000)}\n${line('../a/#')}\n${line(1)}\r\n${line(2).slice(0, 30)}`);
  await until(() => site.reports('1', 'ok')[0]);
  cable.write(`${line(2).slice(30)}\r`);
  expect(await until(() => site.reports('2', 'ok')[0])).toEqual(site.reports('1', 'ok')[0]);
  const dropped = { unreadable: 1, tooLarge: 1, badName: 1 };
  expect(await site.finish(gateway)).toEqual({ code: 0, batteries: 2, samples: 2, dropped });
});

test('reads columns, skips a half line, and opens the line again when it comes back', async () => {
  const site = await Site.open();
  const serial = { path: site.path('line'), baud: 9600, columns: ['time_s', 'current_A', 'voltage_V'] };
  const gateway = site.launch({ input: { serial } });
  await gateway.says('cannot open the serial line');
  await site.availabilityIs('online');
  for (const round of [1, 2]) {
    const cable = await plugIn(site);
    await gateway.says('Reading ', round);
    cable.write(`0;0;4.1\n${round};0\n${round};0;3.8\n`);
    await until(() => site.reports('battery', 'ok').length >= round);
    await cable.unplug();
    await gateway.says('cannot open the serial line', round + 1);
  }
  expect(await site.finish(gateway)).toEqual({ code: 0, batteries: 1, samples: 2, dropped: { unreadable: 2 } });
  expect(site.reports('battery', 'ok')[0].soc).toBeLessThan(0.7);
});
