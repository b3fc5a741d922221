// A reading that speaks for a lower limit is heeded, and a lost input degrades only what depends on it.
import { describe, expect, test } from 'vitest';
import { Random } from '../../../dist/hil/scenarios/random.js';
import { createEstimator, createPack, Status } from '../../../dist/src/index.js';
import { M50 } from '../../support/cells.js';
import {
  firstBreach,
  follow,
  holding,
  inSeries,
  LFP,
  misread,
  moved,
  readAs,
  record,
  SeriesPlant,
} from '../../support/packs.js';

const FAULT_S = 60;

/** A minute of good samples and then a fault, which is given each sample and the time since it began. */
function faulted(gauge, track, fault) {
  const good = track.filter(({ time_s }) => time_s <= FAULT_S);
  const before = follow(gauge, good).at(-1);
  const onset_s = track[good.length].time_s;
  const bad = track.slice(good.length).map((sample) => {
    const time_s = sample.time_s - onset_s;
    return { ...fault(sample, time_s), time_s };
  });
  const rows = follow(gauge, bad);
  return { before, rows, from: (time_s) => rows.filter(({ sample }) => sample.time_s >= time_s) };
}

const steady = (cell, current_A, length_s, dt_s = 1) =>
  record(new SeriesPlant(cell, [{ soc: 0.6 }]), dt_s, [FAULT_S + length_s, current_A]);

describe('one cell of eight', () => {
  describe.each([
    ['NMC', 4.48, 'charge_A', M50, -1],
    ['LFP', 3.82, 'charge_A', LFP, -0.5],
    ['NMC', 5.9, 'charge_A', M50, -1],
    ['NMC', 2.3, 'discharge_A', M50, 1],
    ['LFP', 0.6, 'discharge_A', LFP, 0.5],
  ])('of %s that steps to %d V makes %s zero at once, and for ten minutes,', (_, cell_V, limit, cell, current_A) => {
    const track = inSeries(steady(cell, current_A, 600, 2), 8);
    test.each([
      ['when every cell is read', 'cells', {}],
      ['when the extremes are read', 'extremes', {}],
      ['when no pack voltage can gainsay it', 'cells', { voltage_V: NaN }],
    ])('%s', (_, readings, lost) => {
      const read = (sample) => readAs(readings, sample.time_s > FAULT_S ? moved(sample, 3, cell_V) : sample);
      const samples = track.map((sample) => ({ ...read(sample), ...lost }));
      const { before, rows } = faulted(createPack(cell, { series: 8, readings }), samples, (sample) => sample);
      expect(before.limits[limit]).toBeGreaterThan(0.5);
      expect(firstBreach(rows, ({ limits }) => limits[limit] === 0)).toBeUndefined();
    });
  });

  const eight = (length_s, dt_s, fault) =>
    faulted(createPack(M50, { series: 8 }), inSeries(steady(M50, -1, length_s, dt_s), 8), fault);

  test('that is too high leaves the pack free to discharge', () => {
    const { before, rows } = eight(120, 1, (sample) => moved(sample, 3, 4.48));
    expect(firstBreach(rows, ({ limits }) => limits.discharge_A > 0.9 * before.limits.discharge_A)).toBeUndefined();
  });

  test.each([0.1, 1, 5])(
    "that jumps without the pack's voltage is set aside for at most 10 s, sampled each %d s",
    (dt_s) => {
      const { before, rows, from } = eight(60, dt_s, (sample) => misread(sample, 3, 4.48));
      expect(rows[0].status & Status.badCell).toBeTruthy();
      expect(rows[0].limits.charge_A).toBeGreaterThan(0.9 * before.limits.charge_A);
      expect(firstBreach(from(10.05), ({ limits }) => limits.charge_A === 0)).toBeUndefined();
    },
  );

  test.each([4.48, 2, 0, 65.535, NaN])('that alone reads %d V for three seconds costs no limit', (wrong_V) => {
    const { before, rows } = eight(30, 1, (sample, time_s) => (time_s < 3 ? misread(sample, 3, wrong_V) : sample));
    expect(rows.map(({ status }) => status)).toEqual(rows.map((_, i) => (i < 3 ? Status.badCell : 0)));
    for (const limit of ['charge_A', 'discharge_A'])
      expect(firstBreach(rows, ({ limits }) => limits[limit] > 0.9 * before.limits[limit])).toBeUndefined();
  });

  test("that creeps past its voltage is heeded, though the pack's voltage does not follow", () => {
    const { rows } = eight(200, 1, (sample, time_s) => misread(sample, 3, sample.cells_V[3] + 0.003 * time_s));
    const over = rows.filter(({ sample }) => sample.cells_V[3] > 4.25);
    expect(firstBreach(over, ({ limits }) => limits.charge_A === 0)).toBeUndefined();
  });
});

