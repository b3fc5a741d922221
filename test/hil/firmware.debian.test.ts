import { execFileSync, spawn } from 'node:child_process';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { runsIn } from '../../dist/hil/cost/ram.js';
import { connectorFor } from '../../dist/hil/devices/index.js';
import { loadCell, reduceBattery } from '../../dist/src/index.js';
import { duktapeScript } from '../../dist/targets/agent/script.js';
import { emulatorCommand } from '../../dist/targets/cortex-m/emulator.js';
import { buildFirmware, buildImage } from '../../dist/targets/cortex-m/firmware.js';
import { workspace } from '../support/cli.js';
import { bench, scenario } from './support.js';

const { folder, path, run } = workspace();
const on = (device, given, timeout_ms = 30_000) =>
  bench(given, { connect: connectorFor(device, { timeout_ms, baud: 115200 }), timeout_ms });
const bundle = (out, ...flags) => run(['bundle', '--cell', 'lg-m50', '--target', 'cortex-m4', '--out', out, ...flags]);

let firmware;
beforeAll(async () => void (firmware = await buildFirmware(128)), 900_000);

test('the firmware fits 256 KB of flash, and its stack and heap lie within the RAM that it was built for', () => {
  const tool = (name) => execFileSync(`arm-none-eabi-${name}`, [firmware], { encoding: 'utf8' });
  const [code_B, data_B] = tool('size').match(/\d+/g).map(Number);
  const offset_B = (symbol) => parseInt(tool('nm').match(new RegExp(`(\\w+) . ${symbol}\n`))[1], 16) - 0x20000000;
  expect(code_B + data_B).toBeLessThanOrEqual(256 * 1024);
  expect(offset_B('stack_top')).toBeGreaterThan(0);
  expect(offset_B('heap_end')).toBe(128 * 1024);
});

test('a bundled image, flashed and reached through a serial line, gives what Node gives', async () => {
  const { status, stderr } = bundle('script.bin', '--ram', '128');
  expect(status, stderr).toBe(0);
  expect(stderr).toContain(firmware);
  expect(stderr).toContain(`${Math.ceil(statSync(path('script.bin')).size / 1024)} KB for the script`);
  expect(stderr).toMatch(/RAM +\d\d KB.*\n +step +[\d,]+ instructions on average.*[\d,]+ at worst/);
  const board = `-machine mps2-an386 -display none -monitor none -serial pty -kernel ${firmware}`.split(' ');
  const flash = ['-device', 'loader,file=script.bin,addr=0x40000,force-raw=on'];
  const emulator = spawn('qemu-system-arm', [...board, ...flash], { cwd: folder });
  onTestFinished(() => void emulator.kill('SIGKILL'));
  let said = '';
  for (const stream of [emulator.stdout, emulator.stderr]) stream.on('data', (text) => (said += text));
  const [line] = await vi.waitUntil(() => said.match(/\/dev\/pts\/\d+(?=\s)/), { timeout: 60_000 });
  const [node, serial] = [await on('node', scenario()), await on(`serial:${line}`, scenario(), 10_000)];
  expect(serial.verdict).toMatchObject({ passed: true, samples: 31, device: { engine: 'cortex-m4' } });
  expect(serial.verdict.figures.leastFinalSoc).toBeCloseTo(node.verdict.figures.leastFinalSoc, 9);
});

test('a cell with six zones runs, saves and restores in 128 KB', async () => {
  const battery = reduceBattery(await loadCell('lg-m50t'));
  const image = await buildImage(await duktapeScript(battery, 'cortex-m4', 'instructions'));
  expect(await runsIn(image, battery, 128)).toBe(true);
});

test('a pack that does not fit is refused by bundle with the RAM that it needs, and the bench names the cause', async () => {
  const { status, stderr } = bundle('pack.bin', '--series', '16', '--ram', '64');
  expect([status, existsSync(path('pack.bin'))]).toEqual([2, false]);
  expect(stderr).toMatch(/pack of 16 cells needs \d\d KB of RAM, and the board has 64 KB.*--ram \d\d or more/);
  const connect = connectorFor('cortex-m4', { timeout_ms: 30_000, ram_KB: 64 });
  expect((await bench(scenario({ pack: { series: 16 } }), { connect })).cause).toMatch(/no memory left.*--ram/);
});

test.each([
  ['an empty flash', (image) => image.fill(0), /no script is flashed/],
  ['an image of another format', (image) => image.fill(0xbf, 4, 5), /no script for this firmware.*bundle it again/],
  ['an image for another address', (image) => image.fill(9, 10, 11), /no script for this address.*memory\.ld/],
])('the firmware says what is wrong with %s', async (_, spoil, message) => {
  const image = await buildImage('print(1)');
  writeFileSync(image, spoil(readFileSync(image)));
  const [command, ...args] = await emulatorCommand(image, 128);
  expect(execFileSync(command, args, { encoding: 'utf8', timeout: 60_000 })).toMatch(message);
});

test('--ram and --bounded-step are refused where they would be ignored', () => {
  expect(run('hil drive --device serial:tty --bounded-step'.split(' ')).stderr).toMatch(/Give it to bundle/);
  expect(run('bundle --cell lg-m50 --ram 128 --out a.js'.split(' ')).stderr).toMatch(/Pass --target cortex-m4/);
  expect(run('hil drive --device node --ram 128'.split(' ')).stderr).toMatch(/Pass --device cortex-m4/);
});
