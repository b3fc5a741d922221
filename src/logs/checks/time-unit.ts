// A time with no stated unit shows it against a wall clock, or in the charge that flows.
import { InputError } from '../../files/errors.js';
import { typed } from '../columns/column.js';
import type { Layout } from '../columns/layout.js';
import type { Sample } from '../sample.js';
import { median } from '../values/numbers.js';
import { findUnit, unitNames, type Unit } from '../values/units.js';
import type { Survey } from './survey.js';

export interface UnitFinding {
  unit: Unit;
  evidence: string;
  /** Nothing in the log bears it out, but that the usual unit is impossible. */
  isGuess?: boolean;
}

const FRACTIONS = ['ms', 'us', 'ns'];
/** A reported SoC must move this far to show anything. */
const LEAST_SOC_CHANGE = 0.02;
/** Above this, it is the current that is in a smaller unit, or the battery that is larger. */
const MOST_C_RATE = 30;
const SHORTEST_ROW_S = 5e-4;

/** The unit that is `ratio` times the time's, give or take this factor. */
function unitAt({ time }: Layout, ratio: number, slack: number, names = unitNames('time')): Unit | undefined {
  const fits = (unit: Unit): boolean => Math.abs(Math.log(unit.scale / (ratio * time.unit.scale))) < Math.log(slack);
  return names.map((name) => findUnit('time', name)!).find((unit) => unit.scale !== time.unit.scale && fits(unit));
}

/** How far a reading of charge moves for each ampere-second of the current, where the current has one sign. */
function movedPerCharge(head: Sample[], read: (sample: Sample) => number): { moved: number; ratio: number } {
  const known = head.filter((sample) => Number.isFinite(read(sample)));
  const stretch = head.slice(head.indexOf(known[0]) + 1, head.indexOf(known.at(-1)!) + 1);
  const net_As = stretch.reduce((total, { current_A, dt_s }) => total + (dt_s > 0 ? current_A * dt_s || 0 : 0), 0);
  const gross_As = stretch.reduce((total, { current_A, dt_s }) => total + (Math.abs(current_A * dt_s) || 0), 0);
  const moved = known.length > 1 ? Math.abs(read(known.at(-1)!) - read(known[0])) : NaN;
  return { moved, ratio: Math.abs(net_As) > gross_As / 2 ? moved / Math.abs(net_As) : NaN };
}

function byWallClock(layout: Layout, survey: Survey): UnitFinding | undefined {
  const unit = unitAt(layout, survey.clockRatio(), 1.2);
  return unit && { unit, evidence: `by the clock in "${layout.clock!.title}"` };
}

function byCharge(name: string, layout: Layout, { head, sign }: Survey, capacity_As: number): UnitFinding | undefined {
  const { columns } = layout;
  const rate_C = (3600 * sign.typical_A) / capacity_As;
  if (columns.current.unitFrom === 'nobody' && !(rate_C < MOST_C_RATE)) return undefined;
  const counter = columns.charge ?? columns.discharged;
  const counted =
    counter?.unitFrom !== 'nobody' && unitAt(layout, movedPerCharge(head, (row) => row.counter_As).ratio, 1.2);
  if (counted) return { unit: counted, evidence: `by the charge that "${counter!.title}" counts` };
  const { moved, ratio } = movedPerCharge(head, (row) => row.reportedSoc);
  const shown = moved >= LEAST_SOC_CHANGE && unitAt(layout, ratio * capacity_As, 2, FRACTIONS);
  if (shown) return { unit: shown, evidence: `by the charge that "${columns.soc!.title}" shows` };

  // As it is read, each row would empty the battery. A smaller unit may leave a rate that a logger has.
  const row_s = median(head.map(({ dt_s }) => dt_s || NaN));
  if (!(rate_C < MOST_C_RATE && (rate_C * row_s) / 3600 > 1)) return undefined;
  const step = row_s / layout.time.unit.scale;
  const fitting = FRACTIONS.map((name) => findUnit('time', name)!).filter(
    ({ scale }) => step * scale >= SHORTEST_ROW_S && step * scale < 60,
  );
  const evidence = `since in ${layout.time.unit.name} each row would move more than the whole capacity`;
  if (fitting.length < 2) return fitting[0] && { unit: fitting[0], evidence, isGuess: true };
  throw new InputError(
    `${name}: "${layout.time.title}" has no unit. It could be in ${fitting.map((unit) => unit.name).join(' or ')}, ` +
      `${evidence}. Check the battery's capacity, or choose with ` +
      `${[...fitting, layout.time.unit].map((unit) => `--unit time=${unit.name}`).join(' or ')}.`,
  );
}

/** Nothing if the unit is stated, or seems right. */
export function truerTimeUnit(
  name: string,
  layout: Layout,
  survey: Survey,
  capacity_As = NaN,
): UnitFinding | undefined {
  const { unitFrom, kind } = layout.time;
  if (unitFrom !== 'nobody' || kind !== 'number') return undefined;
  if (Number.isFinite(survey.clockRatio())) return byWallClock(layout, survey);
  return byCharge(name, layout, survey, capacity_As);
}

export function checkClock(name: string, layout: Layout, survey: Survey): void {
  const ratio = survey.clockRatio();
  const { time, clock } = layout;
  if (time.unitFrom === 'user' || !(ratio > 8 || ratio < 1 / 8)) return;
  const unit = unitAt(layout, ratio, 1.2);
  throw new InputError(
    `${name}: for each second of "${time.title}", the clock in "${clock!.title}" advances ${ratio.toPrecision(3)} s. ` +
      `Pass ${unit ? `--unit time=${unit.name}` : `--column ${typed(`time=${clock!.title}`)}`}.`,
  );
}
