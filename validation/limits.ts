// Power limits against bisection on the P2D, with ratings at 10C so that the physics binds.
import { mean } from '../src/cells/curve.js';
import { trueLimit } from '../hil/p2d/control.js';
import { Rig } from '../hil/p2d/rig.js';
import { createEstimator, loadCell, type Cell } from '../src/index.js';
import { fixed } from '../src/report/text.js';
import { dataPath, driveCycle } from './data.js';
import type { Check, Section } from './section.js';
import { largest } from './tracks.js';

const SOCS = [0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95];
const TEMPERATURES_C = [0, 10, 25, 45];
const HORIZONS_S = [2, 10, 30];
const DIRECTIONS = { discharge: 1, charge: -1 } as const;
type Shares = Record<keyof typeof DIRECTIONS, number[]>;

/** Adds the estimator's limits over the plant's, in current and in power, after a rest or a stretch of driving. */
function compare(shares: Shares, cell: Cell, soc: number, temperature_C: number, isDriving: boolean): void {
  const oneC_A = cell.nominalCapacity_Ah;
  const drive = driveCycle('US06', (soc < 0.15 ? 0.75 : 1.5) * oneC_A);
  const rig = new Rig(cell, { soc: soc + (isDriving ? 0.02 : 0), temperature_C });
  const estimator = createEstimator(cell, { maxDischarge_A: 10 * oneC_A, maxCharge_A: 10 * oneC_A });
  estimator.step(0, 0, rig.voltage_V, temperature_C);
  for (let time_s = 0; time_s < (isDriving ? 200 + 130 * soc : 120); time_s++) {
    rig.step(1, isDriving ? drive(time_s) : 0);
    estimator.step(1, rig.current_A, rig.voltage_V, temperature_C);
  }
  for (const horizon_s of HORIZONS_S) {
    const limits = estimator.powerLimits(horizon_s);
    for (const direction of ['discharge', 'charge'] as const) {
      const truth = trueLimit(rig, horizon_s, DIRECTIONS[direction], 10 * oneC_A);
      const [current_A, power_W] = [limits[`${direction}_A`], limits[`${direction}_W`]];
      // Past the peak of power, a smaller current gives more.
      const atLess = trueLimit(rig, horizon_s, DIRECTIONS[direction], Math.min(current_A, truth.current_A));
      const most_W = Math.max(truth.power_W, atLess.power_W);
      if (current_A + truth.current_A > 0) shares[direction].push(current_A / truth.current_A, power_W / most_W);
    }
  }
}

export async function limits(): Promise<Section> {
  const rows = [];
  const checks: Check[] = [];
  const cells = [
    { name: 'LG M50', source: 'lg-m50', temperatures_C: TEMPERATURES_C },
    { name: 'NMC pouch (BPX)', source: dataPath('bpx/nmc_pouch_cell_BPX.json'), temperatures_C: [0, 25] },
    {
      name: 'LFP 18650 (BPX)',
      source: dataPath('bpx/lfp_18650_cell_BPX.json'),
      temperatures_C: [0, 25],
      publishedMeans: { discharge: 73, charge: 78 },
    },
  ];
  for (const { name, source, temperatures_C, publishedMeans } of cells) {
    const cell = await loadCell(source);
    const shares: Shares = { discharge: [], charge: [] };
    for (const temperature_C of temperatures_C) {
      for (const soc of SOCS)
        for (const isDriving of [false, true]) compare(shares, cell, soc, temperature_C, isDriving);
    }
    for (const direction of ['discharge', 'charge'] as const) {
      const values = shares[direction];
      const [average, most] = [100 * mean(values), 100 * largest(values)];
      rows.push([`${name}, ${direction}`, fixed(average, 1), fixed(most, 1)]);
      checks.push(
        { name: `${name}, ${direction}, highest, %`, measured: most, atMost: 102 },
        {
          name: `${name}, ${direction}, mean, %`,
          measured: average,
          atLeast: 88,
          published: publishedMeans?.[direction],
        },
      );
    }
  }
  return { title: "Power limits as a share of the P2D's", header: ['', 'mean, %', 'highest, %'], rows, checks };
}
