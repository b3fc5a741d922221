import { sum } from '../../src/cells/curve.js';
import type { Stats } from '../link/device.js';
import type { Stretch } from '../run/run.js';

/** The mean and the worst over all the steps of a run, and the heap as it was last read. */
export function wholeCost(stretches: Stretch[]): Stats | undefined {
  const last = stretches.at(-1);
  if (!last) return undefined;
  const stepped = stretches.filter(({ steps }) => steps > 0);
  const mean = (key: keyof Stats): number =>
    sum(stepped.map((one) => one[key] * one.steps)) / sum(stepped.map((one) => one.steps));
  const worst = (key: keyof Stats): number => (stepped.length > 0 ? Math.max(...stepped.map((one) => one[key])) : NaN);
  return {
    heap_B: last.heap_B,
    perStep: mean('perStep'),
    perLimits: mean('perLimits'),
    worstStep: worst('worstStep'),
    worstLimits: worst('worstLimits'),
  };
}
