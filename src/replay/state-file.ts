// A state file is the estimator's snapshot on one line, and on the next where the log ended.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { z } from 'zod';
import { fileError, InputError } from '../files/errors.js';
import { writeAtomically } from '../files/output.js';

const MAX_BYTES = 2 ** 20;

const positionSchema = z.object({
  version: z.literal(1),
  time_s: z.number(),
  stamp: z.string(),
  positive: z.enum(['charge', 'discharge']).optional(),
});

export interface SavedState {
  snapshot: string;
  /** Absent from a bare snapshot, such as a device saves. */
  position?: z.infer<typeof positionSchema>;
}

export function readState(path: string): SavedState | undefined {
  if (!existsSync(path)) return undefined;
  let text: string;
  try {
    if (statSync(path).size > MAX_BYTES) throw new InputError('it is too large to be a saved state');
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw fileError(path, 'read', error);
  }
  const [snapshot, second] = text.trim().split(/\r?\n/);
  if (second === undefined) return { snapshot };
  try {
    return { snapshot, position: positionSchema.parse(JSON.parse(second)) };
  } catch {
    // Half of a state is none: this fails the snapshot's own check, and is refused as corrupt.
    return { snapshot: `${snapshot}0` };
  }
}

export function writeState(path: string, { snapshot, position }: SavedState): void {
  writeAtomically(path, `${snapshot}\n${position ? `${JSON.stringify(position)}\n` : ''}`);
}
