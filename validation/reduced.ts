// The reduced models' distance from the P2D, as a table and as plots in out/models.html.
import { mkdirSync, writeFileSync } from 'node:fs';
import { capacity_As } from '../src/cells/balance.js';
import { sum, rms } from '../src/cells/curve.js';
import { reduceCell, type Cell, type ModelOptions } from '../src/index.js';
import { renderPage, type Chart } from '../src/report/page.js';
import { fixed } from '../src/report/text.js';
import { createModel } from '../src/runtime/index.js';
import { driveCycle } from './data.js';
import { lgM50 } from './reference-cells.js';
import type { Check, Section } from './section.js';
import { circuitErrors_mV, fitCircuit } from './textbook.js';
import { modelErrors, plantTrack, type Point } from './tracks.js';

const TEMPERATURES_C = [0, 25, 45];
const LOADS = ['1C', '2C', 'drive'];
const MODELS: { name: string; options: ModelOptions; atMost_mV?: number[]; isPlotted?: boolean }[] = [
  { name: 'shell, 5 layers', options: { model: 'shell', order: 5 }, isPlotted: true },
  { name: 'shell, 10 layers', options: { model: 'shell' } },
  { name: 'Pade, order 4', options: { model: 'pade' } },
  { name: '3RC', options: {}, atMost_mV: [6, 26, 6], isPlotted: true },
  { name: '3RC, 2 zones', options: { zones: 2 } },
  { name: '3RC, 4 zones', options: { zones: 4 }, atMost_mV: [1, 3, 2], isPlotted: true },
];

function discharges(cell: Cell, temperature_C: number): Point[][] {
  return [
    plantTrack(cell, { temperature_C }, () => 5),
    plantTrack(cell, { temperature_C }, () => 10),
    plantTrack(cell, { temperature_C, soc: 0.97 }, driveCycle('US06', 15)),
  ];
}

/** A 2RC circuit at its best: fitted to a slow discharge and to the very runs that it is scored on. */
function circuitErrors(cell: Cell, tracks: Point[][]): number[][] {
  const slow = plantTrack(cell, {}, () => 0.5);
  const grid = { capacity_As: capacity_As(cell), temperatureKnots: 3, coldest_C: 0, step_K: 22.5 };
  const circuit = fitCircuit([slow, ...tracks], grid);
  return tracks.map((track) => circuitErrors_mV(circuit, track));
}

function writePlots(results: { name: string; errors_mV: number[][] }[]): void {
  const charts = LOADS.map((_, k): Chart => {
    const series = results.map(({ name, errors_mV }) => ({ label: name, y: errors_mV[LOADS.length + k] }));
    return { title: 'Model less P2D, mV', x: [...series[0].y.keys()], series };
  });
  const sections = charts.map((chart, k) => ({ title: LOADS[k], charts: [chart] }));
  mkdirSync('out', { recursive: true });
  writeFileSync('out/models.html', renderPage('Reduced models against the P2D: LG M50 at 25 C, simulated', sections));
}

export async function reduced(): Promise<Section> {
  const cell = await lgM50();
  const tracks = TEMPERATURES_C.flatMap((temperature_C) => discharges(cell, temperature_C));
  const results = MODELS.map((model) => ({
    ...model,
    states: 1 + sum(createModel(reduceCell(cell, model.options).model).states.map((state) => state.length)),
    errors_mV: tracks.map((track) => modelErrors(cell, model.options, track).voltage_mV),
  }));
  const circuit = { name: 'conventional 2RC', states: 3, errors_mV: circuitErrors(cell, tracks) };
  // The largest errors are drawn first, so that they hide nothing.
  writePlots([circuit, ...results.filter((model) => model.isPlotted)]);

  const checks: Check[] = results.flatMap(({ name, errors_mV, atMost_mV = [] }) =>
    atMost_mV.map((atMost, k) => ({
      name: `${name}, ${LOADS[k]} at 25 C, mV RMS`,
      measured: rms(errors_mV[LOADS.length + k]),
      atMost,
    })),
  );
  const rows = [...results, circuit].map(({ name, states, errors_mV }) => [
    name,
    String(states),
    ...errors_mV.map((errors) => fixed(rms(errors), 1)),
  ]);
  const heated = plantTrack(cell, { thermal: true }, () => 10);
  for (const zones of [1, 2, 4]) {
    const measured = rms(modelErrors(cell, { sensor: 'ambient', zones }, heated).temperature_K);
    if (zones === 4) checks.push({ name: 'self-heating at 2C, 4 zones, K RMS', measured, atMost: 0.5 });
    rows.push([`self-heating, ${zones} zones, K RMS`, '', '', '', '', '', fixed(measured, 2)]);
  }
  const header = ['', 'states', ...TEMPERATURES_C.flatMap((at_C) => LOADS.map((load) => `${at_C} C ${load}`))];
  return { title: 'Reduced models against the P2D, mV RMS', header, rows, checks };
}
