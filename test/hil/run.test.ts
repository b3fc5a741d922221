import { describe, expect, test } from 'vitest';
import { localTransport } from '../../dist/hil/devices/transports.js';
import { workspace } from '../support/cli.js';
import { agentFor, bench, scenario } from './support.js';

const { write } = workspace();
const truthsOf = async (changes) => (await bench(scenario(changes))).record.truths;
const rest = (duration_s) => ({ do: 'rest', duration_s });

describe('steps', () => {
  test('hold a power, then a voltage', async () => {
    const truths = await truthsOf({
      steps: [
        { do: 'power', power_W: 20, duration_s: 3 },
        { do: 'voltage', voltage_V: 3.9, duration_s: 3 },
      ],
    });
    expect(truths[3].current_A * truths[3].cells_V[0]).toBeCloseTo(20, 1);
    expect(truths[6].cells_V[0]).toBeCloseTo(3.9, 3);
  });

  test('end when the plant crosses a SoC', async () => {
    const truths = await truthsOf({ steps: [{ do: 'current', current_A: 10, duration_s: 900, untilSoc: 0.59 }] });
    expect(truths.findIndex((truth) => truth.soc <= 0.59)).toBe(truths.length - 1);
  });

  test('repeat, and change the temperature', async () => {
    const warm = (temperature_C) => [{ do: 'temperature', temperature_C }, rest(1)];
    const truths = await truthsOf({ steps: [{ do: 'repeat', times: 2, steps: [...warm(5), ...warm(40)] }] });
    expect(truths.map((truth) => truth.sensor_C)).toEqual([25, 5, 40, 5, 40]);
  });

  test('average a profile over each interval, scaled and looped, with the sign that it is said to have', async () => {
    const file = write('profile.csv', 't,amps\n0,0\n1,-1\n2,-3\n4,-5\n');
    const reading = { currentSign: 'charge', columns: { time: 't', current: 'amps' } };
    const truths = await truthsOf({
      interval_s: 2,
      steps: [{ do: 'profile', file, reading, scale: 2, duration_s: 6 }],
    });
    expect(truths.map((truth) => truth.current_A)).toEqual([0, 4, 10, 4]);
  });

  test('jitter varies the interval within its bounds', async () => {
    const { record } = await bench(scenario({ sensors: { jitter_s: 0.2 } }));
    const offsets_s = record.moments.slice(1, -1).map(({ reading }) => Math.abs(reading.dt_s - 1));
    expect(Math.max(...offsets_s)).toBeGreaterThan(0.1);
    expect(Math.max(...offsets_s)).toBeLessThanOrEqual(0.2);
  });

  test('a power cycle hides its time and its charge from the device', async () => {
    const cycle = { do: 'powerCycle', off_s: 1800, current_A: -1, snapshot: 'kept' };
    const { record } = await bench(scenario({ steps: [rest(1), cycle] }));
    const { reading, truth } = record.moments.at(-1);
    expect(reading).toMatchObject({ dt_s: 0, current_A: 0 });
    expect(truth).toMatchObject({ time_s: 1801, soc: expect.closeTo(0.697, 2) });
  });

  test('a plant that cannot follow fails the verdict with the reason', async () => {
    const { failed, cause } = await bench(scenario({ steps: [{ do: 'current', current_A: 100, duration_s: 600 }] }));
    expect(failed).toContain('finished');
    expect(cause).toMatch(/^the plant stopped at \d+ s: \w+/);
  });
});

test("the plant may differ from the device's cell", async () => {
  const steps = [{ do: 'current', current_A: 5, duration_s: 1 }];
  const end_V = async (plant) => (await truthsOf({ steps, plant: { soc: 0.6, ...plant } }))[1].cells_V[0];
  const fresh_V = await end_V({});
  expect(await end_V({ addedResistance_ohm: 0.01 })).toBeCloseTo(fresh_V - 0.05, 4);
  expect(await end_V({ temperature_C: -10 })).toBeLessThan(fresh_V - 0.05);
  expect(await end_V({ cell: 'lfp-26650' })).toBeLessThan(3.4);
});

test('a fitted cell can be judged against a physical plant', async () => {
  const { verdict } = await bench(
    scenario({ cell: 'a123-lfp', plant: { soc: 0.05, cell: 'lfp-26650' }, steps: [rest(5)] }),
  );
  expect(verdict).toMatchObject({ samples: 6, figures: { leastFinalSoc: expect.closeTo(0.05, 1) } });
});

test.each([
  ['charger', -50, 'charge_A'],
  ['load', 50, 'discharge_A'],
])('a %s obeys the limit one sample late', async (_, current_A, limit) => {
  let calls = 0;
  const flaw = () => ({ powerLimits: () => ({ [limit]: ++calls }) });
  const { record } = await bench(scenario({ steps: [{ do: 'current', current_A, duration_s: 4, obey: true }] }), {
    flaw,
  });
  expect(record.moments.map(({ estimate }) => estimate[limit])).toEqual([1, 2, 3, 4, 5]);
  expect(record.truths.map((truth) => Math.abs(truth.current_A))).toEqual([0, 0, 1, 2, 3]);
});

describe('in real time', () => {
  const paced = scenario({ steps: [rest(5)], pass: { missedDeadlines: 0 } });

  test('no sample is sent early', async () => {
    const started_ms = performance.now();
    const sent_ms = [];
    const flaw = () => ({ step: () => sent_ms.push(performance.now() - started_ms) });
    await bench(paced, { flaw, speed: 10 });
    expect(sent_ms).toHaveLength(6);
    // A timer may fire a millisecond or two early.
    sent_ms.forEach((time_ms, sample) => expect(time_ms).toBeGreaterThan(100 * sample - 5));
  });

  test('replies that take longer than the interval are counted, and fail the verdict', async () => {
    const connect = async (battery) => {
      const transport = localTransport(agentFor(battery));
      return { ...transport, write: (text) => void setTimeout(transport.write, 30, text) };
    };
    const { verdict, cause } = await bench(paced, { connect, speed: 100 });
    expect(verdict.figures.missedDeadlines).toBe(6);
    expect(cause).toBe('missed deadlines: 6, not at most 0');
  });

  test('a prompt device misses none, and in lock-step there are none to judge', async () => {
    const slow = scenario({ interval_s: 60, steps: [rest(0.05)], pass: { missedDeadlines: 0 } });
    expect((await bench(slow, { speed: 1 })).verdict.checks).toMatchObject([{ value: 0, result: 'pass' }]);
    expect((await bench(slow)).verdict.checks).toMatchObject([
      { result: 'skipped' },
      { key: 'judged', result: 'FAIL' },
    ]);
  });
});
