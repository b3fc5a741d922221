// The speed of what runs on the host: the plant, replay and the command line.
import { execFileSync } from 'node:child_process';
import { appendFileSync, rmSync, writeFileSync } from 'node:fs';
import { Plant } from '../hil/p2d/plant.js';
import { drive } from '../hil/scenarios/drive.js';
import { loadCell } from '../src/cells/load.js';
import { NumberRows } from '../src/files/csv-writer.js';
import { packagePath } from '../src/files/package.js';
import { scratchPath } from '../targets/toolchain.js';
import { SAMPLES, workload } from './workload.js';

const CLI = packagePath('dist/src/cli/main.js');

function best_ms(job: () => unknown, repeats: number): number {
  const times_ms = Array.from({ length: repeats }, () => {
    const start_ms = performance.now();
    job();
    return performance.now() - start_ms;
  });
  return Math.min(...times_ms);
}

export async function plantSpeed(): Promise<{ discharge_ms: number; drive_ms: number }> {
  const cell = await loadCell('lg-m50');
  const discharge = (): void => {
    const plant = new Plant(cell);
    plant.step(4000, 5, () => plant.voltage_V < cell.limits.minVoltage_V);
  };
  const hour = (): void => {
    const [plant, shares] = [new Plant(cell, { soc: 0.95 }), drive(1)];
    for (let second = 0; second < 3600; second++) plant.step(1, 15 * shares.next().value);
  };
  return { discharge_ms: best_ms(discharge, 5), drive_ms: best_ms(hour, 3) };
}

export function helpOverBareNode_ms(): number {
  const start_ms = (...args: string[]): number => best_ms(() => execFileSync(process.execPath, args), 10);
  return start_ms(CLI, '--help') - start_ms('-e', '');
}

/** CSV to CSV with power limits, start-up included. */
export async function replaySpeed(count: number): Promise<{ rowsPerSecond: number; peak_MB: number }> {
  const [log, out, samples] = [scratchPath('log.csv'), scratchPath('out.csv'), await workload()];
  const rows = new NumberRows();
  writeFileSync(log, 'time_s,current_A,voltage_V,temperature_C\n');
  for (let row = 0, time_s = 0; row < count; row++) {
    const i = 4 * (row % SAMPLES);
    for (const value of [(time_s += samples[i]), ...samples.slice(i + 1, i + 4)]) rows.add(value, 4);
    rows.endRow();
    if (row % 50_000 === 0 || row === count - 1) appendFileSync(log, rows.take());
  }
  const meter = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';
  const args = ['--import', meter, CLI, 'replay', log, '--cell', 'lg-m50', '--out', out];
  let output = '';
  const taken_ms = best_ms(() => (output = execFileSync(process.execPath, args, { stdio: 'pipe' }).toString()), 1);
  for (const file of [log, out]) rmSync(file);
  return { rowsPerSecond: (1000 * count) / taken_ms, peak_MB: Number(output.trim().split('\n').at(-1)) / 1024 };
}
