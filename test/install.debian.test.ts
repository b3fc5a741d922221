import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { rollup } from 'rollup';
import { beforeAll, describe, expect, test } from 'vitest';
import { packagePath } from '../dist/src/files/package.js';
import { loadCell, reduceCell } from '../dist/src/index.js';
import { csvRows, workspace } from './support/cli.js';
import { gitUrl, install, INSTALL_MS, runIn, tarball } from './targets/node-red/packed.js';

const work = workspace();

/** `Same` is false for `any`, so this compiles only if the types really arrived. */
const CONSUMER = `
import { createEstimator, loadCell, reduceCell } from 'shellgauge';
import { createEstimator as onDevice, type Estimator } from 'shellgauge/runtime';
type Same<A, B> = 0 extends 1 & A ? false : [A] extends [B] ? true : false;
const cell = await loadCell('lg-m50');
const host = createEstimator(cell, { soc: 0.7 });
const device: Estimator = onDevice(reduceCell(cell), { soc: 0.7 });
for (const estimator of [host, device]) estimator.step(1, 0, 3.8, 25);
const limits = host.powerLimits(10);
export const isTyped: [Same<typeof limits.charge_W, number>, Same<typeof cell.name, string>] = [true, true];
console.log(JSON.stringify([host.soc, device.soc]));
`;

/** One sample at 3.8 V, which is a little over half full. */
function expectHalfFull(estimator) {
  estimator.step(1, 0, 3.8, 25);
  expect(estimator.soc).toBeCloseTo(0.55, 1);
}

describe.each([
  ['tarball', tarball],
  ['git-url', gitUrl],
])('installed from a %s into an empty folder', (name, makeSource) => {
  const folder = work.path(name);
  const installed = (path) => join(folder, 'node_modules/shellgauge', path);
  const shellgauge = (...args) => runIn(folder, join(folder, 'node_modules/.bin/shellgauge'), ...args);

  beforeAll(async () => install(await makeSource(work.path(`${name}-source`)), folder), INSTALL_MS);

  test('replay follows the example log and writes its report', async () => {
    const log = installed('examples/drive.csv');
    const rows = csvRows(await shellgauge('replay', log, '--cell', 'lg-m50', '--report', 'drive.html'));
    const trueSoc = Number(readFileSync(log, 'utf8').trimEnd().split(',').at(-1));
    expect(Math.abs(rows.at(-1).soc - trueSoc)).toBeLessThan(0.02);
    expect(readFileSync(join(folder, 'drive.html'), 'utf8')).toContain('uPlot');
  });

  test('bundle writes a script that runs by itself', async () => {
    await shellgauge('bundle', '--cell', 'lg-m50', '--out', 'gauge.js');
    expectHalfFull(runInNewContext(`${readFileSync(join(folder, 'gauge.js'), 'utf8')}; shellgauge.createEstimator()`));
  });

  test('hil passes a built-in scenario on its default device', async () => {
    expect(await shellgauge('hil', 'late-charger')).toMatch(/pass/i);
  });

  test('the library imports with its types', async () => {
    writeFileSync(join(folder, 'consumer.mts'), CONSUMER);
    const tsc = packagePath('node_modules/typescript/bin/tsc');
    await runIn(
      folder,
      process.execPath,
      tsc,
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      'consumer.mts',
    );
    const [hostSoc, deviceSoc] = JSON.parse(await runIn(folder, process.execPath, 'consumer.mjs'));
    expect(hostSoc).toBeCloseTo(0.55, 1);
    expect(deviceSoc).toBe(hostSoc);
  });

  test('the runtime imports nothing, and runs without the globals of Node', async () => {
    const input = createRequire(join(folder, 'package.json')).resolve('shellgauge/runtime');
    const [chunk] = (await (await rollup({ input })).generate({ format: 'iife', name: 'runtime' })).output;
    expect([...chunk.imports, ...chunk.dynamicImports]).toEqual([]);
    expectHalfFull(runInNewContext(`${chunk.code}; runtime`).createEstimator(reduceCell(await loadCell('lg-m50'))));
  });

  test('the files that devices and gateways are built from are there', () => {
    const files = ['duktape/host.c', 'cortex-m/memory.ld', 'mqtt/gateway.json', 'mqtt/shellgauge-gateway.service'];
    expect(files.filter((file) => !existsSync(installed(`targets/${file}`)))).toEqual([]);
  });
});