describe.each([
  ['NMC', M50],
  ['LFP', LFP],
])('for %s', (_, cell) => {
  test.each([1, 10, 100])('a dip of 0.3 V for 100 ms leaves SoC alone at %d Hz', (rate_Hz) => {
    const track = steady(cell, 1, 20, 1 / rate_Hz);
    const [dipped, untroubled] = [0.3, 0].map((dip_V) =>
      faulted(createEstimator(cell), track, (sample, time_s) => ({
        ...sample,
        voltage_V: sample.voltage_V - (time_s < 0.095 ? dip_V : 0),
      })),
    );
    const moves = dipped.rows.map(({ soc }, i) => Math.abs(soc - untroubled.rows[i].soc));
    expect(Math.max(...moves)).toBeLessThan(0.005);
  });
});

describe('a temperature that jumps', () => {
  const jumped = (dt_s, temperature_C, length_s) =>
    faulted(createEstimator(M50), steady(M50, 0, 10, dt_s), (sample, time_s) =>
      time_s < length_s ? { ...sample, temperature_C } : sample,
    );

  describe.each([0.05, 1, 5])('sampled each %d s', (dt_s) => {
    test.each([70, -35])('to %d C is heeded wholly after 4 s', (temperature_C) => {
      const { from } = jumped(dt_s, temperature_C, Infinity);
      expect(firstBreach(from(4.01), ({ limits }) => limits.charge_A + limits.discharge_A === 0)).toBeUndefined();
    });
  });

  test.each([0.05, 1])('for one second, sampled each %d s, is flagged and switches nothing off', (dt_s) => {
    const { before, rows } = jumped(dt_s, 105, 0.99);
    expect(rows[0].status).toBe(Status.badTemperature);
    expect(firstBreach(rows, ({ limits }) => limits.discharge_A > 0.5 * before.limits.discharge_A)).toBeUndefined();
  });

  test('is heeded at once as far as it could have moved', () => {
    const warm = steady(M50, 0, 1).map((sample) => ({ ...sample, temperature_C: 56 }));
    const { before, rows } = faulted(createEstimator(M50), warm, (sample) => ({ ...sample, temperature_C: 90 }));
    expect(rows[0].limits.discharge_A).toBeLessThan(0.95 * before.limits.discharge_A);
  });
});

describe('a voltage that stands still', () => {
  test('at the end of a charge, rounded to 1 mV and with 5 mA of noise, is no fault', () => {
    const random = new Random(1);
    const track = record(new SeriesPlant(M50, [{ soc: 0.8 }]), 1, [3000, holding(4.2, 2.5)]).map((sample) => ({
      ...sample,
      current_A: sample.current_A + 0.005 * random.normal(),
      voltage_V: Math.round(1000 * sample.voltage_V) / 1000,
    }));
    const rows = follow(createEstimator(M50), track);
    expect(firstBreach(rows, ({ status, limits }) => status === 0 && limits.discharge_A > 0)).toBeUndefined();
    const unfilled = rows.filter(({ sample }) => sample.socs[0] < 0.98);
    expect(firstBreach(unfilled, ({ limits }) => limits.charge_A > 0)).toBeUndefined();
  });

  test('under a steady charge is flagged: SoC is counted, and no charge is offered', () => {
    const track = record(new SeriesPlant(M50, [{ soc: 0.35 }]), 5, [3800, -2.5]);
    const frozen_V = track.find(({ time_s }) => time_s === FAULT_S).voltage_V;
    const { from } = faulted(createEstimator(M50), track, (sample) => ({ ...sample, voltage_V: frozen_V }));
    const rows = from(600);
    expect(firstBreach(rows, ({ status }) => status & Status.stuckVoltage)).toBeUndefined();
    expect(firstBreach(rows, ({ soc, sample }) => Math.abs(soc - sample.socs[0]) < 0.04)).toBeUndefined();
    expect(firstBreach(rows, ({ limits }) => limits.charge_A === 0 && limits.discharge_A > 0)).toBeUndefined();
    expect(rows.at(-1).limits.chargeBound).toBe('sensor');
  });
});

