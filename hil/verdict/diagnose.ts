import { sum } from '../../src/cells/curve.js';
import type { Moment, RunRecord } from '../run/run.js';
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

  return countingFault(record, known);
}

/** A counter's SoC moves only by the charge that it is told of, so it keeps a wrong guess and misses unseen charge. */
function countingFault(record: RunRecord, known: Moment[]): string | undefined {
  const capacity_As = 3600 * oneC_A(record);
  const counted = sum(known.slice(1).map(({ reading }) => (reading.current_A * reading.dt_s) / capacity_As || 0));
  const [first, last] = [known[0], known.at(-1)!];
  const guess = record.scenario.device?.soc ?? first.estimate.soc;
  const corrected = last.estimate.soc - (guess - counted);
  const error = Math.abs(last.estimate.soc - last.truth.soc);
  // An error that came with the first voltage is the cell's or the reference's, not a want of correction.
  const isFromVoltage = Math.abs(first.estimate.soc - first.truth.soc) > error / 2;
  const hasGuess = record.scenario.device?.soc !== undefined;
  if (error < 0.05 || Math.abs(corrected) > 0.2 * error || (isFromVoltage && !hasGuess)) return undefined;
  return `it only counts charge: an error of ${(100 * error).toFixed(0)} points is never corrected from the voltage`;
}
