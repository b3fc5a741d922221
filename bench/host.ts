// The speed of what runs on the host: the plant and the command line.
import { execFileSync } from 'node:child_process';
import { Plant } from '../hil/p2d/plant.js';
import { drive } from '../hil/scenarios/drive.js';
import { loadCell } from '../src/cells/load.js';
import { packagePath } from '../src/files/package.js';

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
