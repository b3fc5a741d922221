import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FrameReader } from '../../dist/hil/link/reader.js';
import { crc16, decodeFrame, decodeNumber, encodeFrame, encodeNumber } from '../../dist/targets/agent/codec.js';

const RUNS = { numRuns: 500 };
const frames = fc.record({
  sequence: fc.nat(65535),
  type: fc.constantFrom('STEP', 'OK', 'ERROR'),
  fields: fc.array(fc.double().map(encodeNumber), { maxLength: 6 }),
});
const bytes = fc.uint8Array({ maxLength: 80, size: 'max' }).map((some) => Buffer.from(some).toString('latin1'));
const noise = fc.oneof(bytes, fc.string({ unit: fc.constantFrom('$', '*', ',', '\n', '\r', '1', 'OK') }));
const text = ({ sequence, type, fields }) => encodeFrame(sequence, type, fields);

describe('numbers', () => {
  test('are the bits of the double, and come back exactly', () => {
    const examples = [0, -0, 5e-324, 2.2250738585072014e-308, Number.MAX_VALUE, Infinity, -Infinity, 0.1];
    const isExact = (value) => {
      const bits = Buffer.alloc(8);
      bits.writeDoubleBE(value);
      expect(encodeNumber(value)).toBe(bits.toString('hex').toUpperCase());
      expect(decodeNumber(encodeNumber(value))).toBe(value);
    };
    examples.forEach(isExact);
    fc.assert(fc.property(fc.double({ noNaN: true }), isExact), RUNS);
  });

  test.each([encodeNumber(NaN), '', '3FF0', '3.70000000000000', '3FF00000ZZZZZZZZ', undefined])(
    '%j is NaN',
    (field) => {
      expect(decodeNumber(field)).toBeNaN();
    },
  );
});

describe('frames', () => {
  test('the checksum has the standard check value of CRC-16/CCITT-FALSE', () => {
    expect(crc16('123456789')).toBe('29B1');
  });

  test('no single flipped bit gives a frame', () => {
    const property = fc.property(frames, fc.nat(), fc.nat(7), (frame, place, bit) => {
      const damaged = Buffer.from(text(frame), 'latin1');
      damaged[place % damaged.length] ^= 1 << bit;
      expect(decodeFrame(damaged.toString('latin1'))).toBeNull();
    });
    fc.assert(property, RUNS);
  });
});

describe('the reader', () => {
  test('finds every frame among noise and cut frames, however the stream is split', () => {
    const cutFrame = fc.tuple(frames, fc.nat(12)).map(([frame, lost]) => text(frame).slice(0, -1 - lost));
    const pieces = fc.array(fc.tuple(fc.oneof(noise, cutFrame), frames, fc.constantFrom('\n', '\r\n')));
    const property = fc.property(pieces, fc.integer({ min: 1, max: 60 }), (sent, size) => {
      const stream = sent.map(([before, frame, end]) => before + text(frame) + end).join('');
      const reader = new FrameReader();
      const found = [];
      for (let at = 0; at < stream.length; at += size) found.push(...reader.push(stream.slice(at, at + size)));
      expect(found).toEqual(sent.map(([, frame]) => frame));
    });
    fc.assert(property, RUNS);
  });

  test('finds none in noise', () => {
    fc.assert(
      fc.property(noise, (some) => new FrameReader().push(`${some}\n`).length === 0),
      RUNS,
    );
  });

  test('keeps a boot message, and is in step after megabytes with no line break', () => {
    const reader = new FrameReader();
    reader.push('U-Boot 2024.01\r\n');
    for (let i = 0; i < 50; i++) reader.push('x'.repeat(100_000));
    expect(reader.pending.length).toBeLessThan(200_000);
    expect(reader.push(`${encodeFrame(7, 'OK', ['a'])}\n`)).toEqual([{ sequence: 7, type: 'OK', fields: ['a'] }]);
    expect(reader.lastNoise).toBe('U-Boot 2024.01');
  });
});
