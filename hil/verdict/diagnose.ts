import { sum } from '../../src/cells/curve.js';
import type { RunRecord } from '../run/run.js';
import { oneC_A } from './measure.js';

/** Why a device's SoC is wrong, where its outputs show a known pattern. */
export function diagnoseSoc(record: RunRecord): string | undefined {
  const { moments } = record;
  const known = moments.filter(({ estimate }) => !Number.isNaN(estimate.soc));
  if (known.length === 0) return moments.length > 0 ? 'the device never gave a SoC' : undefined;

  const pairs = known.slice(1).map((now, i) => ({ now, before: known[i] }));
  const steps = pairs.filter(
    ({ now, before }) => Math.abs(now.truth.current_A - before.truth.current_A) > 0.1 * oneC_A(record),
  );
  const isBackwards = ({ now, before }: (typeof pairs)[number]): boolean =>
    (now.estimate.model_V - before.estimate.model_V) * (now.truth.current_A - before.truth.current_A) > 0;
  const loaded = pairs.filter(({ now }) => Math.abs(now.truth.current_A) > 0.1 * oneC_A(record));
  const isCountingUp = ({ now, before }: (typeof pairs)[number]): boolean =>
    (now.estimate.soc - before.estimate.soc) * now.truth.current_A > 0;
  const isMostly = (some: typeof pairs, test: typeof isBackwards): boolean =>
    some.length > 5 && some.filter(test).length > 0.7 * some.length;
  if (isMostly(steps, isBackwards) || isMostly(loaded, isCountingUp)) {
    return "sign error: the device's voltage or SoC rises with discharge, so it takes the current's sign the wrong way";
  }

  const errors = known.map(({ estimate, truth }) => estimate.soc - truth.soc);
  const corrected = sum(errors.slice(1).map((error, i) => Math.abs(error - errors[i])));
  if (Math.abs(errors[0]) > 0.05 && corrected < 0.3 * Math.abs(errors[0])) {
    const points = Math.abs(100 * errors[0]).toFixed(0);
    return `it only counts charge: the starting error of ${points} points is never corrected from the voltage`;
  }
  return undefined;
}
