import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { Scratch } from '../../dist/src/logs/bytes/scratch.js';
import { TimeSort } from '../../dist/src/logs/shapes/time-sort.js';
import { expectExperiment, experiment, grid, iso, joined, PLAIN, reader, ROWS, table } from './support.js';
import { ardupilotLog, jsonLines, longRows, mqttDump, parquetOf, SIGNALS } from './writers.js';

const read = reader();
const { time_s, current_A, voltage_V, temperature_C } = PLAIN;

describe('long tables', () => {
  const homeAssistant = (name, value, r) => [`sensor.battery_${name}`, value, iso(r.t)];
  const influx = (name, value, r) => ['', '', 0, iso(0), iso(r.t), value, name, 'battery', 'shed'];
  const UNITS = { current: 'A', voltage: 'V', temperature: '℃' };
  const INFLUX_HEAD = `#group,false,false,true\n#datatype,string,long\n,result,table,_start,_time,_value,_field,_measurement,host\n`;

  test.each(
    Object.entries({
      'Home Assistant': joined([['entity_id', 'state', 'last_changed'], ...longRows(homeAssistant)]),
      'newest first': joined([['entity_id', 'state', 'last_changed'], ...longRows(homeAssistant).reverse()]),
      "InfluxDB's, with a header for each table": Object.keys(SIGNALS)
        .map((name) => INFLUX_HEAD + joined(longRows(influx).filter((row) => row[6] === name)))
        .join('\n'),
      "an OBD app's, polled in turn": joined(
        [
          ['SECONDS', 'PID', 'VALUE', 'UNITS', ''],
          ...longRows((name, value, r) => [
            r.t + Object.keys(UNITS).indexOf(name) / 4,
            `[BMS] Battery ${name}`,
            value,
            UNITS[name],
            '',
          ]),
        ].map((row) => row.map((field) => `"${String(field).replace('.', ',')}"`)),
        ';',
      ),
      'JSON lines of topics': jsonLines(
        longRows((name, value, r) => ({ ts: 1.7e9 + r.t, topic: `jk/sensor/${name}/state`, payload: value })),
      ),
    }),
  )('%s', async (_, text) => expectExperiment(await read(text)));

  test('"unavailable" ends a value that was being held', async () => {
    const rows = longRows(homeAssistant).filter(([name], k) => !name.endsWith('current') || k < 20 || k >= 30);
    rows[19][1] = 'unavailable';
    const { samples } = await read(joined([['entity_id', 'state', 'last_changed'], ...rows]));
    expect(samples.map((sample) => Number.isNaN(sample.current_A))).toEqual(ROWS.map((r) => r.n >= 20 && r.n <= 30));
  });

  test('the sort agrees with the language, over several runs on disk', () => {
    const property = fc.property(fc.array(fc.nat(20), { maxLength: 60 }), (times) => {
      const scratch = new Scratch();
      const sort = new TimeSort(scratch);
      const entries = times.map((time, k) => [time, k]);
      for (const entry of entries) sort.add(entry, 1e6);
      expect([...sort.sorted()]).toEqual(entries.toSorted((a, b) => a[0] - b[0]));
      scratch.close();
    });
    fc.assert(property);
  });
});

