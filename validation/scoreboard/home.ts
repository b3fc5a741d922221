// The simulated home battery, known to the gauges by its datasheet and read at its terminals.
import { fixed } from '../../src/report/text.js';
import { familyCell } from '../families/held-out.js';
import type { Check, Section } from '../section.js';
import { largest } from '../tracks.js';
import { compare, tuneTextbook, type Outcome } from './compare.js';
import { HOME_SERIES, simulateHome, type HomeLog } from './home-system.js';
import { DAY_S, type Season } from './home-weather.js';
import { times_s, type Battery, type Run } from './run.js';
import { sensed, type Sensors } from './sensors.js';
import { combined, coverageChecks, OUTCOME_TITLES, outcomeColumns, summaryRows, worstCheck } from './table.js';

const RATED_AH = 280;
const CHEAP = { noise_A: 0.1, deadBand_A: 0.4, resolution_A: 0.1, noise_V: 0.005, resolution_V: 0.01 };

export const SHUNTS = {
  good: { offset_A: 0.03, currentGain: 0.003, noise_A: 0.02, resolution_A: 0.01, noise_V: 0.002, resolution_V: 0.001 },
  'cheap +': { ...CHEAP, offset_A: 0.5, currentGain: -0.015, voltageGain: 0.003 },
  'cheap -': { ...CHEAP, offset_A: -0.5, currentGain: 0.015, voltageGain: -0.003 },
} satisfies Record<string, Sensors>;
export type Shunt = keyof typeof SHUNTS;
export const SHUNT_NAMES = Object.keys(SHUNTS) as Shunt[];

export function homeBattery(): Battery {
  const cell = familyCell('lfp', {
    capacity_Ah: RATED_AH,
    maxVoltage_V: 3.65,
    minVoltage_V: 2.5,
    nominalVoltage_V: 3.2,
  });
  // As a shunt's manual would have it: 0.4 V below absorption, and a tail of 4 %.
  const charged = { cell_V: 54.8 / HOME_SERIES, tail_C: 0.04 };
  return { cell, series: HOME_SERIES, rated_Ah: RATED_AH, charged, isSeen: false };
}

export function homeRun(season: Season, shunt: Shunt, log: HomeLog = simulateHome(season)): Run {
  if (log.fulls.length === 0) throw new Error(`The home battery is never full in ${season.name}.`);
  const track = sensed(log.track, SHUNTS[shunt], season.seed);
  return { name: `${season.name}, ${shunt}`, battery: homeBattery(), track, full: log.fulls[0] };
}

function longestUnfilled_days({ track, fulls }: HomeLog): number {
  const at_s = times_s(track);
  return largest(fulls.map((index, k) => at_s[fulls[k + 1] ?? track.length - 1] - at_s[index])) / DAY_S;
}

function counterCheck(shunt: Shunt, outcomes: Outcome[]): Check {
  const { ours, counter } = combined(outcomes);
  return shunt === 'good'
    ? {
        name: 'home, good shunt, points above the counter',
        measured: ours.rms_points - counter.rms_points,
        atMost: 0.5,
      }
    : { name: `home, ${shunt}, error over the counter's`, measured: ours.rms_points / counter.rms_points, atMost: 0.5 };
}

export function homeSection(seasons: Season[], hasTextbook: boolean): Section {
  const results = seasons.map((season) => {
    const log = simulateHome(season);
    const runs = SHUNT_NAMES.map((shunt) => homeRun(season, shunt, log));
    const outcomes = compare(runs, hasTextbook ? tuneTextbook(runs) : undefined);
    return { outcomes, fulls: log.fulls.length, unfilled_days: longestUnfilled_days(log) };
  });
  const all = results.flatMap(({ outcomes }) => outcomes);
  const withShunt = (k: number): Outcome[] => results.map(({ outcomes }) => outcomes[k]);
  const rows = results.flatMap(({ outcomes, fulls, unfilled_days }) =>
    outcomes.map((one) => [one.name, ...outcomeColumns(one), String(fulls), fixed(unfilled_days, 0)]),
  );
  const missedResets = results.flatMap(({ outcomes, fulls }) => outcomes.filter((one) => one.counterResets < fulls));
  return {
    title: 'Home battery, simulated, in points from the first full charge',
    header: ['', ...OUTCOME_TITLES, 'full charges', 'days without'],
    rows: [...rows, ...SHUNT_NAMES.flatMap((shunt, k) => summaryRows(shunt, withShunt(k)))],
    checks: [
      ...results.flatMap(({ outcomes }) => [
        worstCheck('home, points RMS', outcomes, (one) => one.ours.rms_points, 1.5),
        worstCheck('home, points at worst', outcomes, (one) => one.ours.max_points, 5),
      ]),
      ...SHUNT_NAMES.map((shunt, k) => counterCheck(shunt, withShunt(k))),
      ...coverageChecks('home', all),
      {
        name: 'home, days without a full charge',
        measured: largest(results.map((one) => one.unfilled_days)),
        atLeast: 14,
      },
      { name: 'home, runs in which the counter misses a full charge', measured: missedResets.length, atMost: 0 },
    ],
  };
}
