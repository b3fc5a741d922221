// Tells a temperature probe that is plugged in from one that is not.
import type { Column } from './choose.js';
import { parseNumber, type DecimalMark } from '../values/numbers.js';
import { squeezed } from '../values/units.js';

export interface ProbeChoice {
  probe: Column;
  note?: string;
  doubt?: string;
}

/** An open or shorted input stays at an end of its range, or at a byte's. */
const RANGE_C = { least: -40, most: 85 };
const FULL_BYTE = 255;
/** With no unit, numbers in this range are kelvin. */
const KELVIN = { least: 220, most: 350 };

/** The number that a column never leaves, NaN if it has none, or undefined if it varies. */
function stuckValue({ index }: Column, data: string[][], mark: DecimalMark): number | undefined {
  // A field may carry its unit.
  const numbers = data.map((row) => parseNumber(row[index]?.replace(/\s?°?[CFK]\s*$/, ''), mark));
  const values = [...new Set(numbers.filter(Number.isFinite))];
  return values.length > 1 ? undefined : (values[0] ?? NaN);
}

function isOffScale(value: number, { unit, unitFrom }: Column): boolean {
  if (value === FULL_BYTE) return true;
  if (unitFrom === 'nobody' && value > KELVIN.least && value < KELVIN.most) return false;
  const value_C = value * unit.scale + unit.offset;
  return !(value_C > RANGE_C.least && value_C < RANGE_C.most);
}

/** The first probe, unless it is dead and one of the others is live. */
export function chooseProbe(first: Column, others: () => Column[], data: string[][], mark: DecimalMark): ProbeChoice {
  const stuck = stuckValue(first, data, mark);
  if (stuck === undefined || (stuck !== 0 && !isOffScale(stuck, first))) return { probe: first };
  const stem = ({ title }: Column): string => squeezed(title).replace(/\d/g, '');
  const live = others().find((other) => {
    // A steady zero may be true, so only a probe of the same set can overrule it.
    if (stuck === 0 && stem(other) !== stem(first)) return false;
    const value = stuckValue(other, data, mark);
    return value === undefined || (value !== 0 && !isOffScale(value, other));
  });
  const finding = `"${first.title}" ${Number.isNaN(stuck) ? 'is empty' : `reads ${stuck}`} in all the first rows`;
  if (live) return { probe: live, note: `temperature: ${finding}, as if unplugged, so "${live.title}" is used` };
  const doubt = `${finding}, as an unplugged probe does. If it is one, pass --column temperature=none and --temperature`;
  return { probe: first, doubt: stuck < 0 ? doubt : undefined };
}
