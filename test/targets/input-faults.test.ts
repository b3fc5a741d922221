import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { fieldsSchema } from '../../dist/targets/fields.js';
import { BatteryKind, batterySchema, now_s } from '../../dist/targets/live-battery.js';
import { NO_ESTIMATE } from './mqtt/samples.js';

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
  return { send, logged };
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

  test('a stand-in serves a battery with no sensor', async () => {
    const { send } = await battery({ temperature_C: 25 });
    expect(send(400, none)).toMatchObject({ charge_limit_A: 5, faults: [] });
  });
});

describe('cell voltages', () => {
  const pack = { series: 4, readings: 'cells' };

  test('in mV give no limits, and nothing of single cells', async () => {
    const { send, logged } = await battery(pack);
    const unknown = { soc_min: null, soc_max: null, usable_soc: null, energy_Wh: null };
    const report = send(1, { cells_V: [3800, 3800, 3800, 3800] });
    expect(report).toMatchObject({ ...unknown, charge_limit_A: 0, discharge_limit_A: 0, faults: logged });
    expect(logged).toEqual([expect.stringContaining('"cells_V" entry 1 reads 3800 V')]);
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

describe('time', () => {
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
