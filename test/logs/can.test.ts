import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseDbc } from '../../dist/src/logs/can/dbc.js';
import { valueOf } from '../../dist/src/logs/can/signals.js';
import { workspace } from '../support/cli.js';
import { expectExperiment, PLAIN, reader, table } from './support.js';
import { canLog, DBC, framesOf, LOGGERS } from './writers.js';

const read = reader();
const dbc = workspace().write('bus.dbc', DBC);
const signalsOf = (...lines) => parseDbc('a.dbc', `BO_ 1 A: 8 X\n${lines.join('\n')}`)[0].signals;
const decode = (signals, hex) => signals.map((signal) => valueOf(signal, Buffer.from(hex, 'hex')));

test.each(Object.keys(LOGGERS))('%s is decoded by a DBC file', async (logger) => {
  const result = await read(canLog(logger), { dbc, interval_s: logger === 'untimed' ? 10 : undefined });
  expectExperiment(result);
  expect(result.log.oddities.describe()).toEqual([]);
});

test('remote and error frames pass in silence, and a frame cut short is counted', async () => {
  const others =
    '(1700002000.0) can0 123#R\n(1700002000.1) can0 20000004#0004000000000000\n(1700002001.0) can0 123#00C';
  const result = await read(canLog('candump -L') + others, { dbc });
  expectExperiment(result);
  expect(result.log.oddities.describe()).toEqual(['1 lines of text skipped (first at line 579)']);
});

test('the same message on two buses is two batteries', async () => {
  const doubled = canLog('candump -L').replace(/.*\n/g, (line) => line + line.replace('can0', 'can1'));
  await expect(read(doubled, { dbc })).rejects.toThrow('--battery 0 or --battery 1');
  expectExperiment(await read(doubled, { dbc, battery: '1' }));
});

test('a signal is picked by its name', async () => {
  const { samples } = await read(canLog('CRTD'), { dbc, columns: { temperature: 'MotorTemp' } });
  expect(samples[0].temperature_C).toBe(70);
});

test("Pylontech's and Victron's frames need no DBC file", async () => {
  const frames = ['351#3802E803DC05E001', '355#37006200', '356#B8146CFFCEFF', '373#E40CF80C0C010D01'];
  const text = [0, 1, 2, 3].flatMap((t) => frames.map((frame, k) => `(${t}.00${k}) can0 ${frame}\n`)).join('');
  const [, sample] = (await read(text)).samples;
  expect(sample).toMatchObject({ dt_s: expect.closeTo(1), voltage_V: 53.04, current_A: 14.8, temperature_C: -5 });
  expect([sample.reportedSoc, ...sample.cells_V]).toEqual([0.55, 3.3, 3.32].map((value) => expect.closeTo(value, 9)));
});

test.each([
  ['no times', canLog('untimed'), { dbc }, /frames have no times.*--interval/],
  ['no DBC file', canLog('CRTD'), {}, /ids include 0x123, 0x18FEF1FE, 0x7\. Pass the DBC/],
  [
    "another bus's frames",
    canLog(
      'CRTD',
      framesOf().filter(({ id }) => id === 7),
    ),
    { dbc },
    /without any message of/,
  ],
  ['no frames', table(PLAIN), { dbc }, /no CAN frames.*leave --dbc out/],
])('a log with %s is refused', (_, text, options, cause) => expect(read(text, options)).rejects.toThrow(cause));

describe('a signal', () => {
  test('has the bits that shifting the whole frame gives, in either order and sign', () => {
    const layout = fc.record({
      low: fc.nat(63),
      length: fc.integer({ min: 1, max: 48 }),
      isBig: fc.boolean(),
      isSigned: fc.boolean(),
    });
    const frame = fc.uint8Array({ minLength: 8, maxLength: 8 });
    const property = fc.property(layout, frame, ({ low, length, isBig, isSigned }, data) => {
      fc.pre(low + length <= 64);
      const whole = isBig ? Buffer.from(data).readBigUInt64BE() : Buffer.from(data).readBigUInt64LE();
      const expected = Number(BigInt[isSigned ? 'asIntN' : 'asUintN'](length, whole >> BigInt(low)));
      const high = low + length - 1;
      const start = isBig ? 8 * (7 - Math.floor(high / 8)) + (high % 8) : low;
      const [signal] = signalsOf(`SG_ S : ${start}|${length}@${isBig ? 0 : 1}${isSigned ? '-' : '+'} (1,0) [0|0] ""`);
      expect(valueOf(signal, data)).toBe(expected);
    });
    fc.assert(property, { numRuns: 1000 });
  });

  test('may be a float', () => {
    expect(decode(signalsOf('SG_ S : 0|32@1- (1,0) [0|0] ""', 'SIG_VALTYPE_ 1 S : 1;'), '0000C0BF')).toEqual([-1.5]);
  });

  test('may be selected by ranges of a switch that is itself selected', () => {
    const signals = signalsOf(
      'SG_ A M : 0|8@1+ (1,0) [0|0] ""',
      'SG_ B m1M : 8|8@1+ (1,0) [0|0] ""',
      'SG_ C m2 : 16|8@1+ (1,0) [0|0] ""',
      'SG_MUL_VAL_ 1 C B 2-3, 7-7;',
    );
    expect(['010709', '010409', '000709'].map((hex) => decode(signals, hex)[2])).toEqual([9, undefined, undefined]);
  });

  test('is unknown with all its bits set beyond its range, and absent from a short frame', () => {
    const signals = signalsOf('SG_ S : 0|16@1+ (0.1,0) [0|500] "V"');
    expect(['FFFF', 'FEFF', 'FF'].map((hex) => decode(signals, hex)[0])).toEqual([
      NaN,
      expect.closeTo(6553.4),
      undefined,
    ]);
  });
});

test.each([
  ['BO_ 1 A: 8 X\n SG_ S : 0|8@2+ (1,0) [0|0] ""', /a.dbc line 2: .*cannot be read. Write it as in/],
  [' SG_ S : 0|8@1+ (1,0) [0|0] ""', /line 1: .*in no message/],
  ['BO_ 1 A: 8 X\n SG_ S : 0|0@1+ (1,0) [0|0] ""', /line 2: .*impossible/],
  ['BO_ 1 A: 8 X\n SG_ S m1M : 0|8@1+ (1,0) [0|0] ""\nSG_MUL_VAL_ 1 S S 1-1;', /line 3: .*selected by itself/],
  ['time,current\n', /Is this a DBC file/],
])('a faulty DBC file is refused with its line: %#', (text, cause) => {
  expect(() => parseDbc('a.dbc', text)).toThrow(cause);
});
