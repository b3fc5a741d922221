// A state file is the estimator's snapshot on one line, and on the next where the log ended.
import { copyFileSync, existsSync, readFileSync, statSync } from 'node:fs';
import { z } from 'zod';
import { fileError, InputError } from '../files/errors.js';
import { writeAtomically } from '../files/output.js';
import type { Direction } from '../logs/columns/dialects.js';
import type { Sample } from '../logs/sample.js';
import { leadVoltage } from '../logs/checks/survey.js';

const VERSION = 1;
const MAX_BYTES = 2 ** 20;

const positionSchema = z.strictObject({
  version: z.literal(VERSION),
  time_s: z.number(),
  stamp: z.string(),
  current_A: z.number().optional(),
  voltage_V: z.number().optional(),
  counter_As: z.number().optional(),
  positive: z.enum(['charge', 'discharge']).optional(),
});

export interface SavedState {
  snapshot: string;
  /** Absent from a bare snapshot, such as a device saves. */
  position?: z.infer<typeof positionSchema>;
  /** Why the second line cannot be used. Half of a state is none. */
  fault?: string;
}

export function readState(path: string): SavedState | undefined {
  if (!existsSync(path)) return undefined;
  let text: string;
  try {
    if (statSync(path).size > MAX_BYTES) throw new InputError('it is too large to be a saved state. Check --state');
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw fileError(path, 'read', error);
  }
  const [snapshot, second] = text.trim().split(/\r?\n/);
  if (second === undefined) return { snapshot };
  try {
    return { snapshot, position: positionSchema.parse(JSON.parse(second)) };
  } catch {
    const version = Number(/^\{"version":(\d+)/.exec(second)?.[1]);
    const fault = version > VERSION ? `its version ${version} is newer than ${VERSION}` : 'it is cut short or corrupt';
    return { snapshot, fault };
  }
}

export function writeState(path: string, snapshot: string, last?: Sample, positive?: Direction): void {
  const position = last && {
    version: VERSION,
    time_s: last.time_s,
    stamp: last.stamp,
    current_A: last.current_A,
    voltage_V: leadVoltage(last),
    counter_As: last.counter_As,
    positive,
  };
  const known = (_key: string, value: unknown): unknown => (Number.isNaN(value) ? undefined : value);
  writeAtomically(path, `${snapshot}\n${position ? `${JSON.stringify(position, known)}\n` : ''}`);
}

export function refusedPath(path: string): string {
  return `${path}.refused`;
}

export function keepRefused(path: string): void {
  try {
    copyFileSync(path, refusedPath(path));
  } catch (error) {
    throw fileError(refusedPath(path), 'write', error);
  }
}