describe('values written only on change', () => {
  const STEPS = [
    [300, 0],
    [600, 1],
    [120, 0],
    [840, -1.5],
    [60, 2],
    [700, 0],
    [400, 0.5],
    [30, 0],
  ];
  const FULL = experiment(STEPS).map((r) => ({ ...r, v: Number(r.v.toFixed(3)) }));
  const changed = (key) => (r) => (r[key] === FULL[r.n - 2]?.[key] ? '' : r[key]);
  const ON_CHANGE = { time_s, current_A: changed('i'), voltage_V: changed('v'), temperature_C: changed('c') };
  const eventful = (rows) => rows.filter((r) => ['i', 'v', 'c'].some((key) => changed(key)(r) !== ''));
  const charges_As = (rows) =>
    [1, -1].map((side) => Math.round(rows.reduce((total, [i, dt]) => total + Math.max(side * i, 0) * dt, 0)));
  const chargesRead_As = ({ samples }) => charges_As(samples.map((sample) => [sample.current_A, sample.dt_s]));
  const TRUE_AS = charges_As(STEPS.map(([length_s, i]) => [i, length_s]));

  test('give back the log that was not written', async () => {
    const whole = FULL.slice(0, -2);
    expectExperiment(await read(table(ON_CHANGE, ',', eventful(FULL))), whole);
  });

  test('count the right charge when each step is one full row', async () => {
    const result = await read(
      table(
        PLAIN,
        ',',
        FULL.filter((r) => changed('i')(r) !== '' || r.n === 32),
      ),
    );
    expect(chargesRead_As(result)).toEqual(TRUE_AS);
  });

  test('are not held across a long silence of all signals', async () => {
    const later = eventful(FULL).map((r) => ({ ...r, t: r.t + (r.n > 60 ? 21_600 : 0) }));
    const { samples } = await read(table(ON_CHANGE, ',', later));
    expect(Math.max(...samples.map((sample) => sample.dt_s))).toBeGreaterThanOrEqual(21_600);
  });

  test('a current that stops being read at its steady pace is unknown', async () => {
    const lines = ROWS.flatMap((r) => [...(r.n > 100 ? [] : [[r.t, r.i, '']]), [r.t + 1, '', r.v]]);
    const { samples } = await read(joined([['time_s', 'current_A', 'voltage_V'], ...lines]));
    expect(samples.at(-1)).toMatchObject({ time_s: 1441, current_A: NaN, voltage_V: ROWS.at(-1).v });
  });

  test('cells that are read now and then move with the pack', async () => {
    const cell = (share) => (r) => (r.n % 3 === 1 ? share * r.v : '');
    const { samples } = await read(
      table({ time_s, current_A, voltage_V: (r) => 2 * r.v, V1: cell(0.99), V2: cell(1.01) }),
    );
    expect(samples.map((sample) => sample.cells_V[0])).toEqual(ROWS.map((r) => expect.closeTo(0.99 * r.v, 9)));
  });
});

describe('JSON lines', () => {
  const nested = (r) => ({ time: iso(r.t), battery: { current: r.i, voltage: r.v, temperatures: [r.c] } });
  const TEXT = jsonLines(ROWS.map(nested));

  test.each(
    Object.entries({
      nested: TEXT,
      'in gzip': gzipSync(TEXT),
      'as an array': `[\n${TEXT.trim().replaceAll('\n', ',\n')}\n]`,
      'newest first': jsonLines(ROWS.map(nested).reverse()),
      'of MQTT, a value to a topic': mqttDump(),
      'of MQTT, with JSON after the topic': ROWS.map(
        (r) => `${iso(r.t)} bms/state ${JSON.stringify(nested(r).battery)}\n`,
      ).join(''),
      'of MQTT, with JSON inside a text': jsonLines(
        ROWS.map((r) => ({ tst: iso(r.t), topic: 'bms/state', payload: JSON.stringify(nested(r).battery) })),
      ),
      'of Signal K, whose values change places': jsonLines(
        ROWS.map((r) => {
          const values = [
            { path: 'electrical.batteries.house.current', value: r.i },
            { path: 'electrical.batteries.house.voltage', value: r.v },
            { path: 'electrical.batteries.house.temperature', value: r.c + 273.15 },
          ];
          return { updates: [{ timestamp: iso(r.t), values: r.n % 2 ? values : values.reverse() }] };
        }),
      ),
      'with messages of two kinds': jsonLines(
        ROWS.flatMap((r) => [
          { t: r.t, amps: r.i, volts: r.v },
          { t: r.t, temp: r.c },
        ]),
      ),
    }),
  )('%s', async (_, text) => expectExperiment(await read(text)));

  test('a list is the cells', async () => {
    const { samples } = await read(jsonLines(ROWS.map((r) => ({ t: r.t, current: r.i, cells: [r.v, r.v + 0.25] }))));
    expect(samples[0].cells_V).toEqual([3.95, 4.2]);
  });

  test('a damaged line is counted, and NaN is unknown', async () => {
    const { log, samples } = await read(`${TEXT.replace('"current":0', '"current":NaN')}{"time":"2024-02-01T00:1`);
    expect(samples[0].current_A).toBeNaN();
    expect(log.oddities.describe()).toEqual(['1 lines of text skipped (first at line 145)']);
  });

  test('one document over many lines is refused', () =>
    expect(read(JSON.stringify(ROWS, null, 1))).rejects.toThrow('one object on each line'));
});

