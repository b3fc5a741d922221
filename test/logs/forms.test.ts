import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { expectExperiment, experiment, grid, hms, iso, joined, PLAIN, reader, ROWS } from './support.js';
import { stamp, START_MS, table, workbook, zipOf } from './support.js';

const read = reader();
const { time_s, current_A, voltage_V, temperature_C } = PLAIN;
const TEXT = table({
  'Time (s)': time_s,
  'Current (A)': current_A,
  'Voltage (V)': voltage_V,
  'T (°C)': temperature_C,
});
const insert = (line) => TEXT.replace('\n300,', `\n${line}\n300,`);

describe('as saved or typed', () => {
  test.each(
    Object.entries({
      'a byte-order mark': `\ufeff${TEXT}`,
      'UTF-16 LE': iconv.encode(TEXT, 'utf-16le', { addBOM: true }),
      'UTF-16 BE with no mark': iconv.encode(TEXT, 'utf-16be'),
      'UTF-32': iconv.encode(TEXT, 'utf-32le', { addBOM: true }),
      'Windows-1252': iconv.encode(TEXT, 'windows-1252'),
      'code page 850': iconv.encode(TEXT, 'cp850'),
      'Mac Roman': iconv.encode(TEXT, 'macintosh'),
      'Shift JIS': iconv.encode(TEXT, 'shift_jis'),
      CRLF: TEXT.replaceAll('\n', '\r\n'),
      CR: TEXT.replaceAll('\n', '\r'),
      'no last line break': TEXT.trimEnd(),
      tabs: TEXT.replaceAll(',', '\t'),
      'aligned with spaces': TEXT.replaceAll(',', '   '),
      'semicolons and decimal commas': `sep=;\n${TEXT.replaceAll(',', ';').replaceAll('.', ',')}`,
      'quoted decimal commas': TEXT.replace(/[^,\n]+/g, (field) => `"${field.replace('.', ',')}"`),
      'grouped thousands': TEXT.replace(/^1(\d{3}),/gm, '"1,$1",'),
      'spaces around fields': TEXT.replaceAll(',', ' , '),
      'upper case': TEXT.toUpperCase(),
      'full-width digits': TEXT.replaceAll('3.95', '３．９５'),
      'units beside the numbers': TEXT.replace(/,3\.(\d{3})(\d),/g, ',3$1.$2 mV,'),
      'a degree sign mangled twice': TEXT.replace('°', 'ï¿½'),
      'a typeset minus': TEXT.replaceAll('-', '\u2212'),
      'title rows': `Current and voltage over time,,,\nCell,7,Mass,45.1\n,,,\n${TEXT}`,
      'trailing separators': TEXT.replaceAll('\n', ',,\n'),
      'blank rows': TEXT.replaceAll('\n', '\n\n,,,\n'),
      'NUL bytes': `${insert('\0'.repeat(70_000))}\0\0`,
      'a comment': insert('# 295,9,9,9'),
      'the header again': insert(TEXT.split('\n')[0]),
      'a footer': `${TEXT}Total,12,3.8,25\n`,
      gzip: gzipSync(TEXT),
      'gzip in two members': Buffer.concat([gzipSync(TEXT.slice(0, 999)), gzipSync(TEXT.slice(999))]),
      'gzip of UTF-16': gzipSync(iconv.encode(TEXT, 'utf-16')),
    }),
  )('%s', async (_form, content) => expectExperiment(await read(content)));

  test('gzip of many chunks', async () => {
    const rows = experiment(
      [
        [10, 0],
        [1000, 2],
      ],
      0.0625,
    );
    const { samples } = await read(gzipSync(table(PLAIN, ',', rows), { level: 0 }));
    expect(samples.map((sample) => sample.voltage_V).join()).toBe(rows.map((row) => row.v).join());
  });

  test('a last line cut short gives no half of a number, and is reported', async () => {
    const { log, samples } = await read(`${TEXT}1450,0,3`);
    expect(samples.at(-1)).toMatchObject({ time_s: 1450, voltage_V: NaN });
    expect(log.oddities.describe()).toEqual(['1 last line cut short (first at line 146)']);
  });

  test('an empty field is unknown, and a row with a field too many is not used', async () => {
    const { samples } = await read(insert('293,,3.8,25\n296,2,3,8,25'));
    expect(samples.slice(29, 31).map((sample) => sample.current_A)).toEqual([NaN, NaN]);
  });
});

