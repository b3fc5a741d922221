// The state of charge that the log's own BMS gives, to be drawn beside ours.
import { quantile } from '../values/numbers.js';
import { parseUnit } from '../values/units.js';
import type { Column } from './column.js';
import type { Excerpt } from './excerpt.js';
import type { Picker } from './picker.js';

/** The first in which the readings stay within full is the column's. */
const SCALES = ['fraction', '%', '0.1%', '0.01%', '0.001%', '0.0001%'].map((name) => parseUnit('share', name)!);
const MOST_SOC = 1.05;

export function chooseReportedSoc(picker: Picker, excerpt: Excerpt): Column | undefined {
  const soc = picker.offers('soc').find((offer) => excerpt.readings(offer).values.some((value) => value > 0));
  if (soc?.unitFrom !== 'nobody') return soc;
  const high = quantile(excerpt.readings(soc).values, 0.98) / soc.unit.scale;
  const unit = SCALES.find(({ scale }) => high * scale <= MOST_SOC);
  return unit && { ...soc, unit };
}
