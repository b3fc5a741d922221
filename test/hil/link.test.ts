import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { localTransport } from '../../dist/hil/devices/transports.js';
import { Device } from '../../dist/hil/link/device.js';
import { Link } from '../../dist/hil/link/link.js';
import { loadCell } from '../../dist/src/cells/load.js';
import { reduceBattery } from '../../dist/src/cells/reduce/index.js';
import { packagePath } from '../../dist/src/files/package.js';
import { createGauge } from '../../dist/src/runtime/index.js';
import { decodeFrame, encodeFrame } from '../../dist/targets/agent/codec.js';
import { agentFor, bench, scenario } from './support.js';

const battery = reduceBattery(await loadCell('lg-m50'), {});
const readingAt = (i) => ({ dt_s: 1, current_A: 1 + i / 3, voltage_V: 3.8 - i / 70, temperature_C: 25, cells_V: [] });
const damaged = (line) => line.replace(/.(?=\*)/, '?');

/** Each way that one exchange can go. Replies come at once or never, so no test depends on the clock. */
const MISHAPS = {
  none: (agent, line) => agent(line),
  requestLost: () => '',
  requestDamaged: (agent, line) => agent(damaged(line)),
  replyLost: (agent, line) => agent(line).slice(0, 0),
  replyDamaged: (agent, line) => damaged(agent(line)),
  requestDoubled: (agent, line) => `${agent(line)}\n${agent(line)}`,
  echoed: (agent, line) => `${line}\n${agent(line)}`,
};

test('however requests and replies are lost, each sample is stepped once and gives the exact result', async () => {
  const mishap = fc.constantFrom(...Object.keys(MISHAPS));
  const property = fc.asyncProperty(fc.array(fc.tuple(mishap, mishap), { minLength: 1 }), async (plans) => {
    const agent = agentFor(battery);
    let plan = [];
    const device = await Device.greet(
      localTransport((line) => MISHAPS[plan.shift() ?? 'none'](agent, line)),
      1,
    );
    await device.initialise({ soc: 0.5 });
    const direct = createGauge(battery, { soc: 0.5 });
    let lost = 0;
    for (const [i, tries] of plans.entries()) {
      plan = [...tries];
      lost += [...tries, 'none'].findIndex((name) => !/Lost|Damaged/.test(name));
      const { dt_s, current_A, voltage_V, temperature_C } = readingAt(i);
      const status = direct.step(dt_s, current_A, voltage_V, temperature_C);
      const { discharge_W, charge_A } = direct.powerLimits(10);
      const expected = { status, soc: direct.soc, socSigma: direct.socSigma, discharge_W, charge_A };
      expect(await device.step(readingAt(i), 10)).toMatchObject(expected);
    }
    expect(device.link.retries).toBe(lost);
    plan = [];
    expect(await device.save()).toBe(direct.save());
  });
  await fc.assert(property, { numRuns: 30 });
});

test('a late reply to an earlier request is not taken for the present one', async () => {
  const answer = (line) => {
    const { sequence } = decodeFrame(line);
    return `${encodeFrame(sequence - 1, 'OK', ['stale'])}\n${encodeFrame(sequence, 'OK', ['fresh'])}`;
  };
  expect(await new Link(localTransport(answer), 1).request('SAVE')).toEqual(['fresh']);
});

test('sequence numbers wrap, and the request after the wrap is a new one', async () => {
  let steps = 0;
  const device = await Device.greet(localTransport(agentFor(battery, () => ({ step: () => ++steps }))), 1);
  await device.initialise({});
  device.link.sequence = 65534;
  for (let i = 1; i <= 3; i++) expect((await device.step(readingAt(i), 10)).status).toBe(i);
  expect(device.link.sequence).toBe(1);
});

test('a device that is still booting is greeted again', async () => {
  const agent = agentFor(battery);
  const boot = ['ROM v2', 'loading...', ''];
  const device = await Device.greet(
    localTransport((line) => boot.shift() ?? agent(line)),
    1,
  );
  expect(device.hello).toMatchObject({ engine: 'test', cellId: createGauge(battery).save().split('.')[1] });
  expect(device.link.retries).toBe(0);
});

test.each([
  ['', 'hangs'],
  ['$1,OK*0000\n'.repeat(5), 'babbles'],
  ['U'.repeat(600), 'babbles'],
])('a device that never answers is given up after three tries (%#)', async (said, fault) => {
  let tries = 0;
  const link = new Link(
    localTransport(() => (tries++, said)),
    1,
  );
  await expect(link.request('STEP')).rejects.toThrow(`the device ${fault}: no reply to STEP`);
  expect([tries, link.retries]).toEqual([3, 2]);
});

test('another protocol version is refused, and the line is closed', async () => {
  let isClosed = false;
  const transport = localTransport(
    () => encodeFrame(1, 'OK', ['2']),
    () => (isClosed = true),
  );
  await expect(Device.greet(transport, 1)).rejects.toThrow('speaks protocol 2, and the bench 1');
  expect(isClosed).toBe(true);
});

test('a device with another cell is refused before any verdict', async () => {
  const connect = async () => localTransport(agentFor(battery));
  await expect(bench(scenario({ cell: 'lfp-26650' }), { connect })).rejects.toThrow(/the scenario needs lfp-26650/);
});

test('the agent declines what it cannot do, and ignores its own echo', async () => {
  const agent = agentFor(battery);
  const link = new Link(localTransport(agent), 1);
  await expect(link.request('STEP')).rejects.toThrow('refused STEP: not initialised');
  await link.request('INIT');
  await expect(link.request('DANCE')).rejects.toThrow('refused DANCE: unknown request');
  expect(agent(encodeFrame(9, 'OK', []))).toBe('');
});

test('the frames in the specification are valid, and the agent answers them as it says', () => {
  const lines = [...readFileSync(packagePath('docs/link.md'), 'utf8').matchAll(/^[<>] (\$.*)$/gm)].map((hit) => hit[1]);
  expect(lines.length).toBeGreaterThan(3);
  const agent = agentFor(battery);
  for (let i = 0; i < lines.length; i += 2) {
    const [given, written] = [agent(lines[i]), lines[i + 1]].map(decodeFrame);
    expect([given.sequence, given.type, given.fields.length]).toEqual([
      written.sequence,
      written.type,
      written.fields.length,
    ]);
  }
});

test('a snapshot is given ten time-outs to cross, and any other reply one', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const link = new Link(
    localTransport(() => ''),
    100,
  );
  for (const [type, wait_ms] of [
    ['SAVE', 1000],
    ['RESTORE', 1000],
    ['STEP', 100],
  ]) {
    const [start_ms, outcome] = [Date.now(), link.request(type, [], 1).catch(String)];
    await vi.advanceTimersToNextTimerAsync();
    expect(Date.now() - start_ms).toBe(wait_ms);
    expect(await outcome).toContain(`no reply to ${type} in 1 tries of ${wait_ms} ms`);
  }
});
