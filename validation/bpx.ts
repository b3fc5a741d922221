// The BPX standard's example files: each loads and runs, or the model names the feature that it lacks.
import { basename } from 'node:path';
import { InputError, loadCell } from '../src/index.js';
import { ReducedSimulator } from '../src/simulate/reduced.js';
import { reduceBattery } from '../src/cells/reduce/index.js';
import { dataFiles } from './data.js';
import type { Check, Section } from './section.js';
import { plantTrack } from './tracks.js';

export async function bpx(): Promise<Section> {
  const rows = [];
  const checks: Check[] = [];
  for (const path of dataFiles('bpx')) {
    const cell = await loadCell(path);
    const model = new ReducedSimulator(reduceBattery(cell), 1, 25);
    let reduced_s = 0;
    while (model.voltage_V > cell.limits.minVoltage_V) reduced_s += model.step(1, cell.nominalCapacity_Ah);
    let reference: string;
    try {
      const plant_s = plantTrack(cell, {}, () => cell.nominalCapacity_Ah).length;
      const measured = 100 * Math.abs(reduced_s / plant_s - 1);
      checks.push({ name: `${basename(path)}, run time against the P2D, %`, measured, atMost: 1 });
      reference = String(plant_s);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reference = error.message.slice(cell.name.length + 2);
    }
    const measured = 100 * Math.abs(reduced_s / 3600 - 1);
    checks.push({ name: `${basename(path)}, 1C against an hour, %`, measured, atMost: 5 });
    rows.push([basename(path), String(reduced_s), reference]);
  }
  return { title: 'BPX examples: seconds of 1C discharge', header: ['', 'reduced', 'P2D'], rows, checks };
}
