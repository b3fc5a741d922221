// Snapshots in pieces on the link, and devices that are short of room.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { localTransport } from '../../dist/hil/devices/transports.js';
import { Device } from '../../dist/hil/link/device.js';
import { loadCell, reduceBattery } from '../../dist/src/index.js';
import { createGauge } from '../../dist/src/runtime/index.js';
import { decodeFrame, encodeFrame, encodeNumber } from '../../dist/targets/agent/codec.js';
import { agentFor, bench, scenario } from './support.js';

const battery = reduceBattery(await loadCell('lg-m50'), { series: 3 });
const READING = { dt_s: 1, current_A: 3, voltage_V: NaN, temperature_C: 25, cells_V: [3.69, 3.7, 3.72] };
const source = createGauge(battery);
for (let i = 0; i < 5; i++) source.step(...Object.values(READING));
const SNAPSHOT = source.save();
const PIECES = SNAPSHOT.match(/.{1,300}/g);

async function started(answer) {
  const device = await Device.greet(localTransport(answer), 1);
  await device.initialise({});
  return device;
}

/** The agent as it was released, with no extensions and three figures in STATS. */
const asReleased = (agent) => (line) => {
  const { sequence, type, fields } = decodeFrame(agent(line));
  return encodeFrame(sequence, type, fields.slice(0, { HELLO: 6, STATS: 3 }[decodeFrame(line).type]));
};

test('however pieces are lost or doubled, a snapshot crosses whole and in short lines', async () => {
  const mishaps = fc.array(fc.constantFrom('none', 'requestLost', 'replyLost', 'doubled'), { minLength: 1 });
  const property = fc.asyncProperty(mishaps, async (plan) => {
    const agent = agentFor(battery);
    let [count, longest] = [0, 0];
    const device = await started((line) => {
      const mishap = ++count % 3 === 0 ? 'none' : plan[count % plan.length];
      if (mishap === 'requestLost') return '';
      const reply = agent(line);
      longest = Math.max(longest, line.length, reply.length);
      return mishap === 'replyLost' ? '' : mishap === 'doubled' ? `${reply}\n${agent(line)}` : reply;
    });
    expect(await device.restore(SNAPSHOT)).toBe(true);
    expect(await device.save()).toBe(SNAPSHOT);
    expect(longest).toBeLessThan(320);
  });
  await fc.assert(property, { numRuns: 3 });
});

test('after a restore is abandoned, the device is as it was, or declines to work until it is mended', async () => {
  const requests = [...PIECES, '', ...PIECES];
  const fresh = createGauge(battery).save();
  const mends = [
    async (device) => (await device.initialise({}), fresh),
    async (device) => (await device.restore(SNAPSHOT), SNAPSHOT),
    async (device) => (await device.link.request('RESTORE', [SNAPSHOT]), SNAPSHOT),
  ];
  const property = fc.asyncProperty(fc.nat(requests.length), fc.constantFrom(...mends), async (count, mend) => {
    const device = await started(agentFor(battery));
    for (let i = 0; i < count; i++) await device.link.request('RESTOREPIECE', [encodeNumber(i), requests[i]]);
    if (count <= PIECES.length) return void expect(await device.save()).toBe(fresh);
    expect(await device.restore('nonsense')).toBe(false);
    for (const type of ['STEP', 'LIMITS', 'FIGURES', 'SAVE', 'SAVEPIECE'])
      await expect(device.link.request(type, [encodeNumber(0)])).rejects.toThrow('a restore was left unfinished');
    const expected = await mend(device);
    expect(await device.save()).toBe(expected);
  });
  await fc.assert(property, { numRuns: 30, examples: [PIECES.length, PIECES.length + 1].map((n) => [n, mends[0]]) });
});

