// The P2D against two other solvers.
import { readFileSync } from 'node:fs';
import { Plant } from '../hil/p2d/plant.js';
import { compileCurve, rms } from '../src/cells/curve.js';
import { fixed } from '../src/report/text.js';
import { dataPath, numberRows } from './data.js';
import { comsolCell, PYBAMM_START_SOC, pybammCell, pybammThermalCell } from './reference-cells.js';
import type { Check, Section } from './section.js';
import { largest } from './tracks.js';

const pybammRows = (name: string): number[][] => numberRows(dataPath('reference/pybamm-lg-m50', `${name}.csv`));

/** Steps to each time in turn. `read` gives the errors there. */
function follow(plant: Plant, times_s: number[], current_A: number, read: (row: number) => number[]): number[] {
  return times_s.flatMap((time_s, row) => (plant.step(time_s - plant.time_s, current_A) ? read(row) : NaN));
}

function voltageError_mV(plant: Plant, rows: number[][], current_A: number): number {
  const times_s = rows.map(([time_s]) => time_s);
  return 1000 * rms(follow(plant, times_s, current_A, (row) => [plant.voltage_V - rows[row][1]]));
}

type Internals = Record<'time' | 'x' | 'x_n' | 'x_p', number[]> & Record<'c_e' | 'c_n_surf' | 'c_p_surf', number[][]>;

/** The RMS of salt and surface concentrations' relative errors, over all volumes and times, for the worst of three. */
async function concentrationError_percent(rate: number): Promise<number> {
  const theirs = JSON.parse(readFileSync(dataPath('reference/comsol', `comsol_${rate}C.json`), 'utf8')) as Internals;
  const cell = await comsolCell();
  const surface = (plant: Plant, side: 'negative' | 'positive'): Float64Array =>
    plant.surface(side).map((x) => x * cell[side].particles[0].maxConcentration_mol_m3);
  const fields = [
    { x: theirs.x, values: theirs.c_e, isAtEnd: false, ours: (plant: Plant) => plant.salt_mol_m3 },
    { x: theirs.x_n, values: theirs.c_n_surf, isAtEnd: false, ours: (plant: Plant) => surface(plant, 'negative') },
    { x: theirs.x_p, values: theirs.c_p_surf, isAtEnd: true, ours: (plant: Plant) => surface(plant, 'positive') },
  ];
  const errors = fields.map(({ x, values, isAtEnd, ours }) => {
    const plant = new Plant(cell);
    return follow(plant, theirs.time, 24 * rate, (row) => {
      const profile = compileCurve({ x, y: values.map((history) => history[row]) });
      const own = [...ours(plant)];
      const positions_m = plant.positions_m.subarray(isAtEnd ? -own.length : 0);
      return own.map((value, i) => value / profile(positions_m[i]) - 1);
    });
  });
  return 100 * largest(errors.map(rms));
}

async function comsol(): Promise<Check[]> {
  const checks = [];
  for (const rate of [0.1, 1, 3]) {
    const rows = numberRows(dataPath('reference/comsol', `comsol_${String(rate).replace('.', '')}C_voltage.csv`));
    const measured = voltageError_mV(new Plant(await comsolCell()), rows, 24 * rate);
    checks.push({ name: `COMSOL ${rate}C, mV RMS`, measured, atMost: 1 });
    if (rate < 1) continue;
    const name = `COMSOL ${rate}C, concentrations, % RMS`;
    checks.push({ name, measured: await concentrationError_percent(rate), atMost: 1 });
  }
  return checks;
}

/** That run used tabulated potentials, and current interpolated between its rows. */
async function us06Error_mV(): Promise<number> {
  const cell = await pybammCell();
  for (const [side, name] of [['negative', 'graphite'] as const, ['positive', 'nmc'] as const]) {
    const table = pybammRows(`${name}_LGM50_ocp_Chen2020`);
    cell[side].particles[0].ocp_V = { x: table.map(([x]) => x), y: table.map(([, y]) => y) };
  }
  const plant = new Plant(cell, { soc: PYBAMM_START_SOC });
  const rows = pybammRows('pybamm_drive_P2D_US06');
  const parts = 10;
  const errors_V = rows.slice(1).map(([, current_A, voltage_V], i) => {
    const before_A = rows[i][1];
    for (let part = 0.5; part < parts; part++)
      plant.step(1 / parts, before_A + ((current_A - before_A) * part) / parts);
    plant.step(0, current_A);
    return plant.voltage_V - voltage_V;
  });
  return 1000 * rms(errors_V);
}

async function pybamm(): Promise<Check[]> {
  const discharge = pybammRows('pybamm_dfn_1C').map(([time_h, voltage_V]) => [3600 * time_h, voltage_V]);
  const plant = new Plant(await pybammCell(), { soc: PYBAMM_START_SOC });
  const checks = [
    { name: 'PyBaMM 1C, mV RMS', measured: voltageError_mV(plant, discharge, 5), atMost: 1 },
    { name: 'PyBaMM US06, mV RMS', measured: await us06Error_mV(), atMost: 4 },
  ];
  for (const rate of [1, 2]) {
    const rows = pybammRows(`pybamm_P2D_${rate}C_T`);
    const heated = new Plant(await pybammThermalCell(), { soc: PYBAMM_START_SOC, thermal: true });
    const times_s = rows.map(([time_s]) => time_s);
    const errors_K = follow(heated, times_s, 5 * rate, (row) => [
      Math.abs(heated.temperature_C + 273.15 - rows[row][3]),
    ]);
    checks.push({ name: `PyBaMM thermal ${rate}C, K at worst`, measured: largest(errors_K), atMost: 0.5 });
  }
  return checks;
}

export async function references(): Promise<Section> {
  const checks = [...(await comsol()), ...(await pybamm())];
  const rows = checks.map(({ name, measured }) => [name, fixed(measured, 2)]);
  return { title: 'The P2D against other solvers', header: ['', 'error'], rows, checks };
}
