// What the survey shows to be wrong with a log, or likely to be.
import { InputError } from '../../files/errors.js';
import { inUnit } from '../columns/column.js';
import type { Layout } from '../columns/layout.js';
import { median } from '../values/numbers.js';
import { parseUnit } from '../values/units.js';
import type { Sample } from '../sample.js';
import type { Survey } from './survey.js';

/** A signed current moves the voltage the same way at nearly every step. */
const CONTRARY = { fewest: 10, share: 0.08 };

function coarseTime({ time }: Layout, head: Sample[]): string | undefined {
  const ticks = head.flatMap((sample, i) => (sample.dt_s > 0 ? [head[i + 1]?.dt_s === 0] : []));
  const isRepeated = ticks.length > 5 && ticks.filter(Boolean).length > 0.8 * ticks.length;
  if (!isRepeated || !(median(head.map((sample) => sample.dt_s || NaN)) > 10)) return undefined;
  return `most rows repeat the time in "${time.title}", so charge is counted coarsely. Export a finer time`;
}

/** The units in which a number is a battery's temperature. Of the decimal ones, only the coarsest is offered. */
function temperatureUnits(number: number): string[] {
  const fits = (name: string): boolean => {
    const value_C = inUnit(number, parseUnit('temperature', name)!);
    return value_C > -40 && value_C < 85;
  };
  return [...['C', 'K', 'F', '0.1K'].filter(fits), ...['0.1C', '0.01C', '0.001C'].filter(fits).slice(0, 1)];
}

function oddTemperature({ columns }: Layout, head: Sample[]): string | undefined {
  const { minTemperature, temperature = minTemperature } = columns;
  if (temperature?.unitFrom !== 'nobody') return undefined;
  const typical_C = median(head.map((sample) => sample.temperature_C));
  const isWhole = (sample: Sample): boolean => !(Math.abs(((sample.temperature_C + 273.65) % 1) - 0.5) > 1e-6);
  if (!(typical_C > 65 || (temperature.unit.name === 'K' && head.every(isWhole)))) return undefined;
  const flags = temperatureUnits(typical_C - temperature.unit.offset).map((unit) => `--unit temperature=${unit}`);
  return (
    `"${temperature.title}" has no unit, and is read as ${typical_C.toFixed(0)} C. ` +
    `Pass ${flags.join(' or ') || '--column temperature=none'}`
  );
}

function magnitudeOnly({ columns }: Layout, survey: Survey): string | undefined {
  if (survey.hasNegative || survey.isUnsigned) return undefined;
  const { steps, contrary } = survey.sign.dissent;
  if (contrary < Math.max(CONTRARY.fewest, CONTRARY.share * steps)) return undefined;
  return (
    `"${columns.current.title}" is never negative, yet the voltage moves the wrong way at ${contrary} of ${steps} ` +
    'large steps. If the current has lost its sign, the results are wrong: export it signed, or pass ' +
    '--column mode=TITLE'
  );
}

/** What the first rows suggest has been read wrongly, though it may be right. */
export function doubtsAbout(layout: Layout, survey: Survey, isProfile: boolean): string[] {
  const doubts = [
    coarseTime(layout, survey.head),
    isProfile ? undefined : oddTemperature(layout, survey.head),
    magnitudeOnly(layout, survey),
  ];
  return [...layout.doubts, ...doubts.filter((doubt) => doubt !== undefined)];
}

/** Refuses a time that runs backwards, or not at all. */
export function checkTimeAdvances(name: string, { time, clock }: Layout, survey: Survey): void {
  const { head, rows, backSteps, forwardSteps } = survey;
  if (backSteps > 1 && backSteps > 4 * forwardSteps) {
    throw new InputError(
      `${name} line ${(head.find((sample) => sample.dt_s < 0) ?? head[0]).line}: "${time.title}" runs backwards ` +
        'here and in most rows, though not in the first ones. Sort the log by time.',
    );
  }
  const { line, stamp } = head[0];
  const isRounded = !clock && /^[\d.,]+e\+?\d+$/i.test(stamp.trim()) && head[0].time_s > 1e8;
  if (rows < 10 || backSteps + forwardSteps > (isRounded ? rows / 20 : 0)) return;
  const cause = isRounded
    ? `is "${stamp.trim()}": a spreadsheet has rounded it, and the times are lost. Use the original file`
    : `does not change in ${rows} rows, so no time passes. Export a finer time`;
  throw new InputError(`${name} line ${line}: "${time.title}" ${cause}, or choose another with --column time=TITLE.`);
}