describe('times', () => {
  const layouts = ['YYYY/MM/DD hh:mm:ss', 'DD.MM.YYYY hh:mm:ss', 'MM/DD/YY h:mm:ss AP', 'DD MMM YYYY hh:mm:ss'];
  test.each(
    [
      ['Time (ms)', (r) => 1000 * r.t],
      ['time_min', (r) => r.t / 60],
      ['Time [days]', (r) => r.t / 86400],
      ['Time', (r) => `${hms(105_000 + r.t)}.688`],
      ['Time', (r) => `2.${hms(r.t)}`],
      ['Time', (r) => `1 days ${hms(r.t)}`],
      ['Time', (r) => `${hms(r.t).slice(3)}.0`],
      ['Time', (r) => 1.7e9 + r.t],
      ['Time', (r) => 1.7e15 + 1e6 * r.t],
      ['Time (UTC)', (r) => iso(r.t)],
      ['Time', (r) => (r.t < 700 ? iso(r.t + 3600).replace('Z', '+01:00') : iso(r.t + 7200).replace('Z', '+02:00'))],
      ['Timestamp', (r) => 45_322.99 + r.t / 86400],
      ['Step Time (s)', (r) => r.stepTime],
      ...[...layouts, 'YYYYMMDDThhmmss', 'hh:mm:ss'].map((layout) => ['Time', (r) => stamp(r.t, layout)]),
    ].map(([title, time]) => [title, time(ROWS[0]), time]),
  )('%s such as %s', async (title, _example, time) => {
    expectExperiment(await read(table({ [title]: time, current_A, voltage_V, temperature_C })));
  });

  test('day and month that cannot be told apart are asked for', async () => {
    const text = 'time,current,voltage\n01/02/2024 10:00:00,0,3.7\n03/02/2024 10:00:00,0,3.7\n';
    await expect(read(text)).rejects.toThrow(/line 3: .*--unit time=dmy/);
    expect((await read(text, { units: { time: 'dmy' } })).samples[1].dt_s).toBe(2 * 86400);
  });

  test('a clock that a spreadsheet cut to minutes draws a warning', async () => {
    const { log } = await read(table({ time: (r) => stamp(r.t, 'YYYY-MM-DD hh:mm'), current_A, voltage_V }));
    expect(log.warnings.join()).toContain('most rows repeat the time');
  });
});

