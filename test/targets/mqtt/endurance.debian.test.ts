import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Random } from '../../../dist/hil/scenarios/random.js';
import { createEstimator, loadCell } from '../../../dist/src/index.js';
import { until } from './processes.js';
import { AT_REST, DRIVE } from './samples.js';
import { Site } from './site.js';

const KILLS = 50;
/** Each life of the gateway takes this much of the drive. It misses its downtime, and may miss a sample on its way. */
const LIFE_S = 70;
const DOWNTIME_S = 3;

test('killed 50 times, it corrupts no snapshot and stays within 0.5 points of an unbroken run', async ({
  annotate,
}) => {
  const random = new Random(7);
  const cell = await loadCell('lg-m50');
  const [unbroken, checker] = [createEstimator(cell), createEstimator(cell)];
  const unbrokenSoc = DRIVE.map((row, i) => {
    unbroken.step(i && row.time_s - DRIVE[i - 1].time_s, row.current_A, row.voltage_V, row.temperature_C);
    return unbroken.soc;
  });
  const site = await Site.open();
  // Idle batteries make each save longer, and so more likely to be cut.
  const idle = Array.from({ length: 200 }, (_, k) => `idle${k}`);
  let worst = 0;
  for (let life = 0; life <= KILLS; life++) {
    // Some lives save all the time, so that kills fall into saves, and the others never get to it.
    const isSaving = random.uniform() < 0.7;
    const gateway = await site.startGateway({ save_s: isSaving ? 0.05 : 3600 });
    expect(gateway.output).not.toMatch(/afresh/);
    // A life that is saving may have a temporary file of its own.
    if (!isSaving) expect(readdirSync(site.path('state'))).toEqual(['gateway.json', 'gateway.json.journal']);
    if (life === 0) for (const name of idle) site.send(name, AT_REST);
    if (life % 10 === 5) {
      await site.broker.stop('SIGKILL');
      await site.startBroker();
      await gateway.says('Reading ', 2);
    }
    const from = life * LIFE_S;
    const last = from + LIFE_S - DOWNTIME_S - 1;
    const reports = await site.ask('a', DRIVE.slice(from, last));
    worst = Math.max(worst, ...reports.map((report, i) => Math.abs(report.soc - unbrokenSoc[from + i])));
    if (life === KILLS) break;

    await setTimeout(random.uniform(0, 70));
    site.send('a', DRIVE[last]);
    await gateway.stop('SIGKILL');
    await site.availabilityIs('offline');
    // Once this is acknowledged, the broker has passed on or dropped all that was sent before it.
    await site.client.publishAsync('nothing', '', { qos: 1 });
    for (const { snapshot } of site.savedStates().values()) checker.restore(snapshot);
  }
  expect(site.savedStates().size).toBe(idle.length + 1);
  await annotate(`largest difference: ${(100 * worst).toFixed(2)} points`);
  expect(worst).toBeLessThan(0.005);
}, 600_000);

test('answers every sample of 1,000 batteries at 1 Hz, in under 150 MB', async ({ annotate }) => {
  const names = Array.from({ length: 1000 }, (_, k) => `b${k}`);
  const rows = DRIVE.slice(0, 20);
  const site = await Site.open();
  const gateway = await site.startGateway({ save_s: 5 });
  const start_ms = performance.now();
  for (const [second, row] of rows.entries()) {
    await setTimeout(Math.max(0, start_ms + 1000 * second - performance.now()));
    for (const name of names) site.send(name, row);
  }
  await until(() => names.every((name) => site.payloads(`${name}/estimate`).length === rows.length));
  const peak_MB = (1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${gateway.pid}/status`, 'utf8'))[1])) / 1e6;
  await annotate(`peak ${peak_MB.toFixed(0)} MB, done after ${((performance.now() - start_ms) / 1000).toFixed(1)} s`);
  expect(await site.finish(gateway)).toEqual({ code: 0, batteries: 1000, samples: 20_000, dropped: {} });
  expect(names.filter((name) => site.reports(name, 'ok').length !== rows.length)).toEqual([]);
  expect(site.savedStates().size).toBe(1000);
  expect(peak_MB).toBeLessThan(150);
});
