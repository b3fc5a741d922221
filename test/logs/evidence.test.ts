import { describe, expect, test } from 'vitest';
import { byMode, expectExperiment, experiment, PLAIN, reader, stamp, table } from './support.js';

const read = reader();
const { time_s, current_A, voltage_V, temperature_C } = PLAIN;
/** Twenty steps of current, ten minutes before midnight. */
const DRIVE = experiment(Array.from({ length: 21 }, (_, k) => [60, [0, 2, 0.5, -1.5, 3][k % 5]]));
const wander = (r) => Number((3 + 2 * Math.sin(r.n / 7)).toFixed(2));
const drive = (columns, options) => read(table(columns, ',', DRIVE), options);
const expectDrive = async (columns, options) => expectExperiment(await drive(columns, options), DRIVE);
const said = ({ log }) => [...log.describe(), ...log.warnings].join('\n');

describe('the current', () => {
  test.each(['Pack Amps', 'I-Battery', 'current_in', 'hv_current', 'BattCurr', 'IBAT', 'batterycurrent', '总电流(A)'])(
    'may be titled %s',
    (title) => expectDrive({ time_s, 'Motor Current': wander, [title]: current_A, voltage_V, temperature_C }),
  );

  test.each([
    ['under equal titles', { 'Current left': wander, 'Current right': current_A }],
    ['against a better title', { Current: wander, 'Amps B': current_A }],
    ['beside a filtered copy', { current_avg: (r) => (r.i + (DRIVE[r.n - 4]?.i ?? 0)) / 2, current_raw: current_A }],
    ['beside its limits', { 'Charge current limit': wander, maxCurrent: wander, 'Main current': current_A }],
    ["beside the small battery's", { '12v Bat Amps': (r) => r.i / 7, 'HV Amps': current_A }],
    ["beside a motor's that follows it", { current_motor: (r) => 3 * r.i, current_in: current_A }],
  ])('is the one that the voltage answers, %s', (_, currents) =>
    expectDrive({ time_s, ...currents, voltage_V, temperature_C }),
  );

  test.each([
    ['a bare A beside a bare V', { A: current_A, V: voltage_V }],
    ['a name in brackets', { 'Shunt (Current)': current_A, 'Shunt (Voltage)': voltage_V }],
    [
      'a pair beside an unrelated current',
      {
        'Output current': wander,
        'Charge current': (r) => Math.max(-r.i, 0),
        'Discharge current': (r) => Math.max(r.i, 0),
        voltage_V,
      },
    ],
  ])('may be %s', (_, columns) => expectDrive({ time_s, ...columns, temperature_C }));

  test('is told apart after a long rest', async () => {
    const rows = experiment([[20_000, 0], ...Array.from({ length: 9 }, (_, k) => [60, k % 3])]);
    const columns = { time_s, 'Current left': wander, 'Current right': current_A, voltage_V, temperature_C };
    expectExperiment(await read(table(columns, ',', rows)), rows);
  });

  test('of one of two strings is not taken for the whole', async () => {
    const half = (r) => r.i / 2;
    await expect(drive({ time_s, 'Current 1': half, 'Current 2': half, voltage_V })).rejects.toThrow(
      /"Current 1" \(column 2\) or "Current 2" \(column 3\)/,
    );
  });

  test("that is only another device's is doubted", async () => {
    expect((await drive({ time_s, 'Solar current': current_A, voltage_V })).log.warnings.join()).toContain(
      'title is of something else',
    );
  });

  test.each([
    ['in kW', { 'Battery power (kW)': (r) => (r.i * r.v) / 1000, 'PV current': wander }],
    [
      'for each direction',
      { 'Charge power': (r) => Math.max(-r.i, 0) * r.v, 'Discharge power': (r) => Math.max(r.i, 0) * r.v },
    ],
  ])('comes from a power %s', (_, powers) => expectDrive({ time_s, ...powers, voltage_V, temperature_C }));

  test('takes its sign from codes that a title explains', () =>
    expectDrive({
      ...PLAIN,
      current_A: (r) => Math.abs(r.i),
      'State 0=idle 1=discharge 2=charge': (r) => byMode(r, 1, 2, 0),
    }));
});

describe('the voltage', () => {
  test('is the one that fits the battery as described', async () => {
    const columns = { time_s, current_A, 'Cell voltage': voltage_V, 'Pack voltage': (r) => 4 * r.v };
    expect((await drive(columns, { series: 4 })).samples[0].voltage_V).toBe(15.8);
  });

  test('is not that of a panel, a limit or the small battery', () =>
    expectDrive({
      time_s,
      current_A,
      'PV voltage': wander,
      'Voltage limit': wander,
      'Aux Volts': wander,
      'DC-V': voltage_V,
      temperature_C,
    }));
});

