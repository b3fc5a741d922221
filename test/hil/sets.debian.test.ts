// The built-in scenarios, on every device.
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connectorFor } from '../../dist/hil/devices/index.js';
import { answeringLoop } from '../../dist/targets/agent/script.js';
import { buildHost } from '../../dist/targets/duktape/host.js';
import { workspace } from '../support/cli.js';
import { bench, outcomeOf, PATIENT, scenario } from './support.js';

const { folder, path, write, run } = workspace();
const SLOW_MS = 900_000;

function passing(set, device, count, ...flags) {
  const outcome = outcomeOf(run(['hil', set, '--device', device, '--json', ...PATIENT, ...flags]));
  expect(outcome).toMatchObject({ status: 0, failures: [], notRun: [] });
  expect(outcome.scenarios).toHaveLength(count);
  return Object.fromEntries(outcome.scenarios.map((verdict) => [verdict.scenario, verdict]));
}

const heapResult = (verdict) => verdict.checks.find(({ key }) => key === 'heapGrowth_B').result;

test('all pass on node', { timeout: SLOW_MS }, () => {
  const verdicts = passing('all', 'node', 25);
  expect(verdicts['lfp-month'].duration_s).toBe(30 * 86400);
});

test.for([
  ['quickjs', 'pass'],
  ['duktape', 'pass'],
  ['mujs', 'skipped'],
])('the default set passes on %s', { timeout: SLOW_MS }, ([device, heap]) => {
  const verdict = passing('default', device, 13)['dropped-ticks'];
  expect([verdict.device.engine, heapResult(verdict)]).toEqual([device, heap]);
});

test.each(['quickjs', 'duktape', 'mujs'])('%s gives what Node gives, for a pack and across a restart', async (name) => {
  const drive = { do: 'drive', peak_A: 10, duration_s: 10 };
  const given = scenario({
    pack: { series: 16 },
    steps: [drive, { do: 'powerCycle', off_s: 2, snapshot: 'kept' }, drive],
  });
  const [node, other] = [
    await bench(given),
    await bench(given, { connect: connectorFor(name, { timeout_ms: 30_000 }) }),
  ];
  const expected = node.record.moments.at(-1).estimate;
  expect(other.verdict).toMatchObject({ passed: true, samples: 22, retries: 0, device: { engine: name } });
  expect(other.record.moments.at(-1).estimate).toMatchObject({
    charge_W: expect.closeTo(expected.charge_W, 6),
    cellSoc: Array.from({ length: 16 }, (_, cell) => expect.closeTo(expected.cellSoc[cell], 9)),
  });
});

test('the default set passes over a serial line, to a bundled agent', { timeout: SLOW_MS }, async () => {
  expect(run(['bundle', '--cell', 'lg-m50', '--target', 'agent', '--out', 'agent.js']).status).toBe(0);
  write('board.js', readFileSync(path('agent.js'), 'utf8') + answeringLoop('"board", heapBytes', 'readLine'));
  const ends = ['PTY,link=tty,raw,echo=0', `EXEC:${await buildHost()} board.js`];
  const socat = spawn('socat', ends, { cwd: folder, stdio: 'ignore' });
  onTestFinished(() => void socat.kill());
  await vi.waitUntil(() => existsSync(path('tty')), { timeout: 60_000 });
  expect(passing('default', 'serial:tty', 13).drive.device.engine).toBe('board');
});

test('the short set passes on the emulated Cortex-M4, with instructions counted', { timeout: SLOW_MS }, () => {
  const { drive } = passing('short', 'cortex-m4', 3, '--ram', '128');
  expect(drive.device).toMatchObject({ engine: 'cortex-m4', unit: 'instructions' });
  expect(drive.cost.perStep).toBeGreaterThan(0);
  expect(drive.cost.perLimits).toBeGreaterThan(0);
  expect(drive.cost.heap_B).toBeLessThan(72 * 1024);
  expect(heapResult(drive)).toBe('pass');
});
