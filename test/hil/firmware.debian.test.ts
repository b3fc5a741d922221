import { execFileSync, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { connectorFor } from '../../dist/hil/devices/index.js';
import { buildFirmware } from '../../dist/targets/cortex-m/firmware.js';
import { workspace } from '../support/cli.js';
import { bench, scenario } from './support.js';

const { folder, path, run } = workspace();
const on = (device, given, timeout_ms = 30_000) =>
  bench(given, { connect: connectorFor(device, { timeout_ms, baud: 115200 }), timeout_ms });
const bundle = (out, ...flags) => run(['bundle', '--cell', 'lg-m50', '--target', 'cortex-m4', '--out', out, ...flags]);

let firmware;
beforeAll(async () => void (firmware = await buildFirmware()), 900_000);

test('the firmware fits 256 KB of flash, and its stack and heap lie within 384 KB of RAM', () => {
  const tool = (name) => execFileSync(`arm-none-eabi-${name}`, [firmware], { encoding: 'utf8' });
  const [code_B, data_B] = tool('size').match(/\d+/g).map(Number);
  const offset_B = (symbol) => parseInt(tool('nm').match(new RegExp(`(\\w+) . ${symbol}\n`))[1], 16) - 0x20000000;
  expect(code_B + data_B).toBeLessThanOrEqual(256 * 1024);
  expect(offset_B('stack_top')).toBeGreaterThan(0);
  expect(offset_B('heap_end')).toBeLessThanOrEqual(384 * 1024);
});

test('a bundled image, flashed and reached through a serial line, gives what Node gives', async () => {
  expect(bundle('script.bin')).toMatchObject({ status: 0, stderr: expect.stringContaining(firmware) });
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

test.each([['lfp', '--capacity', '280', '--series', '16'], ['a123-lfp'], ['lg-m50t']])('%s fits', (...flags) => {
  const { status, stderr } = run(['bundle', '--cell', ...flags, '--target', 'cortex-m4', '--out', 'fits.bin']);
  expect(status, stderr).toBe(0);
});

test('a pack that does not fit is named as the cause', () => {
  expect(bundle('pack.bin', '--series', '512').stderr).toMatch(/A pack of this many cells needs more RAM.*384 KB/);
});

test('a script too large for the RAM is refused by bundle, and named as the cause by the bench', async () => {
  const { status, stderr } = run('bundle --cell lg-m50t --zones 32 --target cortex-m4 --out zoned.bin'.split(' '));
  expect([status, existsSync(path('zoned.bin'))]).toEqual([2, false]);
  expect(stderr).toMatch(/no memory left.*memory\.ld/);
  const zoned = scenario({ cell: 'lg-m50t', device: { zones: 32 } });
  expect((await on('cortex-m4', zoned)).cause).toMatch(/died.*no memory left/);
});