describe('the temperature', () => {
  test.each([
    'Motor Temp',
    'temp_mos_1',
    'FET Temperature',
    'IGBT_T (°C)',
    'ESC temp',
    'Aux battery temp',
    'System temp',
  ])('is not %s', async (title) => {
    await expectDrive({ time_s, current_A, voltage_V, [title]: () => 60, 'Probe temp': temperature_C });
    expect((await drive({ time_s, current_A, voltage_V, [title]: wander })).samples[0].temperature_C).toBeNaN();
  });

  test.each([
    [20, 24, 22],
    [-2, 6, -2],
    [38, 46, 46],
    [20, 255, 20],
  ])('between %d and %d C is %d: the mean, or the one that nears a limit', async (least, most, expected) => {
    const columns = {
      time_s,
      current_A,
      voltage_V,
      minTemp: () => least,
      maxTemp: (r) => (r.n === 9 ? most : least + 4),
    };
    expect((await drive(columns)).samples[8].temperature_C).toBe(expected);
  });

  test('of 0 throughout is believed beside surroundings of 0, or where it was set', async () => {
    const first = async (columns) =>
      (await drive({ time_s, current_A, voltage_V, ...columns })).samples[0].temperature_C;
    expect(await first({ Temp: () => 0 })).toBeNaN();
    expect(await first({ Temp: () => 0, Ambient: (r) => wander(r) - 3 })).toBe(0);
    expect(await first({ temperature_C: () => 0 })).toBe(0);
  });

  test('that names the battery is preferred', () =>
    expectDrive({ time_s, current_A, voltage_V, temp: (r) => 40 + wander(r), temp_batt: temperature_C }));

  test('may pass through 0', async () => {
    const { samples } = await drive({ time_s, current_A, voltage_V, Temp: (r) => 6 - Math.floor(r.n / 10) });
    expect(samples.filter((sample) => sample.temperature_C === 0)).toHaveLength(10);
  });
});

describe('cells', () => {
  const cells = (count, title, value = (r) => r.v) =>
    Object.fromEntries(Array.from({ length: count }, (_, k) => [title(k), (r) => value(r, k)]));
  const packOf = (count) => ({ time_s, current_A, 'Pack Volts': (r) => (count * r.v).toFixed(3) });
  const first = async (columns, options) => (await drive(columns, options)).samples[0].cells_V;

  test.each([
    ['voltage_cell_v[0]', (k) => `voltage_cell_v[${k}]`],
    ['CP1', (k) => `CP${k + 1}`],
    ['M1_C1', (k) => `M${1 + (k >> 1)}_C${1 + (k % 2)}`],
    ['单体电压1', (k) => `单体电压${k + 1}`],
  ])('may be titled %s', async (_, title) => {
    expect(await first({ ...packOf(4), ...cells(4, title, (r, k) => r.v + k / 100) })).toEqual(
      [3.95, 3.96, 3.97, 3.98].map((value) => expect.closeTo(value, 6)),
    );
  });

  test('that no title calls cells must sum to the pack', async () => {
    expect(await first({ ...packOf(7), ...cells(4, (k) => `X${k}`) })).toEqual([]);
  });

  test('are not their resistances or their temperatures', async () => {
    const others = { ...cells(4, (k) => `Cell ${k} resistance`), ...cells(4, (k) => `Cell ${k} temp`) };
    expect(await first({ ...packOf(4), ...others })).toEqual([]);
  });

  test('leave out an input that the pack skips', async () => {
    expect(
      await first({
        ...packOf(3),
        ...cells(
          4,
          (k) => `Cell${k}`,
          (r, k) => (k === 1 ? 0 : r.v),
        ),
      }),
    ).toHaveLength(3);
  });

  test('of three strings give the lowest and the highest', async () => {
    const result = await drive({
      ...packOf(4),
      ...cells(
        12,
        (k) => `V${k}`,
        (r, k) => r.v + (k - 6) / 1000,
      ),
    });
    expect(result.samples[0].cells_V).toEqual([expect.closeTo(3.944, 6), expect.closeTo(3.955, 6)]);
    expect(said(result)).toContain('3 strings of 4');
  });

  test('of the second battery go with its current', async () => {
    const battery = (n) => ({
      [`B${n} current`]: (r) => n * r.i,
      [`B${n} voltage`]: (r) => 2 * (r.v - n / 10),
      ...cells(
        2,
        (k) => `B${n} cell ${k + 1}`,
        (r) => r.v - n / 10,
      ),
    });
    expect(await first({ time_s, ...battery(1), ...battery(2) }, { battery: '2' })).toEqual([3.75, 3.75]);
  });
});

