// The scoreboard: any battery from its datasheet, beside a counter and the textbook filter.
import type { Section } from '../section.js';
import { cellSections } from './cells.js';
import { SEASONS } from './home-weather.js';
import { homeSection } from './home.js';
import { homeSweep, measuredSweep } from './sweeps.js';
import { vehicleSection } from './vehicles.js';

/** Long enough for a week of daily charges, and for three weeks without one. */
const QUICK_DAYS: Record<string, number> = { summer: 8, winter: 25 };

export const cells = (): Section[] => cellSections(false);
export const home = (): Section => homeSection(SEASONS, true);
export const vehicles = (): Section => vehicleSection();
export const sweeps = (): Section[] => [measuredSweep(), homeSweep()];

export const SCOREBOARD = [cells, home, vehicles, sweeps];

/** A subset to work against: no sweeps, no textbook filter, no confirmation set, and the start of two seasons. */
export function quick(): Section[] {
  const seasons = SEASONS.filter(({ name }) => name in QUICK_DAYS).map((one) => ({
    ...one,
    days: QUICK_DAYS[one.name],
  }));
  return [...cellSections(true), homeSection(seasons, false), vehicleSection()];
}