describe.each([
  ['a cell', 1, () => createEstimator(M50)],
  ['a pack', 4, () => createPack(M50, { series: 4 })],
])('%s', (_, series, create) => {
  const NO_VOLTAGE = { voltage_V: NaN, cells_V: Array(series).fill(NaN) };
  const losing = (lost, current_A, length_s, dt_s) =>
    faulted(create(), inSeries(steady(M50, current_A, length_s, dt_s), series), (sample) => ({ ...sample, ...lost }));

  test('with its voltage lost takes no charge, and discharges by the count until it is empty', () => {
    const { from } = losing(NO_VOLTAGE, 2.5, 4500, 10);
    const rows = from(130);
    expect(firstBreach(rows, ({ limits }) => limits.charge_A === 0 && limits.chargeBound === 'sensor')).toBeUndefined();
    const errorOf = ({ soc, sample }) => soc - sample.socs[0];
    const isCounted = (row) => row.sample.socs[0] < 0 || Math.abs(errorOf(row) - errorOf(rows[0])) < 0.01;
    expect(firstBreach(rows, isCounted)).toBeUndefined();
    expect(firstBreach(rows, ({ soc, limits }) => soc < 0.3 || limits.discharge_A > 2.5)).toBeUndefined();
    expect(rows.at(-1).limits.discharge_A).toBeLessThan(0.1);
  });

  test('with its current lost keeps its limits', () => {
    const { before, rows } = losing({ current_A: NaN }, 0.5, 900, 5);
    expect(firstBreach(rows, ({ status }) => status & Status.badCurrent)).toBeUndefined();
    for (const limit of ['charge_A', 'discharge_A'])
      expect(firstBreach(rows, ({ limits }) => limits[limit] > 0.6 * before.limits[limit])).toBeUndefined();
  });

  test.each([0.5, 10])('with both lost for 120 s offers nothing, sampled each %d s', (dt_s) => {
    const { from } = losing({ ...NO_VOLTAGE, current_A: NaN }, 0.5, 200, dt_s);
    expect(from(100)[0].limits.discharge_A).toBeGreaterThan(0);
    expect(firstBreach(from(120), ({ limits }) => limits.charge_A + limits.discharge_A === 0)).toBeUndefined();
  });

  test.each([0.1, 2])('regains its limits by at most the rating in 20 s, sampled each %d s', (dt_s) => {
    const track = inSeries(steady(M50, 0.5, 180, dt_s), series);
    const { before, from } = faulted(create(), track, (sample, time_s) =>
      time_s < 130 ? { ...sample, ...NO_VOLTAGE, current_A: NaN } : sample,
    );
    const rows = from(125);
    for (const [direction, rated_A] of Object.entries({ discharge: 15, charge: 5 })) {
      const limit = `${direction}_A`;
      const rise_A = (rated_A * dt_s) / 20 + 1e-9;
      expect(rows[0].limits[limit]).toBe(0);
      expect(firstBreach(rows, (row, last) => row.limits[limit] - last.limits[limit] <= rise_A)).toBeUndefined();
      expect(rows.find(({ limits }) => limits[limit] > 0).limits[`${direction}Bound`]).toBe('recovering');
      expect(rows.at(-1).limits[limit]).toBeGreaterThan(0.9 * before.limits[limit]);
    }
  });
});
