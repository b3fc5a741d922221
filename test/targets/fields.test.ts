import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fieldsSchema, sampleReader, valueAt } from '../../dist/targets/fields.js';

const reader = (fields, cellCount = 0) =>
  sampleReader(fieldsSchema.parse({ currentSign: 'discharge', ...fields }), cellCount);

test('converts names, units and sign', () => {
  const read = reader({
    currentSign: 'charge',
    current: { name: 'pack.i', unit: '0.1A' },
    voltage: { name: 'Dc/0/Voltage', unit: 'mV' },
    temperature: { name: 't', unit: 'F' },
    time: { name: 'at' },
  });
  expect(read({ pack: { i: '25' }, 'Dc/0/Voltage': 3800, t: 212, at: '1970-01-01T01:00:30+01:00' })).toEqual({
    time_s: 30,
    current_A: -2.5,
    voltage_V: expect.closeTo(3.8, 9),
    temperature_C: expect.closeTo(100, 9),
  });
});

test.each([null, '', true, [1], '1,500', '2 A', undefined])('takes no current from %j', (current_A) => {
  expect(reader({})({ current_A, voltage_V: 3.8 })).toMatchObject({ current_A: NaN, voltage_V: 3.8 });
  expect(reader({})({ current_A })).toMatch(/^"current_A" is no number/);
});

test('passes on any one reading, whatever else the message lacks', () => {
  const read = reader({ cells: { name: 'cells', unit: 'mV' } }, 2);
  expect(read({ current_A: 0, cells: [4000, null] }).cells_V).toEqual([4, NaN]);
  expect(read({ cells: [4500] }).cells_V).toEqual([4.5]);
  expect(read({ temperature_C: 70 }).temperature_C).toBe(70);
});

test('reads only what the message itself holds', () => {
  expect(valueAt({}, 'constructor.length')).toBeUndefined();
});

test('any message gives a reading or a reason', () => {
  const read = reader({ time: { name: 'time_s' } });
  const value = fc.oneof({ arbitrary: fc.double(), weight: 4 }, fc.jsonValue());
  fc.assert(
    fc.property(
      fc.oneof(fc.jsonValue(), fc.record({ time_s: value, current_A: value, voltage_V: value })),
      (message) => {
        const sample = read(message);
        return typeof sample === 'string' || [sample.current_A, sample.voltage_V].some(Number.isFinite);
      },
    ),
  );
});
