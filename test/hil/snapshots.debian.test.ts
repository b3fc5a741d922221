// A snapshot crosses the link in pieces, so a device needs no room for the whole of it.
import { expect, onTestFinished, test } from 'vitest';
import { connectorFor } from '../../dist/hil/devices/index.js';
import { processTransport } from '../../dist/hil/devices/transports.js';
import { Device } from '../../dist/hil/link/device.js';
import { loadCell, reduceBattery } from '../../dist/src/index.js';
import { createGauge } from '../../dist/src/runtime/index.js';
import { duktapeScript } from '../../dist/targets/agent/script.js';
import { buildHost } from '../../dist/targets/duktape/host.js';
import { workspace } from '../support/cli.js';
import { bench, scenario } from './support.js';

const LFP = await loadCell('lfp', { capacity_Ah: 280 });
const TIMEOUT_MS = 30_000;
const FIRST_BUILD_MS = 900_000;

const { write } = workspace();

/** The bench's Duktape has too little heap to make the largest pack, whose array of states is copied as it grows. */
async function roomyDuktape(battery) {
  const script = write('agent.js', await duktapeScript(battery, 'duktape', 'ns'));
  return processTransport([await buildHost(), '--cap', String(832 * 1024), script]);
}

test.for([
  ['quickjs', 512],
  ['duktape', 512],
  ['mujs', 512],
  ['cortex-m4', 33],
])('%s saves and restores a pack of %i cells', { timeout: FIRST_BUILD_MS }, async ([name, series]) => {
  const battery = reduceBattery(LFP, { series });
  const onNode = createGauge(battery);
  const cells_V = Array.from({ length: series }, (_, cell) => 3.25 + (cell % 7) / 100);
  for (let i = 0; i < 5; i++) onNode.step(1, 30, NaN, 25, cells_V);

  const connect = name === 'duktape' ? roomyDuktape : connectorFor(name, { timeout_ms: TIMEOUT_MS });
  const device = await Device.greet(await connect(battery), TIMEOUT_MS);
  onTestFinished(() => device.link.close());
  // More than once, as the first time leaves the heap in pieces.
  for (let cycle = 0; cycle < 2; cycle++) {
    await device.initialise({});
    expect(await device.restore(onNode.save())).toBe(true);
    expect(await device.save()).toBe(onNode.save());
  }
  expect(device.link.retries).toBe(0);
});

// The first save finds the heap as loading left it, which a restore would have rearranged.
test(
  'a pack of 16 fitted cells saves on the board after a run, and goes on from there',
  async () => {
    const load = { do: 'current', current_A: 1, duration_s: 5 };
    const given = scenario({
      cell: 'a123-lfp',
      plant: { soc: 0.6, cell: 'lfp-26650' },
      pack: { series: 16 },
      steps: [load, { do: 'powerCycle', off_s: 2, snapshot: 'kept' }, load],
    });
    const connect = connectorFor('cortex-m4', { timeout_ms: TIMEOUT_MS });
    const [node, board] = [await bench(given), await bench(given, { connect, timeout_ms: TIMEOUT_MS })];
    expect(board.verdict.samples).toBe(node.verdict.samples);
    expect(board.record.moments.at(-1).estimate.soc).toBeCloseTo(node.record.moments.at(-1).estimate.soc, 9);
  },
  FIRST_BUILD_MS,
);