describe('columns and units', () => {
  test('two currents are an ambiguity that --column settles', async () => {
    const text = table({
      time_s,
      'Current A side': (r) => 2 * r.i,
      'Current B side': current_A,
      voltage_V,
      temperature_C,
    });
    await expect(read(text)).rejects.toThrow(/line 1: the current could be .*--column current=2/);
    expectExperiment(await read(text, { columns: { current: 'current b side' } }));
  });

  test('a file with no header is read by column numbers', async () => {
    const text = joined(grid(PLAIN).slice(1));
    await expect(read(text)).rejects.toThrow('--column time=1');
    expectExperiment(await read(text, { columns: { time: '1', current: '2', voltage: '3', temperature: '4' } }));
  });

  test('--unit overrides the header, and takes a factor', async () => {
    const text = table({ ...PLAIN, current_A: (r) => 10 * r.i, time_s: (r) => 3600 * r.t });
    expectExperiment(await read(text, { units: { current: '0.1A', time: 's/3600' } }));
  });

  test('a bare temperature is kelvin if it must be, and doubted if it may be tenths or Fahrenheit', async () => {
    const withTemp = (temp) => read(table({ time_s, current_A, voltage_V, temp }));
    const kelvin = await withTemp((r) => r.c + 273.15);
    expectExperiment(kelvin);
    expect(kelvin.log.warnings).toEqual([]);
    expect((await withTemp((r) => 10 * r.c)).log.warnings.join()).toContain('--unit temperature=');
    expect((await withTemp(() => 77)).log.warnings.join()).toContain('--unit temperature=');
  });

  test('--unit time applies to a timestamp that is the only time', async () => {
    const text = table({ timestamp: (r) => 1000 * r.t, current_A, voltage_V, temperature_C });
    expectExperiment(await read(text, { units: { time: 'ms' } }));
  });

  test("a spreadsheet's error in the first column is a row with no time, not a comment", async () => {
    expect((await read(insert('#DIV/0!,2,3.8,25'))).samples[29]).toMatchObject({ time_s: NaN, current_A: 2 });
  });

  test("a BMS's bare millivolts are understood, and its unused inputs dropped", async () => {
    const cells = { cell1: () => 3500, cell2: () => 3500, cell3: () => 0, cell4: () => '' };
    const { samples } = await read(table({ time_s, current_A: () => 0, voltage: () => 7, ...cells }));
    expect(samples[0]).toMatchObject({ voltage_V: 7, cells_V: [3.5, 3.5] });
  });

  test("a cycler's auxiliary voltages do not make one cell a pack", async () => {
    const { samples } = await read(table({ ...PLAIN, 'U1[V]': (r) => r.v + 0.1, 'U2[V]': () => 0.1 }));
    expect(samples[0].cells_V).toEqual([]);
  });

  test('cell voltages come in the order of their numbers', async () => {
    const cells = { 'Cell 10 (mV)': () => 3610, 'Cell 2 (mV)': () => 3520, 'Cell 1 (mV)': () => 3510 };
    const { samples } = await read(table({ time_s, current_A: () => 0, ...cells }));
    expect(samples[0].cells_V.map((value) => value.toFixed(3))).toEqual(['3.510', '3.520', '3.610']);
  });
});

describe('workbooks', () => {
  const [header, ...rows] = grid(PLAIN);

  test('the log is found among other sheets, and joined across its own', async () => {
    const summary = [
      [...header, 'Cycle'],
      [1440, 0, 3.9, 25, 1],
    ];
    const result = await read(
      workbook([['Notes']], [header, ...rows.slice(0, 70)], [header, ...rows.slice(70)], summary),
    );
    expectExperiment(result);
    expect(result.log.describe()[0]).toContain('xlsx, 2 of 4 sheets');
  });

  test.each([0, START_MS / 86400e3 + 25569])('cells formatted as times, from day %d', async (first) => {
    const columns = {
      Time: (r) => ({ days: first + r.t / 86400 }),
      note: () => '',
      current_A,
      voltage_V,
      temperature_C,
    };
    expectExperiment(await read(workbook(grid(columns))));
  });

  test('two channels are not joined into one log', async () => {
    await expect(read(workbook(grid(PLAIN), grid(PLAIN)))).rejects.toThrow('sheet 2: the time starts again');
  });
});

test.each(
  [
    ['', 'the file is empty'],
    ['time,current,voltage\n', 'no rows of numbers'],
    ['time,voltage\n0,3.7\n', 'no current column'],
    ['time,current (furlongs),voltage\n0,1,3.7\n', '--unit current='],
    ['time,current,voltage\n0,on,3.7\n1,on,3.7\n', 'line 2: "on" in column "current" is no number'],
    [TEXT.replaceAll('.', ','), 'decimal commas'],
    [gzipSync(TEXT).subarray(0, 300), 'gzip data is damaged or cut short'],
    [workbook(grid(PLAIN)).subarray(0, 900), 'workbook is damaged or cut short'],
    [zipOf({ 'log.csv': TEXT }), 'Unpack it first'],
    [Buffer.from([0xd0, 0xcf, 0x11, 0xe0, 1]), 'old binary Excel'],
  ].map(([content, cause]) => [cause, content]),
)('refuses with the cause: %s', async (cause, content) => {
  await expect(read(content)).rejects.toMatchObject({ name: 'InputError', message: expect.stringContaining(cause) });
});