test('a piece out of turn is declined, and so is one after a step or INIT', async () => {
  const device = await started(agentFor(battery));
  const ask = (type, count) => device.link.request(type, [encodeNumber(count)]);
  await ask('SAVEPIECE', 0);
  await expect(ask('SAVEPIECE', 2)).rejects.toThrow('out of turn');
  await expect(ask('RESTOREPIECE', 1)).rejects.toThrow('out of turn');
  await device.step(READING, 10);
  await expect(ask('SAVEPIECE', 1)).rejects.toThrow('snapshot spoilt');
  await ask('SAVEPIECE', 0);
  await device.initialise({});
  await expect(ask('SAVEPIECE', 1)).rejects.toThrow('out of turn');
});

test('a device without the extension is sent whole snapshots', async () => {
  const [answer, types] = [asReleased(agentFor(battery)), []];
  const device = await started((line) => (types.push(decodeFrame(line).type), answer(line)));
  expect(await device.restore(SNAPSHOT)).toBe(true);
  expect(await device.save()).toBe(SNAPSHOT);
  expect(await device.stats()).toMatchObject({ worstStep: NaN, worstLimits: NaN });
  expect(types).toEqual(['HELLO', 'INIT', 'RESTORE', 'SAVE', 'STATS']);
});

test('a step with fewer cells than the last is not given the readings left over', async () => {
  const [device, direct] = [await started(agentFor(battery)), createGauge(battery)];
  for (const cells_V of [READING.cells_V, [3.6], []]) {
    const status = direct.step(1, 3, NaN, 25, cells_V);
    expect(await device.step({ ...READING, cells_V }, 10)).toMatchObject({ status, cellSoc: direct.cellSoc });
  }
});

describe('the verdict names the cause for a device that', () => {
  const rest = { do: 'current', current_A: 1, duration_s: 2 };
  const causeWith = async (wrap, snapshot = 'kept') => {
    const given = scenario({ steps: [rest, { do: 'powerCycle', off_s: 1, snapshot }, rest] });
    const connect = async (own) => localTransport(wrap(agentFor(own), own));
    return (await bench(given, { connect, timeout_ms: 1 })).cause;
  };

  test.each(['INIT', 'STEP', 'SAVEPIECE', 'RESTOREPIECE'])('runs out of memory in %s', async (type) => {
    const isStruck = (line) => decodeFrame(line).type === type;
    const exits = (agent) => (line) => {
      if (isStruck(line)) throw new Error('it exited with 1 (no memory left)');
      return agent(line);
    };
    const declines = (agent) => (line) =>
      isStruck(line) ? encodeFrame(decodeFrame(line).sequence, 'ERROR', ['alloc failed']) : agent(line);
    const restarts = (agent, own) => (line) => {
      const isBooted = agent.isRestarted && type !== 'INIT';
      if (isBooted || !isStruck(line)) return agent(line);
      agent = Object.assign(agentFor(own), { isRestarted: true });
      return `$9,OK,${'0'.repeat(300)}no memory left\n\nShellgauge firmware`;
    };
    for (const flaw of [exits, declines, restarts]) {
      // Want of memory must not pass for the refusal that a corrupt snapshot is due.
      const cause = await causeWith(flaw, 'corrupt');
      expect(cause).toMatch(new RegExp(`${type}.*(no memory left|alloc failed).*Give it more RAM`));
    }
  });

  test.each([
    [100, 'INIT'],
    [200, 'RESTOREPIECE'],
  ])('drops lines of more than %i characters', async (room, type) => {
    expect(await causeWith((agent) => (line) => agent(line.slice(0, room)))).toMatch(
      new RegExp(`^the line may be too long for the device: no reply to ${type} .* The line has \\d{3} characters`),
    );
  });

  test('has no room for a whole snapshot, or hangs on it', async () => {
    const cramped = (agent) => (line) => (line.length > 1000 ? '' : asReleased(agent)(line));
    expect(await causeWith(cramped)).toMatch(/too long.* RESTORE .*give it the extension "pieces"/);
    let isHung = false;
    const hanging = (agent) => (line) => {
      isHung ||= line.includes('RESTORE');
      return isHung ? '' : agent(line);
    };
    expect(await causeWith(hanging)).toMatch(/^the device hangs: no reply to RESTOREPIECE/);
  });
});
