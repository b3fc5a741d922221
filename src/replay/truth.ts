// A column that is said to be the true state of charge.
import { InputError } from '../files/errors.js';
import { typed } from '../logs/columns/column.js';
import { meaningOf } from '../logs/columns/words.js';
import type { Log } from '../logs/open.js';
import { quantile } from '../logs/values/numbers.js';

/** A reference that was counted may run somewhat past empty and full. */
const RANGE = { least: -0.25, most: 1.25 };
/** A step of this much, beyond what the current explains, is a leap. A state of charge makes few. */
const LEAP = 0.03;
const MOST_LEAPS = 0.1;
/** Once this share of the capacity has moved, a state of charge has moved the same way. */
const TELLING = 0.05;

/** Why a column that no title calls SoC does not behave as one. */
function oddBehaviour(log: Log, scale: number, capacity_As: number): string | undefined {
  const sign = log.sign.positive === 'charge' ? -1 : 1;
  const known = log.head.filter((sample) => Number.isFinite(sample.extras[0]));
  let [leaps, drawn, fallen] = [0, 0, 0];
  for (const [i, { extras, current_A, dt_s, mode }] of known.entries()) {
    if (i === 0) continue;
    const charge = ((log.sign.positive === 'mode' ? mode : sign) * current_A * dt_s) / capacity_As || 0;
    const fall = scale * (known[i - 1].extras[0] - extras[0]);
    if (Math.abs(fall) > LEAP + 3 * Math.abs(charge)) leaps++;
    drawn += charge;
    fallen += fall;
  }
  if (leaps > Math.max(MOST_LEAPS * known.length, 2)) return `leaps in ${leaps} of its first ${known.length} rows`;
  if (Math.abs(drawn) < TELLING || fallen / drawn > 0) return undefined;
  return `does not ${drawn > 0 ? 'fall' : 'rise'} while the battery is ${drawn > 0 ? 'discharged' : 'charged'}`;
}

/** What turns the reference into a fraction, or NaN if there is none. Throws if it is no state of charge. */
export function truthScale(log: Log, capacity_As: number): number {
  const { extras, columns, time } = log.layout;
  const [truth] = extras;
  if (!truth) return NaN;
  const { soc, ...others } = columns;
  const refuse = (cause: string, remedy?: string): never => {
    const other = soc && soc.index !== truth.index ? `Pass --truth ${typed(soc.title)}` : 'Leave --truth out';
    throw new InputError(`${log.name}: column "${truth.title}" ${cause}. ${remedy ?? other}.`);
  };
  const values = log.head.map((sample) => sample.extras[0]).filter(Number.isFinite);
  if (values.length === 0) refuse('has no numbers');
  const [role] =
    Object.entries({ time, ...others }).find(([, used]) => [used].flat().some((one) => one?.index === truth.index)) ??
    [];
  if (role) refuse(`is read as the log's ${role}, and is no state of charge`);

  const [low, high] = [quantile(values, 0.02), quantile(values, 0.98)];
  const isReported = soc?.index === truth.index;
  const isPercent = /%|percent|pct/i.test(truth.title) || high > 1.5;
  const scale = isReported && soc.unitFrom !== 'nobody' ? soc.unit.scale : isPercent ? 0.01 : 1;
  const isNamed =
    isReported || meaningOf(truth.title, undefined).quantity === 'share' || /soc|truth/i.test(truth.title);
  if (low * scale < RANGE.least || high * scale > RANGE.most) {
    const remedy =
      isReported && soc.unitFrom === 'nobody'
        ? `If it is one in another unit, pass --unit soc=${soc.unit.name}`
        : undefined;
    refuse(`runs from ${low} to ${high}, and a state of charge from 0 to 1 or to 100`, remedy);
  }
  const oddity = isNamed ? undefined : oddBehaviour(log, scale, capacity_As);
  return oddity ? refuse(`${oddity}, so it is no state of charge`) : scale;
}
