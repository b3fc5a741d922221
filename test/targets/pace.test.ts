// Sources that send seldom, or only on change, with no setting for it.
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { Status } from '../../dist/src/index.js';
import { fieldsSchema } from '../../dist/targets/fields.js';
import { BatteryKind, batterySchema, now_s } from '../../dist/targets/live-battery.js';
import { driving, M50, steps } from '../support/cells.js';
import { NO_ESTIMATE } from './mqtt/samples.js';

beforeEach(() => vi.useFakeTimers({ toFake: ['performance', 'Date'] }));
afterEach(() => vi.useRealTimers());

const rounded = (value, step) => step * Math.round(value / step);
/** Each second's message, from a monitor that resolves 0.1 A and 5 mV. */
const messagesOf = (track) =>
  track.map(({ current_A, voltage_V }) => ({
    current_A: rounded(current_A, 0.1),
    voltage_V: rounded(voltage_V, 0.005),
    temperature_C: 25,
  }));

const RESTLESS = messagesOf(
  steps(M50, { soc: 0.8 }, [30, 0], [200, driving(5)], [600, 0], [600, 3], [600, 0], [60, 5]),
);
const STEADY = messagesOf(steps(M50, { soc: 0.8 }, [600, 0], [1800, 1.5]));

const always = () => true;
const every = (period_s) => (_, time_s) => time_s % period_s === 0;
const onChange = (message, _, before) => JSON.stringify(message) !== JSON.stringify(before);

/** Sends the messages that `isSent` picks, and notes each state and status bit on the way. */
async function listen(messages, isSent, settings = {}) {
  const fields = fieldsSchema.parse({ currentSign: 'discharge' });
  const kind = await BatteryKind.load(batterySchema.parse({ cell: 'lg-m50', ...settings }), fields, 'a.json');
  const session = kind.open();
  const heard = { kind, session, states: new Set(), status: 0, leastLimit_A: Infinity, stored: [] };
  for (const [time_s, message] of messages.entries()) {
    vi.advanceTimersByTime(1000);
    if (isSent(message, time_s, messages[time_s - 1])) {
      heard.stored.push(...kind.feed(session, kind.read(message)));
      const report = session.report(now_s());
      heard.status |= report.status;
      heard.leastLimit_A = Math.min(heard.leastLimit_A, report.charge_limit_A, report.discharge_limit_A);
    }
    heard.states.add(session.state(now_s()));
  }
  return heard;
}

/** The seconds from now until the input is stale. */
function patienceOf({ session }) {
  let waited_s = 0;
  while (session.state(now_s() + waited_s + 0.5) === 'ok') waited_s++;
  expect(session.report(now_s() + waited_s + 1)).toMatchObject({ state: 'stale', ...NO_ESTIMATE });
  return waited_s;
}

describe.each([
  ['each minute', STEADY, every(60), 180],
  ['each five minutes', STEADY, every(300), 900],
  ['only on change', RESTLESS, onChange, 900],
])('a source that sends %s', (_, messages, isSent, patience_s) => {
  test('is never stale or flagged, keeps its limits and its SoC, and is noticed when it dies', async () => {
    const { session } = await listen(messages, always);
    const heard = await listen(messages, isSent);
    expect([...heard.states]).toEqual(['ok']);
    expect(heard.status & (Status.gap | Status.stuckVoltage | Status.reopened)).toBe(0);
    expect(heard.leastLimit_A).toBeGreaterThan(0);
    expect(heard.session.report(now_s()).faults).toEqual([]);
    expect(Math.abs(heard.session.gauge.soc - session.gauge.soc)).toBeLessThan(0.005);
    expect(patienceOf(heard)).toBeLessThanOrEqual(patience_s);
  });

  test('is held to a setting that is given', async () => {
    const heard = await listen(messages.slice(0, 901), isSent, { stale_s: 20 });
    expect(heard.states).toContain('stale');
    expect(patienceOf(heard)).toBeLessThanOrEqual(20);
  });
});

test.each([
  ['at rest', 20],
  ['under load', 100],
])('a source of each second that dies %s is stale in ten', async (_, length_s) => {
  expect(patienceOf(await listen(RESTLESS.slice(0, length_s), always))).toBe(10);
});

test('a burst of messages each minute is a pace of a minute', async () => {
  const { kind, session } = await listen([], always);
  for (let i = 0; i < 15; i++) {
    vi.advanceTimersByTime(i % 3 ? 5 : 59_990);
    expect(kind.feed(session, kind.read(STEADY[0]))).toHaveLength(1);
  }
  expect(patienceOf({ session })).toBe(180);
});

test('an outage is a hole, and teaches no patience', async () => {
  const heard = await listen(STEADY.slice(0, 1700), (_, time_s) => time_s < 650 || time_s > 1650);
  expect(heard.status & Status.gap).toBe(Status.gap);
  expect(patienceOf(heard)).toBe(10);
});

test('a message that cannot be used does not revive a stale input', async () => {
  const { kind, session } = await listen(STEADY.slice(0, 20), always);
  vi.advanceTimersByTime(60_000);
  kind.feed(session, kind.read({ temperature_C: 25 }));
  expect(session.state(now_s())).toBe('stale');
});

test('what is stored of an on-change source gives the same state again', async () => {
  const { kind, session, stored } = await listen(RESTLESS, onChange);
  const again = kind.open();
  for (const sample of stored) kind.catchUp(again, sample);
  expect(again.gauge.soc).toBeCloseTo(session.gauge.soc, 4);
});
