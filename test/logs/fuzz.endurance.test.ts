import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readLines } from '../../dist/src/logs/bytes/lines.js';
import { parseDbc } from '../../dist/src/logs/can/dbc.js';
import { valueOf } from '../../dist/src/logs/can/signals.js';
import { parseNumber } from '../../dist/src/logs/values/numbers.js';
import { AmbiguousDate, TimeParser } from '../../dist/src/logs/values/times.js';
import { workspace } from '../support/cli.js';
import { grid, hms, iso, joined, PLAIN, reader, ROWS, stamp, table, workbook } from './support.js';
import { ardupilotLog, canLog, DBC, framesOf, jsonLines, longRows, mqttDump, parquetOf } from './writers.js';

const read = reader();
const dbc = workspace().write('bus.dbc', DBC);
const MANY = { numRuns: 1000 };
const textOf = (...pieces) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 14 });

test('any double is read back exactly, with either mark', () => {
  const spelt = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
    fc.tuple(fc.integer(), fc.nat(9)).map(([digits, decimals]) => (digits / 7).toFixed(decimals)),
  );
  const property = fc.property(spelt, (text) => {
    expect([parseNumber(text, '.'), parseNumber(text.replace('.', ','), ',')]).toEqual([Number(text), Number(text)]);
  });
  fc.assert(property, MANY);
});

test('text is a number only if the language agrees', () => {
  const property = fc.property(textOf(...'0123456789.e+V'), (text) => {
    expect(parseNumber(text, '.')).toBe(text !== '' && Number.isFinite(Number(text)) ? Number(text) : NaN);
  });
  fc.assert(property, MANY);
});

test('durations and dates give the time between them', () => {
  const property = fc.property(fc.nat(1e9), fc.nat(1e9), (from_s, to_s) => {
    const parser = new TimeParser();
    expect(-parser.parse(iso(from_s)) + parser.parse(iso(to_s)) + 0).toBe(to_s - from_s);
    expect(new TimeParser().parse(`${hms(to_s)}.5`)).toBe(to_s + 0.5);
  });
  fc.assert(property, MANY);
});

test('no text makes the time parser throw, except to ask for the order of a date', () => {
  const pieces = textOf('1', '02', '31', '2024', ':', '10:00', '/', '-', '.', ' ', 'T', 'Z', 'pm', 'd', 'Feb', '+');
  const property = fc.property(fc.array(pieces), (fields) => {
    const parser = new TimeParser();
    let times_s;
    try {
      times_s = fields.map((field) => parser.parse(field));
    } catch (error) {
      return error instanceof AmbiguousDate;
    }
    return times_s.every((time_s) => Number.isNaN(time_s) || Number.isFinite(time_s));
  });
  fc.assert(property, MANY);
});

test('lines are the same wherever the chunks are cut', async () => {
  const lines = fc.array(
    textOf('a', '°', '電', ',').map((text) => `x${text}`),
    { minLength: 1 },
  );
  const ending = fc.constantFrom('\n', '\r\n', '\r', '\r\r\n');
  const property = fc.asyncProperty(lines, ending, fc.integer({ min: 1, max: 9 }), async (written, end, size) => {
    // The reader joins the first chunks to tell the encoding.
    const start = 'h'.repeat(2 ** 14);
    async function* chunks() {
      yield Buffer.from(start);
      const bytes = Buffer.from(end + written.join(end) + end);
      for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
    }
    const found = [];
    for await (const batch of readLines('log', chunks())) found.push(...batch.lines);
    expect(found).toEqual([start, ...written]);
  });
  await fc.assert(property);
});

const FEW = ROWS.slice(0, 20);
const { time_s, ...MEASURED } = PLAIN;

test.each([
  ['text', Buffer.from(table(PLAIN, ',', FEW))],
  ['dates', Buffer.from(table({ date: (r) => iso(r.t), ...MEASURED }, ';', FEW))],
  ['gzip', gzipSync(table({ time_s, ...MEASURED }, '\t', FEW))],
  ['xlsx', workbook(grid(PLAIN, FEW))],
  ['packed times', Buffer.from(table({ time: (r) => stamp(30 * r.t, 'MMDDhhmmss'), ...MEASURED }, ',', FEW))],
  ['newest first', Buffer.from(table(PLAIN, ',', FEW.toReversed()))],
  ['JSON lines', Buffer.from(jsonLines(FEW.map((r) => ({ t: r.t, pack: { current: r.i, cells: [r.v, r.v] } }))))],
  [
    'long table',
    Buffer.from(joined([['name', 'value', 'time'], ...longRows((name, value, r) => [name, value, iso(r.t)], FEW)])),
  ],
  ['Parquet', parquetOf(PLAIN, FEW)],
  ['MQTT dump', Buffer.from(mqttDump(FEW))],
  ['ArduPilot', Buffer.from(ardupilotLog(FEW, [0, 1])), { battery: '1' }],
  ...['candump -L', 'candump -td -x', 'SavvyCAN', 'ASC', 'CRTD', 'tabbed'].map((logger) => [
    logger,
    Buffer.from(canLog(logger, framesOf(FEW))),
    { dbc },
  ]),
])('damaged %s is read as finite or unknown values, or refused as bad input', async (_kind, bytes, options) => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('",;\n\r\0-e:#')));
  const damage = fc.array(fc.tuple(fc.nat(bytes.length - 1), byte), { minLength: 1 });
  const property = fc.asyncProperty(damage, fc.option(fc.nat(bytes.length), { freq: 2 }), async (changes, cut) => {
    const damaged = Buffer.from(bytes);
    for (const [at, value] of changes) damaged[at] = value;
    await read(damaged.subarray(0, cut ?? undefined), options).then(
      ({ samples }) => expect(samples.flatMap((s) => [s.time_s, s.current_A]).map(Math.abs)).not.toContain(Infinity),
      (error) => expect(error.stack).toMatch(/^InputError/),
    );
  });
  await fc.assert(property);
});

test('a damaged DBC file decodes any frame, or is refused as bad input', () => {
  const damage = fc.array(fc.tuple(fc.nat(DBC.length - 1), textOf(...'0129mM|@+-()[]":\n ')), { maxLength: 3 });
  const property = fc.property(damage, fc.uint8Array(), (changes, data) => {
    const text = changes.reduce((whole, [at, piece]) => whole.slice(0, at) + piece + whole.slice(at + 1), DBC);
    try {
      const values = parseDbc('a.dbc', text).flatMap(({ signals }) => signals.map((signal) => valueOf(signal, data)));
      return values.every((value) => value === undefined || typeof value === 'number');
    } catch (error) {
      return error.name === 'InputError';
    }
  });
  fc.assert(property, MANY);
});
