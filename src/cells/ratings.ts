// The estimator's options that replace a cell's ratings, as every host and file takes them.
import { z } from 'zod';
import { InputError } from '../files/errors.js';
import { createGauge, type EstimatorOptions } from '../runtime/index.js';
import type { Battery } from './reduce/index.js';

const HIGHEST_CELL_V = 6;

const amperes = z.number().min(0).optional();
const celsius = z.number().min(-60).max(150).optional();
/** Its range is the cell's, so it is checked with the cell. */
const volts = z.number().positive().optional();

export const ratingKeys = {
  maxDischarge_A: amperes,
  maxCharge_A: amperes,
  minDischargeTemperature_C: celsius,
  maxDischargeTemperature_C: celsius,
  minChargeTemperature_C: celsius,
  maxChargeTemperature_C: celsius,
  delay_s: z.number().min(0).max(600).optional(),
  absorption_V: volts,
  float_V: volts,
};

export type RatingName = keyof typeof ratingKeys;
export type RatingOptions = Pick<EstimatorOptions, RatingName>;

const RATING_NAMES = Object.keys(ratingKeys) as RatingName[];

/** The ratings that are given among other settings. */
export function ratingsOf(settings: RatingOptions): RatingOptions {
  const given = RATING_NAMES.filter((name) => settings[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, settings[name]]));
}

function remedyFor(name: RatingName, value: number): string {
  if (name.endsWith('_C')) return 'The lowest temperature must lie below the highest, so give both';
  if (!name.endsWith('_V')) return 'Correct the value';
  if (value > HIGHEST_CELL_V) return "It is one cell's voltage, so divide the pack's by the number in series";
  return "Keep within the cell's minimum and maximum voltage, with float no higher than absorption";
}

/** Throws if a rating does not suit the cell or another rating. `nameOf` gives the name that the user knows it by. */
export function checkRatings(battery: Battery, settings: RatingOptions, nameOf = (name: RatingName): string => name) {
  const ratings = ratingsOf(settings);
  try {
    createGauge(battery, ratings);
  } catch (error) {
    const name = RATING_NAMES.find((name) => error instanceof RangeError && error.message.startsWith(`${name} `));
    if (!name) throw error;
    const cause = (error as Error).message.slice(name.length);
    throw new InputError(`${nameOf(name)}${cause}. ${remedyFor(name, ratings[name]!)}.`);
  }
}
