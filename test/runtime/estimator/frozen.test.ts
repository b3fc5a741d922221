// One reading of a pack freezes while the rest go on; and packs that stand still with nothing wrong.
import { describe, expect, test } from 'vitest';
import { Random } from '../../../dist/hil/scenarios/random.js';
import { createPack, Status } from '../../../dist/src/index.js';
import { M50 } from '../../support/cells.js';
import { firstBreach, follow, LFP, misread, readAs, record, SeriesPlant } from '../../support/packs.js';

const FROZEN_S = 60;

/** As a BMS reads it: a millivolt of noise, rounded to a millivolt. */
function asRead(track) {
  const random = new Random(2);
  const read = (voltage_V) => Math.round(1000 * voltage_V + random.normal()) / 1000;
  return track.map((sample) => ({ ...sample, voltage_V: read(sample.voltage_V), cells_V: sample.cells_V.map(read) }));
}

/** Charges until the first cell is at its maximum. */
function chargeOf(cell, socs, current_A, most_V) {
  const plant = new SeriesPlant(
    cell,
    socs.map((soc) => ({ soc })),
  );
  return asRead(
    record(plant, 2, [10, 0], [Infinity, () => (Math.max(...plant.cells_V) < most_V ? -current_A : undefined)]),
  );
}

describe.each([
  ['NMC', M50, chargeOf(M50, [0.6, 0.66, 0.6, 0.61], 2, 4.2)],
  ['LFP', LFP, chargeOf(LFP, [0.8, 0.88, 0.8, 0.81], 0.7, 3.6)],
])('a pack of %s on charge', (_, cell, track) => {
  const frozen = track.find(({ time_s }) => time_s === FROZEN_S);
  const withFrozen = (readings, freeze) =>
    follow(
      createPack(cell, { series: 4, readings }),
      track.map((sample) => readAs(readings, sample.time_s > FROZEN_S ? freeze(sample) : sample)),
    );

  test('raises no flag while every reading lives', () => {
    expect(
      firstBreach(
        withFrozen('cells', (sample) => sample),
        ({ status }) => status === 0,
      ),
    ).toBeUndefined();
  });

  test("whose fullest cell's reading freezes is flagged, and takes no more by the time that cell is full", () => {
    const { status, limits } = withFrozen('cells', (sample) => misread(sample, 1, frozen.cells_V[1])).at(-1);
    expect(status & Status.badCell).toBeTruthy();
    expect(limits.charge_A).toBeLessThan(0.1 * -track.at(-1).current_A);
    expect(limits.discharge_A).toBeGreaterThan(1);
  });

  test.each(['cells', 'extremes'])('whose own voltage freezes goes on by its %s', (readings) => {
    const rows = withFrozen(readings, (sample) => ({ ...sample, voltage_V: frozen.voltage_V }));
    const unfilled = rows.filter(({ sample }) => sample.socs[1] < 0.85);
    const sound = withFrozen(readings, (sample) => sample);
    expect(firstBreach([...unfilled, rows[rows.length >> 1]], ({ limits }) => limits.charge_A > 0)).toBeUndefined();
    expect(Math.abs(rows.at(-1).soc - sound.at(-1).soc)).toBeLessThan(0.03);
    // This current has just taken a cell past its maximum.
    expect(rows.at(-1).limits.charge_A).toBeLessThan(-track.at(-1).current_A);
  });
});

test('a parked pack whose current sensor has an offset is not taken for stuck', () => {
  const parked = record(new SeriesPlant(M50, Array(4).fill({ soc: 0.6 })), 60, [2 * 86_400, 0]);
  const rows = follow(
    createPack(M50, { series: 4 }),
    parked.map((sample) => ({ ...sample, current_A: 0.02 })),
  );
  expect(firstBreach(rows, ({ status, limits }) => status === 0 && limits.charge_A > 0)).toBeUndefined();
});