describe('Parquet', () => {
  test.each(
    Object.entries({
      'in row groups': parquetOf(PLAIN, ROWS, { rowGroupSize: 50 }),
      'with timestamps': parquetOf({ at: (r) => new Date(iso(r.t)), current_A, voltage_V, temperature_C }),
      'with integers': parquetOf({ time_ns: (r) => BigInt(r.t) * 10n ** 9n, current_A, voltage_V, temperature_C }),
      'in gzip': gzipSync(parquetOf(PLAIN)),
      'as a long table': parquetOf(
        { name: (r) => r[0], value: (r) => r[1], time: (r) => r[2] },
        longRows((name, value, r) => [name, value, r.t]),
      ),
    }),
  )('%s', async (_, bytes) => expectExperiment(await read(bytes)));

  test('cut short, it is refused', () => expect(read(parquetOf(PLAIN).subarray(0, 900))).rejects.toThrow('cut short'));
});

describe("ArduPilot's text log", () => {
  test("gives the battery's messages alone", async () => expectExperiment(await read(ardupilotLog())));

  test('may have two monitors', async () => {
    const text = ardupilotLog(ROWS, [0, 1]);
    await expect(read(text)).rejects.toThrow('--battery 0');
    expectExperiment(await read(text, { battery: '0' }));
  });

  test('with no monitor is refused', () =>
    expect(read(ardupilotLog().replace(/^FMT, 91.*\n/m, ''))).rejects.toThrow('no BAT message'));
});

describe('other tables', () => {
  const [, ...rows] = grid({
    time: (r) => iso(r.t),
    sun: () => 18,
    sunAmps: () => 4,
    voltage_V,
    current_A,
    temperature_C,
  });

  test.each(
    Object.entries({
      'merged cells above': [
        ['', 'Solar', '', 'Battery', '', ''],
        ['Time', 'Voltage', 'Current', 'Voltage', 'Current', 'Temperature'],
      ],
      'owners below': [
        ['Time', 'Voltage', 'Current', 'Voltage', 'Current', 'Temperature'],
        ['', 'PV', 'PV', 'Pack', 'Pack', 'Pack'],
        ['', 'V', 'A', 'V', 'A', 'C'],
      ],
    }),
  )('a header with %s', async (_, header) => expectExperiment(await read(joined([...header, ...rows]))));

  test('newest first, under a preamble', async () => {
    const result = await read(`Exported today\n${table(PLAIN, ',', ROWS.toReversed())}`);
    expectExperiment(result);
    expect(result.samples[0].line).toBe(146);
  });

  test('between spaces, a date and its time may have one title', async () => {
    const time = (r) => iso(r.t).replace('T', ' ').slice(0, 19);
    expectExperiment(await read(table({ time, current_A, voltage_V, temperature_C }, ' ')));
  });

  test('GBK', async () => {
    const text = table({
      '时间(s)': time_s,
      '总电流(A)': current_A,
      '总电压(V)': voltage_V,
      '电池温度(℃)': temperature_C,
    });
    expectExperiment(await read(iconv.encode(text, 'gbk')));
  });

  test('accents in Windows-1252 are not taken for GBK', async () => {
    const { log } = await read(iconv.encode(table({ ...PLAIN, Größe: () => 1, 'Maß (°C)': () => 1 }), 'windows-1252'));
    expect(log.layout.titles).toContain('Größe');
  });

  test('no time, at a given interval', async () =>
    expectExperiment(await read(table({ current_A, voltage_V, temperature_C }), { interval_s: 10 })));
});
