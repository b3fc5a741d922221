// Whether the discharge that defines the capacity drew all that the cell holds.
import { basename } from 'node:path';
import { InputError } from '../files/errors.js';
import { longestSweep, meanTemperature, SLOWEST_RATE, type Sweep } from './recognise.js';
import type { TestRecord } from './record.js';

/** Another log may draw this much more than the reference before it is said, and before the fit is refused. */
const EXCESS = { said: 1.02, refused: 1.05 };
const COLDEST_C = 15;
/** Above this C-rate, the cut-off comes while charge is left. */
const GENTLE_C = 0.3;
/** The share of a discharge that counts as its end. */
const END = 0.02;

const REMEDY = 'Add a C/20 discharge from full to the cut-off at about 25 C.';
const ampereHours = ({ charge_As }: Sweep): string => `${(charge_As / 3600).toPrecision(3)} Ah`;

function largerSweeps(records: TestRecord[], reference: Sweep, factor: number): Sweep[] {
  const sweeps = records.map((record) => longestSweep(record, 1));
  return sweeps
    .filter((sweep) => sweep.charge_As > factor * reference.charge_As)
    .sort((a, b) => b.charge_As - a.charge_As);
}

/** A fast discharge that draws clearly more than the slow one would run far below empty. */
export function refuseShortReference(records: TestRecord[], reference: Sweep): void {
  const larger = largerSweeps(records, reference, EXCESS.refused).find((sweep) => sweep.rate > SLOWEST_RATE);
  if (!larger) return;
  throw new InputError(
    `${larger.record.name}: it draws ${ampereHours(larger)}, but the slow discharge that would set the capacity, ` +
      `${reference.record.name} at ${Math.round(meanTemperature(reference))} C, draws only ${ampereHours(reference)}. ` +
      `That one was too cold, stopped early, or is of another or an older cell. ${REMEDY}`,
  );
}

/** The highest C-rate near the end of a discharge. */
function finalRate({ record: { rows }, from, to, charge_As }: Sweep): number {
  const end = rows.slice(from + 1, to + 1).filter((row) => rows[to].drawn_As - row.drawn_As < END * charge_As);
  return (3600 * end.reduce((most_A, row) => Math.max(most_A, row.current_A), 0)) / charge_As;
}

/** A line for the list of what is not determined, if the capacity is likely too low. */
export function capacityDoubts(records: TestRecord[], reference: Sweep): string[] {
  const [larger] = largerSweeps(records, reference, EXCESS.said);
  const [rate, at_C] = [finalRate(reference), meanTemperature(reference)];
  const causes = [
    rate > GENTLE_C && `its discharge ends under ${rate.toFixed(1)}C, which leaves charge in the cell`,
    at_C < COLDEST_C && `it was measured at ${Math.round(at_C)} C, where a cell gives less`,
    larger && `${basename(larger.record.name)} draws ${ampereHours(larger)}`,
  ].filter(Boolean);
  if (causes.length === 0) return [];
  return [
    `The capacity of ${ampereHours(reference)} may be several percent too low, and SoC would then read 0 early: ` +
      `${causes.join('; ')}. ${REMEDY}`,
  ];
}
