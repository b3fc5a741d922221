import { messageOf } from '../files/errors.js';
import { replay, type ReplayJob } from './replay.js';
import type { Summary } from './summary.js';

export type Outcome = Summary | { file: string; error: string };

/** A failure is a result, so that one bad file does not stop the rest. */
export default async function attempt(job: ReplayJob): Promise<Outcome> {
  try {
    return await replay(job);
  } catch (error) {
    return { file: job.path, error: messageOf(error) };
  }
}