describe('the time', () => {
  const packed = (layout) => (r) => Number(stamp(r.t, layout));
  test.each([
    ['ms_today', (r) => 1000 * (3600 + r.t)],
    ['TimeUS', (r) => 1e6 * r.t],
    ['time_boot_ms', (r) => 1000 * r.t],
    ['time', packed('YYYYMMDDhhmmss')],
    ['time', packed('YYMMDDhhmmss')],
    ['time', packed('MMDDhhmmss')],
    ['time', packed('hhmmss')],
    ['time', (r) => `${stamp(r.t, 'YYYYMMDDhhmmss')}250`],
    ['time', (r) => `"${Number(stamp(r.t, 'MMDDhhmmss')).toLocaleString('en')}"`],
    ['Europe/Oslo', (r) => stamp(r.t, 'YYYY-MM-DD hh:mm:ss')],
    ['created_at', (r) => 1.7e9 + r.t],
  ])('under %s, in form %#', (title, time) => expectDrive({ [title]: time, current_A, voltage_V, temperature_C }));

  test.each([1, 10, 100, 300, 600])('a plain count in steps of %d is not taken for a packed one', async (step) => {
    const { samples } = await drive({ time: (r) => 10_000 + step * r.n, current_A: (r) => r.i / step, voltage_V });
    expect(samples.at(-1).time_s - samples[0].time_s).toBe(step * (DRIVE.length - 1));
  });

  test('packed without its year, it passes a leap day and a new year', async () => {
    const stamps = [228235950, 229000000, 229235950, 301000000, 801000000, 1231235950, 101000000];
    const text = `time,current,voltage\n${stamps.map((at) => `${at},0,3.7\n`).join('')}`;
    const { samples } = await read(text, { units: { time: 'MDDhhmmss' } });
    expect([1, 3, 6].map((k) => samples[k].dt_s)).toEqual([10, 10, 10]);
  });

  test('is not a time to go', () =>
    expectDrive({ 'Time to go': wander, Timestamp: (r) => 1.7e9 + r.t, current_A, voltage_V, temperature_C }));

  test.each([
    ['a counter', { discharged_mah: (r) => 1000 * r.drawn_Ah }, 1e6],
    ['a state of charge', { SOC: (r) => Math.round(90 - 50 * r.drawn_Ah) }, 1e3],
  ])('shows its unit in the charge that %s counts', async (_, witness, factor) => {
    const result = await drive({ timestamp: (r) => factor * r.t, current_A, voltage_V, temperature_C, ...witness });
    expectExperiment(result, DRIVE);
    expect(result.log.warnings).toEqual([]);
  });

  test('whose rows would each empty the battery is read in the one unit that fits, with a warning', async () => {
    const result = await drive({ timestamp: (r) => 1e9 * r.t, current_A, voltage_V, temperature_C });
    expectExperiment(result, DRIVE);
    expect(result.log.warnings.join()).toContain('--unit time=ns');
  });

  test('that two units fit is refused with both', async () => {
    await expect(drive({ timestamp: (r) => 1e6 * r.t, current_A, voltage_V })).rejects.toThrow('could be in us or ns');
  });
});

describe('numbers that stand for "unknown"', () => {
  test.each([
    ['voltage_V', 65.535],
    ['voltage_V', 6553.5],
    ['current_A', -3276.8],
    ['current_A', -9999],
    ['temperature_C', -127],
    ['temperature_C', 85],
  ])('%s of %d', async (key, sentinel) => {
    const { samples } = await drive({ ...PLAIN, [key]: (r) => (r.n % 9 === 1 ? sentinel : PLAIN[key](r)) });
    expect(samples.map((sample) => Number.isNaN(sample[key]))).toEqual(DRIVE.map((r) => r.n % 9 === 1));
  });

  test('are true where the readings lead up to them', async () => {
    const { samples } = await drive({ ...PLAIN, voltage_V: (r) => (r.n === 2 ? 3.2767 : r.v - 0.67) });
    expect(samples[1].voltage_V).toBe(3.2767);
  });
});
