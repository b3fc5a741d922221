import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { fieldsSchema } from '../../dist/targets/fields.js';
import { BatteryKind, batterySchema, now_s } from '../../dist/targets/live-battery.js';
import { DRIVE, NO_ESTIMATE } from './mqtt/samples.js';

beforeEach(() => vi.useFakeTimers({ toFake: ['performance', 'Date'] }));
afterEach(() => vi.useRealTimers());

/** `send` gives a message for each of some seconds, at rest unless changed, and returns the last report. */
async function battery(settings = {}) {
  const fields = fieldsSchema.parse({ currentSign: 'discharge', time: { name: 't' } });
  const kind = await BatteryKind.load(batterySchema.parse({ cell: 'lg-m50', ...settings }), fields, 'a.json');
  const logged = [];
  const session = kind.open(undefined, undefined, (text) => logged.push(text));
  let t = 0;
  const send = (seconds, changes = {}, wait_ms = 1000) => {
    for (let i = 0; i < seconds; i++, t++) {
      vi.advanceTimersByTime(wait_ms);
      const own = typeof changes === 'function' ? changes(t) : changes;
      const rest = { t, current_A: 0, voltage_V: 3.8 * (settings.series ?? 1), temperature_C: 25 };
      kind.feed(session, kind.read({ ...rest, ...own }));
    }
    return session.report(now_s());
  };
  return { send, logged, session };
}

describe('temperature', () => {
  const none = { temperature_C: undefined };

  test.each([
    [none, '"temperature_C" is missing'],
    [{ temperature_C: 263 }, '"temperature_C" reads 263 C'],
  ])('%j allows no charge, and is said once', async (changes, seen) => {
    const { send, logged } = await battery();
    for (const report of [send(1, changes), send(20, changes)]) {
      expect(report).toMatchObject({ state: 'ok', charge_limit_A: 0, charge_limit_W: 0, faults: logged });
      expect(report.discharge_limit_A).toBeGreaterThan(0);
    }
    expect(logged).toEqual([expect.stringContaining(seen)]);
    expect(send(1)).toMatchObject({ charge_limit_A: 5, faults: [] });
  });

  test.each([{}, { temperature_C: 25 }])('a lost sensor is bridged for five minutes, with %j', async (settings) => {
    const { send } = await battery(settings);
    send(1);
    expect(send(290, none)).toMatchObject({ status: 16, charge_limit_A: 5, faults: [] });
    expect(send(20, none).charge_limit_A).toBe(0);
  });

  test('the five minutes are the same for a source of one sample a minute', async () => {
    const { send } = await battery();
    const minutes = (count, changes) => send(count, (t) => ({ t: 60 * t, ...changes }), 60_000);
    minutes(1, {});
    expect(minutes(5, none).faults).toEqual([]);
    expect(minutes(1, none).faults).toHaveLength(1);
  });

  test('a stand-in serves a battery with no sensor', async () => {
    const { send } = await battery({ temperature_C: 25 });
    expect(send(400, none)).toMatchObject({ charge_limit_A: 5, faults: [] });
  });
});

describe('cell voltages', () => {
  const pack = { series: 4, readings: 'cells' };

  test('in mV allow no charge, and nothing of single cells', async () => {
    const { send, logged } = await battery(pack);
    const unknown = { soc_min: null, soc_max: null, usable_soc: null, energy_Wh: null };
    const report = send(1, { cells_V: [3800, 3800, 3800, 3800] });
    expect(report).toMatchObject({ ...unknown, charge_limit_A: 0, charge_bound: 'sensor', faults: logged });
    expect(report.discharge_limit_A).toBeGreaterThan(0);
    expect(logged).toEqual([expect.stringContaining('"cells_V" entry 1 reads 3800 V')]);
  });

  test.each([
    ['no current', { current_A: null, cells_V: [3.8, 4.48, 3.8, 3.8] }],
    ['no time', { t: null, cells_V: [3.8, 4.48, 3.8, 3.8] }],
    ['too few cells', { cells_V: [3.8, 4.48] }],
    ['too many cells', { cells_V: [3.8, 3.8, 3.8, 3.8, 4.48] }],
  ])('a high one stops the charge at once, in a message with %s', async (_, changes) => {
    const { send } = await battery(pack);
    send(5, { cells_V: [3.8, 3.8, 3.8, 3.8] });
    expect(send(1, { voltage_V: 15.88, ...changes })).toMatchObject({ state: 'ok', charge_limit_A: 0 });
  });

  test('a list of another length is named', async () => {
    const { send } = await battery(pack);
    const faults = [expect.stringContaining('"cells_V" is no list of 4 voltages')];
    expect(send(1, { cells_V: [3.8, 3.8, 3.8] })).toMatchObject({ charge_limit_A: 0, faults });
  });

  test('one broken wire is bridged, and then named', async () => {
    const { send } = await battery(pack);
    const broken = { cells_V: [3.8, 3.8, 0.016, 3.8] };
    send(5, { cells_V: [3.8, 3.8, 3.8, 3.8] });
    expect(send(5, broken)).toMatchObject({ soc_min: expect.any(Number), faults: [] });
    const faults = [expect.stringContaining('entry 3 reads 0.016 V')];
    expect(send(300, broken)).toMatchObject({ soc_min: null, charge_limit_A: 5, faults });
  });
});

test('a battery that waits says for what', async () => {
  const { send } = await battery();
  const faults = [expect.stringContaining('"voltage_V" reads 3800 V')];
  expect(send(1, { voltage_V: 3800 })).toMatchObject({ state: 'waiting', faults });
});

test('a lasting mismatch is said once, and listed until it ends', async () => {
  const { send, logged, session } = await battery();
  const unread = (t) => ({ ...DRIVE[t], current_A: t < 300 ? DRIVE[t].current_A : 0 });
  expect(send(890, unread).faults).toEqual([]);
  expect(send(800, unread).faults).toEqual([expect.stringMatching(/"voltage_V" has not followed.*current sensor/)]);
  vi.spyOn(session.gauge, 'step').mockImplementation(() => (session.gauge.status = 0));
  expect(send(50).faults).toEqual(logged);
  expect(send(20).faults).toEqual([]);
  expect(logged).toHaveLength(1);
});

describe('time', () => {
  test('a source whose time is missing goes stale, and says why', async () => {
    const { send } = await battery();
    const faults = [expect.stringContaining('"t" is missing or no time')];
    expect(send(15, { t: undefined })).toMatchObject({ state: 'stale', faults });
  });

  test.each([
    [1000, '"t" moves by 1000 s while 1 s pass'],
    [0.001, '"t" moves by 0.001 s while 1 s pass'],
  ])('stamps that run %d times as fast as the clock are said, and used', async (pace, seen) => {
    const { send, logged } = await battery();
    expect(send(10, (t) => ({ t: pace * t }))).toMatchObject({ state: 'ok', faults: logged });
    expect(logged).toEqual([expect.stringContaining(seen)]);
  });

  test('a recording of each second may come at any speed, and a hole is no wrong unit', async () => {
    const { send, logged } = await battery();
    send(20, {}, 0);
    send(20, (t) => ({ t: t + 20_000 }));
    expect(logged).toEqual([]);
  });

  test('a frozen source goes stale, and recovers', async () => {
    const { send } = await battery();
    expect(send(5, { t: 0 }).state).toBe('ok');
    const faults = [expect.stringContaining('"t" has stopped at 0 s')];
    expect(send(10, { t: 0 })).toMatchObject({ state: 'stale', ...NO_ESTIMATE, faults });
    expect(send(1)).toMatchObject({ state: 'ok', faults: [] });
  });
});
