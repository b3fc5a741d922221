import { describe, expect, test } from 'vitest';
import { byMode, expectExperiment, experiment, hms, joined, PLAIN, reader, ROWS, table } from './support.js';

const read = reader();
const { time_s, current_A, voltage_V, temperature_C } = PLAIN;
const ELECTRIC = { time_s, current_A, voltage_V };

describe('a column for each direction of the current', () => {
  const split = (charge, discharge) => ({ time_s, voltage_V, temperature_C, ...charge, ...discharge });
  const BOTH = split(
    { 'Charge Current (A)': (r) => Math.max(-r.i, 0) },
    { 'Discharge Current (A)': (r) => Math.max(r.i, 0) },
  );

  test.each([
    ['magnitudes', BOTH],
    [
      'signed, in two units',
      split({ I_chg_mA: (r) => Math.max(-1000 * r.i, 0) }, { I_dis_A: (r) => Math.min(-r.i, 0) }),
    ],
    [
      'blank while idle',
      split({ chg_current: (r) => (r.i > 0 ? '' : -r.i) }, { dsg_current: (r) => (r.i < 0 ? '' : r.i) }),
    ],
    ['beside the net current, as its limits', { ...PLAIN, 'Charge Current': () => 50, 'Discharge Current': () => 90 }],
  ])('%s', async (_, columns) => expectExperiment(await read(table(columns))));

  test('a blank beside a zero is unknown', async () => {
    const { samples } = await read(
      table({ ...BOTH, 'Discharge Current (A)': (r) => (r.n === 11 ? '' : Math.max(r.i, 0)) }),
    );
    expect(samples.slice(9, 12).map((sample) => sample.current_A)).toEqual([2, NaN, 2]);
  });

  test('choosing one of them draws a warning', async () => {
    const { log } = await read(table(BOTH), { columns: { current: '5' }, positive: 'discharge' });
    expect(log.warnings.join()).toContain('only one direction');
  });
});

describe('one signal in each row', () => {
  const HEADER = Object.keys(PLAIN);
  const sparse = (lag_s, hasVoltage = () => true) => {
    const lines = ROWS.flatMap((r) => [
      [r.t, r.i, '', ''],
      ...(hasVoltage(r) ? [[r.t + lag_s, '', r.v, '']] : []),
      [r.t + 0.02, '', '', r.c],
    ]);
    return joined([HEADER, ...lines.sort((a, b) => a[0] - b[0])]);
  };

  test.each([0.01, -0.01])('a voltage %d s after the current is joined to it, and that is said', async (lag_s) => {
    const result = await read(sparse(lag_s));
    expectExperiment(result);
    expect(result.samples.slice(1).every((sample) => sample.dt_s === 10)).toBe(true);
    expect(result.log.describe().join()).toContain('separate rows');
  });

  test('a voltage is not held for the currents that follow', async () => {
    const { samples } = await read(sparse(0.01, (r) => r.n % 2 === 0));
    expect(samples.map((sample) => sample.voltage_V)).toEqual(ROWS.map((r) => (r.n % 2 === 0 ? r.v : NaN)));
  });

  test('signals that are polled in turn are joined, however slowly', async () => {
    expectExperiment(await read(sparse(4)));
  });

  test('scattered blanks in an ordinary log stay unknown', async () => {
    const blanked = (field, every) => (r) => (r.n % every === 0 ? '' : field(r));
    const { samples } = await read(
      table({ ...PLAIN, current_A: blanked(current_A, 5), temperature_C: blanked(temperature_C, 7) }),
    );
    expect(samples.map((s) => [s.current_A, s.temperature_C].map(Number.isNaN))).toEqual(
      ROWS.map((r) => [r.n % 5 === 0, r.n % 7 === 0]),
    );
  });
});

describe('the temperature', () => {
  test('is found by its unit', async () => {
    expectExperiment(await read(table({ ...ELECTRIC, 'Oven (°C)': () => 60, 'Aux channel 1 T(°C)': temperature_C })));
  });

  test('is not a C-rate', async () => {
    expect((await read(table({ ...ELECTRIC, 'Rate (C)': (r) => r.i / 2 }))).samples[10].temperature_C).toBeNaN();
  });

  test.each([-40, 255, 0, ''])('comes from a live probe if the first reads "%s"', async (dead) => {
    const result = await read(table({ ...ELECTRIC, Temp1: () => dead, Temp2: () => -40, Temp3: temperature_C }));
    expectExperiment(result);
    expect(result.log.describe().join()).toMatch(/"Temp1" .*unplugged, so "Temp3" is used/);
  });

  test('of a steady probe is kept', async () => {
    expect((await read(table({ ...ELECTRIC, Temp1: () => 10, Temp2: temperature_C }))).samples[0].temperature_C).toBe(
      10,
    );
  });

  test('of a lone dead probe draws a warning', async () => {
    expect((await read(table({ ...ELECTRIC, Temp1: () => -40 }))).log.warnings.join()).toContain('unplugged');
  });
});

test("Neware's Chinese titles and modes are read", async () => {
  const result = await read(
    table({
      数据序号: (r) => r.n,
      工步类型: (r) => byMode(r, '恒流放电', '恒流充电', '搁置'),
      时间: (r) => hms(r.stepTime),
      总时间: (r) => hms(r.t),
      '电流（mA）': (r) => Math.abs(1000 * r.i),
      '电压(V)': voltage_V,
      'T1(℃)': temperature_C,
    }),
  );
  expectExperiment(result);
  expect(result.log.layout.dialect.name).toBe('Neware');
});

test.each([
  [
    'rounded by a spreadsheet',
    table({ ...PLAIN, time_s: (r) => (r.n < 90 ? '1.71042E+09' : '1.71043E+09') }),
    /spreadsheet has rounded/,
  ],
  ['that stands still', table({ ...PLAIN, time_s: () => 7 }), /does not change in 144 rows/],
])('a time %s is refused', (_, text, message) => expect(read(text)).rejects.toThrow(message));

test('a drive that has lost its sign draws a warning, and one that never charges does not', async () => {
  const warnings = async (currents_A) => {
    const rows = experiment(
      Array.from({ length: 200 }, (_, k) => [2, currents_A[k % currents_A.length]]),
      1,
    );
    return (await read(table({ ...PLAIN, current_A: (r) => Math.abs(r.i) }, ',', rows))).log.warnings.join();
  };
  expect(await warnings([0, 4, 1, 5, 0, 4, 0, -3])).toContain('lost its sign');
  expect(await warnings([0, 4, 1, 5, 0, 4, 0, 3])).toBe('');
});
