import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { AtomicFile } from '../../../dist/src/files/output.js';
import { BatteryKind } from '../../../dist/targets/live-battery.js';
import { loadConfig } from '../../../dist/targets/mqtt/config.js';
import { Fleet } from '../../../dist/targets/mqtt/fleet.js';
import { workspace } from '../../support/cli.js';
import { AT_REST, DRIVE, gatewayConfig } from './samples.js';

const work = workspace();
const read = (name) => readFileSync(work.path(name), 'utf8');

async function openFleet(stateFile, cell = 'lg-m50') {
  const text = JSON.stringify(gatewayConfig({ stateFile, battery: { cell } }));
  const config = await loadConfig(work.write('gateway.json', text));
  const kind = await BatteryKind.load(config.battery, config.fields, 'gateway.json');
  const [published, logged] = [[], []];
  const fleet = new Fleet(
    config,
    kind,
    (_, report) => published.push(report),
    (line) => logged.push(line),
  );
  return { fleet, published, logged };
}

test("says once that another cell's states are refused, and keeps them", async () => {
  const { fleet } = await openFleet('other.json');
  for (const name of ['a', 'b']) fleet.receive(name, JSON.stringify(AT_REST), JSON.parse);
  fleet.save();
  const before = read('other.json');
  const { logged } = await openFleet('other.json', 'lfp-26650');
  expect(logged).toEqual([expect.stringMatching(/another cell\. 2 of 2 batteries start afresh/)]);
  expect(read('other.json.refused')).toBe(before);
});

const feed = (fleet, rows) => rows.forEach((row) => fleet.receive('a', JSON.stringify(row), JSON.parse));
const statesIn = (name) => JSON.parse(read(name)).batteries;

test('after a crash, the journal gives the state of an unbroken run, and each sample counts once', async () => {
  const rows = DRIVE.slice(0, 200).map((row, i) =>
    i % 7 ? row : { ...row, [['temperature_C', 'current_A', 'time_s'][i % 3]]: undefined },
  );
  const { fleet: unbroken } = await openFleet('unbroken.json');
  feed(unbroken, rows);
  unbroken.save();

  const { fleet: crashed } = await openFleet('crashed.json');
  feed(crashed, rows.slice(0, 50));
  crashed.save();
  feed(crashed, rows.slice(50));
  const journal = `${read('crashed.json.journal')}["a",200,1`;
  // The second time is as after a crash between a save and the journal's restart.
  for (const start of ['first', 'second']) {
    work.write('crashed.json.journal', journal);
    const { fleet, published } = await openFleet('crashed.json');
    expect(statesIn('crashed.json'), start).toEqual(statesIn('unbroken.json'));
    fleet.announceAll(true);
    expect(published).toMatchObject([{ state: 'waiting' }]);
  }
});

test("logs a field's fault once, under the battery's name, and not again from the journal", async () => {
  const { fleet, logged } = await openFleet('kelvin.json');
  feed(
    fleet,
    DRIVE.slice(0, 9).map((row) => ({ ...row, temperature_C: 263 })),
  );
  expect(logged).toEqual([expect.stringMatching(/^a: "temperature_C" reads 263 C/)]);
  expect((await openFleet('kelvin.json')).logged).toEqual([]);
});

test('keeps a cut file, starts afresh, and removes what a kill left behind', async () => {
  work.write('cut.json', '{"format":"shellg');
  new AtomicFile(work.path('cut.json')).write('{');
  const leftovers = () => readdirSync(work.folder).filter((name) => name.endsWith('.tmp'));
  expect(leftovers()).toHaveLength(1);
  expect((await openFleet('cut.json')).logged).toEqual([expect.stringContaining('is damaged')]);
  expect(read('cut.json.refused')).toBe('{"format":"shellg');
  expect(leftovers()).toEqual([]);
});

test('does not overwrite a file of another kind or a later version', async () => {
  for (const [text, message] of [
    ['{"name":"mine"}', 'Choose another stateFile'],
    ['{"format":"shellgauge-gateway-state","version":2}', 'Upgrade'],
  ]) {
    await expect(openFleet(work.write('foreign.json', text))).rejects.toThrow(message);
    expect(read('foreign.json')).toBe(text);
  }
});

test('finds at the start that the state has nowhere to go', async () => {
  work.write('plain', '');
  await expect(openFleet('plain/state.json')).rejects.toThrow('part of the path is not a folder');
});
