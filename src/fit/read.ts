import { existsSync } from 'node:fs';
import { InputError } from '../files/errors.js';
import { readLog, type LogOptions } from '../logs/open.js';
import { checkVoltageUnit, ThroughputCheck } from '../logs/checks/plausibility.js';
import { thin, type TestRecord } from './record.js';

/** "LOG@25" is a log, and the temperature that stands in if it has none. */
export function splitTemperature(argument: string): { path: string; temperature_C?: number } {
  const [, path, temperature] = /^(.+)@(-?\d+(?:\.\d+)?)$/.exec(argument) ?? [];
  return path && !existsSync(argument) ? { path, temperature_C: Number(temperature) } : { path: argument };
}

export async function readRecord(
  argument: string,
  options: LogOptions,
  standIn_C?: number,
): Promise<{ record: TestRecord; notes: string[] }> {
  const { path, temperature_C = standIn_C } = splitTemperature(argument);
  const { log, samples } = await readLog(path, options);
  if (log.layout.columns.cells.length > 0 || !log.layout.columns.voltage) {
    throw new InputError(`${log.name}: this is a pack's log. Choose one cell with --column voltage=TITLE.`);
  }
  checkVoltageUnit(log, 1);
  const check = new ThroughputCheck(log, undefined);
  for (const sample of samples) check.add(sample, sample.voltage_V);
  const hasTemperature = samples.some((sample) => !Number.isNaN(sample.temperature_C));
  const rows = thin(samples, temperature_C ?? 25);
  if (rows.filter((row) => row.voltage_V > 0).length < 3) {
    throw new InputError(`${log.name}: it has under three seconds of readings. Leave it out.`);
  }
  const notes = [...log.describe(), ...log.oddities.describe(), ...log.warnings.map((text) => `warning: ${text}`)];
  if (!hasTemperature && !log.layout.columns.ambient) {
    notes.push(
      `temperature: none in the log; ${temperature_C === undefined ? `taken as 25 C. If that is wrong, write ${path}@5, say` : `${temperature_C} C as given`}`,
    );
  }
  return { record: { name: log.name, rows, hasTemperature }, notes };
}
