// The scoreboard: any battery from its datasheet, beside a counter and the textbook filter.
import type { Scope, Section } from '../section.js';
import { cellSections } from './cells.js';
import { SEASONS } from './home-weather.js';
import { homeSection } from './home.js';
import { homeSweep, measuredSweep } from './sweeps.js';
import { vehicleSection } from './vehicles.js';

/** Long enough for a week of daily charges, and for three weeks without one. */
const QUICK_DAYS: Record<string, number> = { summer: 8, winter: 25 };

export const cells = (scope: Scope): Section[] => cellSections(true, scope.hasTunedBaselines);
export const home = (scope: Scope): Section => homeSection(SEASONS, scope.hasTunedBaselines);
export const vehicles = (): Section => vehicleSection();
export const sweeps = (scope: Scope): Section[] => [measuredSweep(scope), homeSweep(scope)];

export const SCOREBOARD = [cells, home, vehicles, sweeps];

/** A subset to work against: no sweeps, no textbook filter, no confirmation set, and the start of two seasons. */
export function quick(): Section[] {
  const seasons = SEASONS.filter(({ name }) => name in QUICK_DAYS).map((one) => ({
    ...one,
    days: QUICK_DAYS[one.name],
  }));
  return [...cellSections(false, false), homeSection(seasons, false), vehicleSection()];
}
