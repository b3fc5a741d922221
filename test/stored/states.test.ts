// States that version 0.1.0 saved, each with what that version reported on restoring it. They are never made again.
import { copyFileSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { mean } from '../../dist/src/cells/curve.js';
import { packagePath } from '../../dist/src/files/package.js';
import { createEstimator, createPack, loadCell } from '../../dist/src/index.js';
import { BatteryKind } from '../../dist/targets/live-battery.js';
import { loadConfig } from '../../dist/targets/mqtt/config.js';
import { Fleet } from '../../dist/targets/mqtt/fleet.js';
import { GaugeNode } from '../../dist/targets/node-red/node.js';
import { workspace } from '../support/cli.js';
import { runPlugin } from '../targets/ovms/on-node.js';

const work = workspace();
const stored = (name) => packagePath('test/stored', name);
const text = (path) => readFileSync(path, 'utf8');
const json = (path) => JSON.parse(text(path));
const REPORTED = json(stored('reported-v1.json'));
/** A later filter may state its uncertainty in another way, but must neither lose it nor invent it. */
const SIGMA_FACTOR = 1.5;

/** The hosts write their files, so they are given copies. */
function copyOf(name) {
  copyFileSync(stored(name), work.path(name));
  return work.path(name);
}

async function restored({ cell, options }, snapshot) {
  const gauge = (options.series ? createPack : createEstimator)(await loadCell(cell), options);
  gauge.restore(snapshot);
  return gauge;
}

function expectWhole(gauge, reported) {
  // JSON writes NaN as null.
  const same = (value) => (value === null ? NaN : expect.closeTo(value, 9));
  const { ready, soc, sohCapacity, sohResistance, cellSoc } = gauge;
  const { capacityLearned, resistanceLearned } = gauge.health();
  const { offset_A } = gauge.mean ?? gauge;
  expect({ ready, soc, sohCapacity, sohResistance, offset_A, cellSoc, capacityLearned, resistanceLearned }).toEqual({
    ready: reported.ready,
    soc: same(reported.soc),
    sohCapacity: same(reported.sohCapacity),
    sohResistance: same(reported.sohResistance),
    offset_A: same(reported.offset_A),
    cellSoc: reported.cellSoc?.map(same),
    capacityLearned: reported.capacityLearned,
    resistanceLearned: reported.resistanceLearned,
  });
  expect(gauge.socSigma).toBeGreaterThan(reported.socSigma / SIGMA_FACTOR);
  expect(gauge.socSigma).toBeLessThan(reported.socSigma * SIGMA_FACTOR);
}

test.each([
  ...json(stored('snapshots-v1.json')).map((one, i) => ({
    ...one,
    name: `${one.cell} with ${JSON.stringify(one.options)}`,
    reported: REPORTED.snapshots[i],
  })),
  ...json(stored('snapshot-cases-v1.json')),
])('the snapshot of $name opens whole, and stays whole when it is saved again', async (one) => {
  const gauge = await restored(one, one.snapshot);
  expectWhole(gauge, one.reported);
  expectWhole(await restored(one, gauge.save()), one.reported);
});

test("replay's state file opens whole, and the next log follows on from it", async () => {
  const { replay } = REPORTED;
  expectWhole(await restored(replay, text(stored('replay-v1.state'))), replay.reported);

  const [header, ...rows] = text(packagePath('examples/drive.csv'))
    .replace(/^#.*\n/gm, '')
    .split('\n');
  const log = work.write('next.csv', [header, ...rows.slice(1800, 1810)].join('\n'));
  const state = copyOf('replay-v1.state');
  const { notes, warnings } = JSON.parse(
    work.run(['replay', log, '--cell', replay.cell, '--state', state, '--json']).stdout,
  );
  expect(notes).toContain(`state: restored from ${state}`);
  expect(warnings).toEqual([]);
  expect((await restored(replay, text(state))).soc).toBeCloseTo(replay.reported.soc, 2);
});

test("the gateway's configuration, state file and journal open whole", async () => {
  const { gateway } = REPORTED;
  const stateFile = copyOf('gateway-state-v1.json');
  const config = await loadConfig(copyOf('gateway-v1.json'));
  expect(config).toMatchObject({ ...json(stored('gateway-v1.json')), stateFile });
  const kind = await BatteryKind.load(config.battery, config.fields, 'gateway-v1.json');
  const log = vi.fn();
  /** A gateway saves as soon as it has restored. */
  const statesAfterStart = () => {
    new Fleet(config, kind, () => {}, log);
    return Object.fromEntries(json(stateFile).batteries);
  };

  const states = statesAfterStart();
  expect(Object.keys(states)).toEqual(Object.keys(gateway.reported));
  for (const [name, saved] of json(stored('gateway-state-v1.json')).batteries) {
    expectWhole(await restored(gateway, states[name].snapshot), gateway.reported[name]);
    expect(states[name].time_s).toBe(saved.time_s);
  }

  copyOf('gateway-state-v1.json');
  copyOf('gateway-state-v1.json.journal');
  const { south } = statesAfterStart();
  expect(south.time_s).toBe(gateway.southAfterJournal.time_s);
  // That version's SoC had drifted above every cell's. It is now their mean, and moves with the journal as that did.
  const { soc, cellSoc } = gateway.reported.south;
  const expected = mean(cellSoc) + gateway.southAfterJournal.soc - soc;
  expect((await restored(gateway, south.snapshot)).soc).toBeCloseTo(expected, 2);
  expect(log).not.toHaveBeenCalled();
});

test("the Node-RED node's settings and state open whole", async () => {
  const { form, reported } = REPORTED.nodeRed;
  const host = { send: vi.fn(), status: vi.fn(), warn: vi.fn() };
  const node = await GaugeNode.start(form, host, copyOf('node-red-state-v1.json'));
  onTestFinished(() => node.close());
  expect(host.warn).not.toHaveBeenCalled();
  expectWhole(node.session.gauge, reported);
  expect(node.session.lastTime_s).toBe(json(stored('node-red-state-v1.json')).time_s);
});

test("the OVMS plugin's state opens whole", async () => {
  const { ovms } = REPORTED;
  const pack = Object.entries(ovms.options).flatMap(([key, value]) => [`--${key}`, `${value}`]);
  work.run(['bundle', '--cell', ovms.cell, ...pack, '--target', 'ovms', '--out', 'plugin.js']);
  const files = { '/store/usr/shellgauge.state': text(stored('ovms-v1.state')) };
  const steps = [
    { time_s: 0, event: 'ticker.1' },
    { time_s: 1, call: 'save' },
  ];
  const records = runPlugin(text(work.path('plugin.js')), steps, files);
  expect(records.map(({ kind }) => kind)).toEqual(['save', 'result']);
  expectWhole(await restored(ovms, records[0].value.data), ovms.reported);
});
