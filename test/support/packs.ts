// Simulated strings of cells, the samples that a BMS would send of them, and what a gauge says to each.
import { sum } from '../../dist/src/cells/curve.js';
import { loadCell } from '../../dist/src/index.js';
import { simulator } from './cells.js';

export const LFP = await loadCell('lfp-26650');
/** A house battery of 281 Ah. */
export const HOUSE = { series: 16, parallel: 122 };

/** Cells in series, each a reduced model. A `size` is a multiple of the cell file's, as for cells in parallel. */
export class SeriesPlant {
  constructor(cell, changes, temperature_C = 25) {
    this.temperature_C = temperature_C;
    this.cells = changes.map(({ soc, size = 1, added_ohm = 0 }) => ({
      model: simulator(cell, {}, soc, temperature_C),
      size,
      added_ohm,
    }));
    this.step(0, 0);
  }

  step(dt_s, current_A) {
    for (const { model, size } of this.cells) model.step(dt_s, current_A / size);
    this.cells_V = this.cells.map(({ model, added_ohm }) => model.voltage_V - current_A * added_ohm);
    this.socs = this.cells.map(({ model }) => model.soc);
    this.voltage_V = sum(this.cells_V);
  }

  /** The current, within `most_A` either way, that ends the next step at this voltage. */
  currentAt(dt_s, voltage_V, most_A) {
    const rewinds = this.cells.map(({ model }) => model.mark());
    let [low_A, high_A] = [-most_A, most_A];
    while (high_A - low_A > 1e-5 * most_A) {
      const middle_A = (low_A + high_A) / 2;
      this.step(dt_s, middle_A);
      if (this.voltage_V > voltage_V) low_A = middle_A;
      else high_A = middle_A;
      for (const rewind of rewinds) rewind();
    }
    return high_A;
  }
}

/** Loads for `record`: a regulated voltage, and a current that ends with the sample that passes a voltage. */
export const holding = (voltage_V, most_A) => (plant, dt_s) => plant.currentAt(dt_s, voltage_V, most_A);
export const until = (voltage_V, current_A) => (plant) =>
  (plant.voltage_V - voltage_V) * current_A > 0 ? current_A : undefined;

/** Samples a plant through phases of [seconds, load]. A load is a current, or gives one, or nothing to end early. */
export function record(plant, dt_s, ...phases) {
  const track = [];
  phases.forEach(([length_s, load], phase) => {
    for (let i = 0; i < Math.round(length_s / dt_s); i++) {
      const current_A = typeof load === 'function' ? load(plant, dt_s) : load;
      if (current_A === undefined) break;
      plant.step(dt_s, current_A);
      const { voltage_V, temperature_C, cells_V, socs } = plant;
      const time_s = (track.length + 1) * dt_s;
      track.push({ phase, time_s, dt_s, current_A, voltage_V, temperature_C, cells_V, socs });
    }
  });
  return track;
}

/** The track of one cell, as that of several like it in series. */
export const inSeries = (track, series) =>
  track.map((one) => ({ ...one, voltage_V: series * one.voltage_V, cells_V: Array(series).fill(one.voltage_V) }));

/** One cell reads otherwise, and the pack's voltage does not. */
export const misread = (sample, cell, reading_V) => ({ ...sample, cells_V: sample.cells_V.with(cell, reading_V) });

/** One cell really is at another voltage, so the pack's moves with it. */
export const moved = (sample, cell, cell_V) => ({
  ...misread(sample, cell, cell_V),
  voltage_V: sample.voltage_V + cell_V - sample.cells_V[cell],
});

/** What a gauge with these `readings` is given of a sample. */
export function readAs(readings, sample) {
  const extremes_V = [Math.min(...sample.cells_V), Math.max(...sample.cells_V)];
  return { ...sample, cells_V: { cells: sample.cells_V, extremes: extremes_V }[readings] };
}

export const take = (gauge, { dt_s, current_A, voltage_V, temperature_C, cells_V }) =>
  gauge.step(dt_s, current_A, voltage_V, temperature_C, cells_V);

export const said = (gauge) => ({
  soc: gauge.soc,
  socMin: gauge.socMin,
  socMax: gauge.socMax,
  shownSoc: gauge.shownSoc,
  chargeVoltage_V: gauge.chargeVoltage_V,
  timeToEmpty_s: gauge.timeToEmpty_s,
  timeToFull_s: gauge.timeToFull_s,
  weakestCell: gauge.weakestCell,
  imbalance_Ah: gauge.imbalance_Ah,
  limits: { ...gauge.powerLimits(10) },
});

/** Feeds a track to a gauge, and returns all that it said after each sample. */
export const follow = (gauge, track) =>
  track.map((sample) => ({ sample, status: take(gauge, sample), ...said(gauge) }));

/** The first row that breaks a rule, which is given each row and the one before. There must be rows to judge. */
export function firstBreach(rows, rule) {
  if (rows.length === 0) throw new Error('no rows to judge');
  const row = rows.find((one, i) => !rule(one, rows[i - 1] ?? one));
  return row && `at ${row.sample.time_s} s: ${JSON.stringify({ ...row, sample: undefined })}`;
}

/** The rule for the shown SoC: never against the current, by at most five times the count and a point in 10 s. */
export const movesSmoothly = (capacity_Ah) => (row, before) => {
  const { current_A, dt_s } = row.sample;
  const fall = before.shownSoc - row.shownSoc;
  const most =
    (5 * Math.abs(current_A) * dt_s) / (3600 * capacity_Ah) + Math.min(0.001 * dt_s, 0.01 * Math.max(dt_s / 30, 1));
  return row.shownSoc >= 0 && row.shownSoc <= 1 && fall * current_A >= 0 && Math.abs(fall) <= most + 1e-12;
};
