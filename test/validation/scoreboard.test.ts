import { describe, expect, it } from 'vitest';
import { CircuitModel, type Circuit } from '../../bench/baselines/circuit.js';
import { sum } from '../../src/cells/curve.js';
import { Counter } from '../../validation/scoreboard/counter.js';
import { HomeCell, NEW_CELL, SELF_DISCHARGE_A } from '../../validation/scoreboard/home-plant.js';
import { simulateHome } from '../../validation/scoreboard/home-system.js';
import { SEASONS } from '../../validation/scoreboard/home-weather.js';
import { OffsetFilter } from '../../validation/scoreboard/offset-filter.js';
import { follow, scoreTrace, times_s } from '../../validation/scoreboard/run.js';
import { polled, sensed, subdivided, withHoles } from '../../validation/scoreboard/sensors.js';
import type { Point } from '../../validation/tracks.js';

const point = (changes: Partial<Point>): Point => ({
  dt_s: 10,
  current_A: 0,
  voltage_V: 3.3,
  temperature_C: 25,
  soc: 0.5,
  ...changes,
});
const steady = (count: number): Point[] => Array.from({ length: count }, (_, i) => point({ dt_s: i > 0 ? 10 : 0 }));

describe('the home battery', () => {
  const season = { ...SEASONS[0], days: 5 };
  const { track, fulls } = simulateHome(season);

  it('conserves charge', () => {
    const drawn_Ah = sum(track.map(({ dt_s, current_A }) => ((current_A + SELF_DISCHARGE_A) * dt_s) / 3600));
    expect((track[0].soc - track.at(-1)!.soc) * NEW_CELL.capacity_Ah).toBeCloseTo(drawn_Ah, 6);
  });

  it('is full, at the absorption voltage, when absorption ends', () => {
    expect(fulls.length).toBeGreaterThan(0);
    for (const index of fulls) {
      expect(track[index].soc).toBeCloseTo(0.995, 2);
      expect(track[index].voltage_V).toBeCloseTo(55.2, 0);
    }
  });

  it('is the same every time', () => {
    expect(simulateHome(season).track.at(-1)).toEqual(track.at(-1));
  });

  it('relaxes to between 3.35 and 3.40 V after a full charge', () => {
    const cell = new HomeCell(NEW_CELL, 0.8);
    while (cell.voltage_V < 3.45) cell.step(10, -5, 25);
    cell.step(6 * 3600, 0, 25);
    expect(cell.voltage_V).toBeGreaterThan(3.35);
    expect(cell.voltage_V).toBeLessThan(3.4);
  });

  it('rests higher after a charge than after a discharge', () => {
    const rested_V = (from: number, current_A: number): number => {
      const cell = new HomeCell(NEW_CELL, from);
      cell.step((0.3 * 3600 * NEW_CELL.capacity_Ah) / 20, current_A, 25);
      cell.step(86400, 0, 25);
      return cell.voltage_V;
    };
    expect((rested_V(0.2, -20) - rested_V(0.8, 20)) / 2).toBeCloseTo(0.015, 2);
  });
});

describe('the counter', () => {
  const battery = { series: 16, rated_Ah: 100, charged: { cell_V: 3.425, tail_C: 0.04 } };

  it('counts against the rating, but not across a hole', () => {
    const counter = new Counter(battery, 0.5);
    counter.step(360, 100, 52);
    counter.step(3600, 100, 52);
    expect(counter.soc).toBeCloseTo(0.4, 9);
  });

  it.each([
    [-3, 55.2, 1],
    [-30, 55.2, 0],
    [-3, 54, 0],
    [3, 55.2, 0],
  ])('at %d A and %d V resets %d times', (current_A, voltage_V, resets) => {
    const counter = new Counter(battery, 0.5);
    for (let k = 0; k < 10; k++) counter.step(10, current_A, voltage_V);
    expect([counter.resets, counter.soc === 1]).toEqual([resets, resets > 0]);
  });
});

describe('the textbook filter', () => {
  it('finds SoC and the offset on its own circuit', () => {
    const table = (value: number): number[] => [value, value, value, value];
    const pairs = [30, 300].map((time_s) => ({ resistance_ohm: table(0.01), time_s: table(time_s) }));
    const grid = { socKnots: 2, temperatureKnots: 2, coldest_C: 0, step_K: 40 };
    const circuit: Circuit = { ...grid, capacity_As: 36000, ocv_V: [3, 4.2], series_ohm: table(0.02), pairs };
    const model = new CircuitModel(circuit, 0.9);
    const filter = new OffsetFilter(circuit, { soc: 0, pair_V2: 1e-10, voltage_V2: 1e-4, offset_C: 0.05 }, 0.5);
    for (let time_s = 0; time_s < 10000; time_s++) {
      const current_A = time_s % 200 < 100 ? 4 : 0;
      model.step(1, current_A, NaN, 25);
      filter.step(1, current_A + 0.3, model.voltage_V, 25);
    }
    expect(filter.soc).toBeCloseTo(model.soc, 3);
  });
});

describe('sensors and loggers', () => {
  it('apply gain, offset, dead band and rounding, and leave the truth', () => {
    const sensors = {
      currentGain: 0.02,
      offset_A: 0.5,
      deadBand_A: 0.4,
      resolution_A: 0.25,
      voltageGain: 0.003,
      resolution_V: 0.25,
    };
    const read = sensed([point({ current_A: 100.1, voltage_V: 53 }), point({ current_A: -0.2 })], sensors);
    expect(read[0]).toEqual(point({ current_A: 102.5, voltage_V: 53.25 }));
    expect(read[1].current_A).toBe(0);
  });

  it('poll at the interval on average', () => {
    const track = polled(steady(6001), 60);
    expect(times_s(track).at(-1)! / (track.length - 1)).toBeCloseTo(60, 0);
  });

  it('pass holes on as long steps', () => {
    const long_s = withHoles(steady(361), 120, 1800).flatMap(({ dt_s }) => (dt_s > 10 ? dt_s : []));
    expect(long_s).toEqual([130, 130]);
  });

  it('keep the time when subdividing, up to the count', () => {
    expect(times_s(subdivided(steady(4), 1, 100)).at(-1)).toBe(30);
    expect(subdivided(steady(4), 0.01, 100)).toHaveLength(100);
  });
});

describe('the score', () => {
  it('weighs by time, with errors from the full charge and coverage from the start', () => {
    const track = [
      point({ soc: 0.9, dt_s: 40 }),
      point({ soc: 0.5, dt_s: 30 }),
      point({ soc: 0.54, dt_s: 10 }),
      point({ soc: NaN }),
    ];
    const score = scoreTrace({ track, full: 1 }, follow({ soc: 0.5, socSigma: 0.01, step: () => 0 }, track));
    expect(score.rms_points).toBeCloseTo(2, 9);
    expect(score.max_points).toBeCloseTo(4, 9);
    expect(score.coverage).toBeCloseTo(30 / 80, 9);
  });
});
