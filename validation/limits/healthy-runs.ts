// The runs in which nothing is wrong with the battery or its sensors.
import { createPack, type Estimator, type Pack } from '../../src/index.js';
import { dataPath, numberRows } from '../data.js';
import { measuredCells } from '../families/measured-cells.js';
import { lifeRun } from '../scoreboard/capacity.js';
import {
  AGEING_CELL,
  datasheetRun,
  datasheetRuns,
  measuredBattery,
  measuredCell,
  taughtRuns,
} from '../scoreboard/cell-runs.js';
import { FACTORS } from '../scoreboard/factors.js';
import { AGED_CELL } from '../scoreboard/home-plant.js';
import { simulateHome } from '../scoreboard/home-system.js';
import { SEASONS } from '../scoreboard/home-weather.js';
import { homeRun, SHUNT_NAMES } from '../scoreboard/home.js';
import type { Run } from '../scoreboard/run.js';
import { overrated, SWEPT_RUNS, sweptHomeRuns } from '../scoreboard/sweeps.js';
import { BUS_10, BUS_9, CAR, vehicleRun } from '../scoreboard/vehicle-logs.js';
import type { Point } from '../tracks.js';

export interface HealthyRun extends Run {
  track: (Point & { cells_V?: number[] })[];
  /** In place of the scoreboard's gauge. */
  gauge?: () => Estimator | Pack;
}

export interface RunGroup {
  name: string;
  /** Made one at a time, since all of them together are large. */
  runs(): Iterable<HealthyRun>;
  /** A sweep repeats other runs, so what the owner sees is not scored on it again. */
  isSweep?: boolean;
}

/** The module gives 55 Ah, so each of its six positions is taken for two cells in parallel. */
const LEAF = { cell: 'nissan-leaf-2013', series: 6, parallel: 2 };

function leafModule(): HealthyRun {
  const { series, parallel } = LEAF;
  const one = measuredBattery(measuredCell(LEAF.cell));
  const rows = numberRows(dataPath('cells', LEAF.cell, 'module-6s.csv'));
  const track = rows.map(([time_s, current_A, voltage_V, temperature_C, ...cells_V], i) => {
    // It starts charged. After that there is no true SoC.
    return {
      dt_s: i > 0 ? time_s - rows[i - 1][0] : 0,
      current_A,
      voltage_V,
      temperature_C,
      cells_V,
      soc: i > 0 ? NaN : 1,
    };
  });
  return {
    name: `${LEAF.cell}/module-6s`,
    battery: { ...one, series, rated_Ah: parallel * one.rated_Ah },
    track,
    gauge: () => createPack(one.cell, { series, parallel, readings: 'cells' }),
  };
}

function* homeRuns(): Iterable<Run> {
  for (const season of SEASONS) {
    const log = simulateHome(season);
    for (const shunt of SHUNT_NAMES) yield homeRun(season, shunt, log);
  }
}

function* swept(runs: Run[], aged: Run[]): Iterable<Run> {
  for (const factor of FACTORS.filter(({ isFault }) => !isFault))
    for (const run of runs) yield { ...factor.apply(run), name: `${run.name}, ${factor.name}` };
  for (const run of aged) yield { ...run, name: `${run.name}, aged` };
}

function sweptMeasured(): Iterable<Run> {
  const runs = SWEPT_RUNS.map(datasheetRun);
  return swept(runs, runs.map(overrated));
}

const youngCells = () => measuredCells().filter(({ name }) => name !== AGEING_CELL);

export const RUN_GROUPS: RunGroup[] = [
  { name: 'measured cells', runs: () => youngCells().flatMap(datasheetRuns) },
  { name: 'measured cells, after a cycle', runs: () => youngCells().flatMap(taughtRuns) },
  { name: "a measured cell's life", runs: () => [lifeRun()] },
  { name: 'Leaf module', runs: () => [leafModule()] },
  { name: 'vehicles', runs: () => [BUS_10, BUS_9, CAR].map(vehicleRun) },
  { name: 'home, simulated', runs: homeRuns },
  { name: 'sweep of measured cells', runs: sweptMeasured, isSweep: true },
  { name: 'sweep of home, simulated', runs: () => swept(sweptHomeRuns(), sweptHomeRuns(AGED_CELL)), isSweep: true },
];
