// A snapshot crosses the link in pieces, so a device needs no room for the whole of it.
import { expect, onTestFinished, test } from 'vitest';
import { connectorFor } from '../../dist/hil/devices/index.js';
import { Device } from '../../dist/hil/link/device.js';
import { loadCell, reduceBattery, Status } from '../../dist/src/index.js';
import { createGauge } from '../../dist/src/runtime/index.js';
import { bench, scenario } from './support.js';

const LFP = await loadCell('lfp', { capacity_Ah: 280 });
const TIMEOUT_MS = 30_000;
const FIRST_BUILD_MS = 900_000;

test.for([
  ['quickjs', 512],
  ['duktape', 512],
  ['mujs', 512],
  ['cortex-m4', 96, 128],
])('%s saves and restores a pack of %i cells', { timeout: FIRST_BUILD_MS }, async ([name, series, ram_KB]) => {
  const battery = reduceBattery(LFP, { series });
  const onNode = createGauge(battery);
  const cells_V = Array.from({ length: series }, (_, cell) => 3.25 + (cell % 7) / 100);
  for (let i = 0; i < 5; i++) onNode.step(1, 30, NaN, 25, cells_V);

  const connect = connectorFor(name, { timeout_ms: TIMEOUT_MS, ram_KB });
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

const HOUSE = { cell: 'a123-lfp', pack: { series: 16, parallel: 136 }, plant: { soc: 0.6, cell: 'lfp-26650' } };
const CAR = { cell: 'lg-m50', pack: { series: 96, parallel: 30 }, plant: { soc: 0.6 } };

// The first save finds the heap as loading left it, which a restore would have rearranged.
test.for([
  { battery: HOUSE, boundedStep: false },
  { battery: HOUSE, boundedStep: true },
  { battery: CAR, boundedStep: false },
])('$battery.pack.series cells go through a power cycle in 128 KB, boundedStep $boundedStep', async (row) => {
  const { battery, boundedStep } = row;
  const load = { do: 'current', current_A: 80, duration_s: 35 };
  const given = scenario({
    ...battery,
    steps: [{ do: 'rest', duration_s: 3 }, load, { do: 'powerCycle', off_s: 2, snapshot: 'kept' }, load],
    pass: { settle_s: boundedStep ? 30 : 5, coverage: 0.9, heapGrowth_B: 1000 },
  });
  const on = (device, ram_KB) => {
    const connect = connectorFor(device, { timeout_ms: TIMEOUT_MS, ram_KB, boundedStep });
    return bench(given, { connect, timeout_ms: TIMEOUT_MS });
  };
  const [node, board] = [await on('node'), await on('cortex-m4', 128)];
  expect(board.record.moments[9].estimate.status & Status.notReady).toBe(boundedStep ? Status.notReady : 0);
  expect(board.cause).toBe('');
  expect(board.verdict).toMatchObject({ passed: true, samples: node.verdict.samples, retries: 0 });
  const { soc, cellSoc } = node.record.moments.at(-1).estimate;
  expect(board.record.moments.at(-1).estimate).toMatchObject({
    soc: expect.closeTo(soc, 9),
    cellSoc: cellSoc.map((one) => expect.closeTo(one, 9)),
  });
});
