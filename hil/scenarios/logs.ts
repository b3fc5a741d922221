import { InputError } from '../../src/files/errors.js';
import { readLog, type LogOptions } from '../../src/logs/open.js';
import type { HowToRead } from './schema.js';

/** Reads a profile or a recording. `place` is where its `reading` key belongs in the scenario. */
export async function readScenarioLog(
  file: string,
  place: string,
  { currentSign, columns, units }: HowToRead = {},
  options: LogOptions = {},
): ReturnType<typeof readLog> {
  const likelyPositive = { direction: 'discharge', reason: 'as simulators write it' } as const;
  try {
    return await readLog(file, { ...options, likelyPositive, positive: currentSign, columns, units });
  } catch (error) {
    if (!(error instanceof InputError && /--(column|unit|current-sign)/.test(error.message))) throw error;
    throw new InputError(`${error.message} In a scenario these are "columns", "units" and "currentSign" in ${place}.`);
  }
}
