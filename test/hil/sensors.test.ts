import { expect, test } from 'vitest';
import { Sensors } from '../../dist/hil/run/sensors.js';

/** Current and voltage ramp, so that a late or held reading shows. */
const truthAt = (time_s) => ({
  time_s,
  current_A: time_s / 10,
  cells_V: [3 + time_s / 100, 4],
  sensor_C: 25,
});

function readings(spec, count = 6, kind = 'cells') {
  const sensors = new Sensors(spec, kind);
  return Array.from({ length: count }, (_, time_s) => sensors.read(truthAt(time_s)));
}

const near = (values) => values.map((value) => (Number.isNaN(value) ? NaN : expect.closeTo(value, 9)));
const during = (fault) => ({ faults: [{ channel: 'current_A', from_s: 2, duration_s: 2, ...fault }] });

test.each([
  ['no error', {}, [0, 0.1, 0.2, 0.3, 0.4, 0.5]],
  ['offset', { current_A: { offset: 1 } }, [1, 1.1, 1.2, 1.3, 1.4, 1.5]],
  ['gain', { current_A: { gain: 0.1 } }, [0, 0.11, 0.22, 0.33, 0.44, 0.55]],
  ['quantisation', { current_A: { quantum: 0.25 } }, [0, 0, 0.25, 0.25, 0.5, 0.5]],
  ['dead band', { current_A: { deadBand: 0.25 } }, [0, 0, 0, 0.3, 0.4, 0.5]],
  ['dropout', during({ kind: 'dropout' }), [0, 0.1, NaN, NaN, 0.4, 0.5]],
  ['stuck', during({ kind: 'stuck' }), [0, 0.1, 0.1, 0.1, 0.4, 0.5]],
  ['spike', during({ kind: 'spike', value: 99 }), [0, 0.1, 99, 99, 0.4, 0.5]],
])('%s', (_, spec, expected_A) => {
  expect(readings(spec).map((reading) => reading.current_A)).toEqual(near(expected_A));
});

test('noise has the stated deviation, and repeats with its seed', () => {
  const errors = (seed) => readings({ seed, temperature_C: { noise: 0.5 } }, 4000).map((one) => one.temperature_C - 25);
  const rms = Math.sqrt(errors(1).reduce((total, error) => total + error ** 2, 0) / 4000);
  expect(rms).toBeCloseTo(0.5, 1);
  expect(errors(1)).toEqual(errors(1));
  expect(errors(2)).not.toEqual(errors(1));
});

test('wander swings by its amplitude', () => {
  const values_C = readings({ temperature_C: { wander: 0.3 } }, 100).map((reading) => reading.temperature_C);
  expect([Math.min(...values_C), Math.max(...values_C)]).toEqual([expect.closeTo(24.7), expect.closeTo(25.3)]);
});

test('skew reads the voltage early, and the current on time', () => {
  expect(readings({ skew_s: 0.25 })[4]).toMatchObject({ current_A: 0.4, voltage_V: expect.closeTo(7.0375, 9) });
});

test('the time of lost samples is added to the next, and they strike at the stated share', () => {
  const all = readings({ faults: [{ kind: 'dropout', share: 0.2, from_s: 1, duration_s: 2998 }] }, 3000);
  const delivered = all.filter(Boolean);
  expect(delivered.length / 3000).toBeCloseTo(0.8, 1);
  expect(delivered.reduce((total_s, reading) => total_s + reading.dt_s, 0)).toBe(2999);
});

test("a fault on one cell leaves the others and the pack's voltage alone", () => {
  const [reading] = readings({ faults: [{ kind: 'spike', channel: 'voltage_V', cell: 2, value: 0.016 }] });
  expect(reading).toMatchObject({ voltage_V: 7, cells_V: [3, 0.016] });
});

test('a pack may give only its extremes, or no cell voltages', () => {
  expect(readings({}, 201, 'extremes')[200].cells_V).toEqual([4, 5]);
  expect(readings({}, 1, 'pack')[0].cells_V).toEqual([]);
});
