import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { fieldsSchema } from '../../dist/targets/fields.js';
import { BatteryKind, batterySchema } from '../../dist/targets/live-battery.js';

const fields = fieldsSchema.parse({ currentSign: 'discharge' });
const load = (settings) => BatteryKind.load(batterySchema.parse({ cell: 'lg-m50', ...settings }), fields, 'a.json');

beforeEach(() => vi.useFakeTimers({ toFake: ['performance', 'Date'] }));
afterEach(() => vi.useRealTimers());

/** Feeds one sample, and gives the time step that the estimator was told. */
function stepOf(kind, session) {
  const step = vi.spyOn(session.gauge, 'step');
  kind.feed(session, kind.read({ current_A: 1, voltage_V: 3.8 }));
  return step.mock.lastCall[0];
}

test('setting the date is no time passing, but downtime is', async () => {
  const kind = await load({});
  const session = kind.open();
  stepOf(kind, session);
  vi.setSystemTime(Date.now() + 300_000);
  vi.advanceTimersByTime(1000);
  expect(stepOf(kind, session)).toBeCloseTo(1, 3);
  const saved = kind.saved(session);
  // A new process has a new steady clock.
  vi.setSystemTime(Date.now() + 40_000);
  expect(stepOf(kind, kind.open(saved))).toBeCloseTo(40, 3);
});

test('says where faulty settings came from', async () => {
  await expect(load({ zones: 99 })).rejects.toThrow('a.json: zones must be');
  await expect(load({ voltageSigma_V: 5 })).rejects.toThrow('a.json: voltageSigma_V must be');
});
