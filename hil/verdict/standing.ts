// What every run must meet, besides its scenario's own limits.
import type { Cell } from '../../src/cells/schema.js';
import { openCircuitCurve } from '../../src/cells/balance.js';
import type { RunRecord } from '../run/run.js';
import type { Finding } from './replies.js';

/** A curve that rises less than this from 40 to 60 % is a plateau, on which an honest band is wide. */
const PLATEAU_V = 0.04;
const USUAL_BAND_POINTS = { sloped: 30, plateau: 75 };

/** The limit on the mean band where a scenario sets none. Without one, a band that holds every SoC would pass. */
export function usualBand_points(cell: Cell): number {
  const ocv = openCircuitCurve(cell);
  return USUAL_BAND_POINTS[ocv(0.6) - ocv(0.4) < PLATEAU_V ? 'plateau' : 'sloped'];
}

/** A step may end early, so only the run itself shows whether all that the scenario holds took place. */
export function untriedParts({ scenario, truths, probes, struck, fault }: RunRecord): Finding[] {
  if (fault) return [];
  const untried = (scenario.sensors?.faults ?? []).flatMap((one, index) =>
    struck.has(one) ? [] : `sensors.faults[${index}] struck no sample. Change its from_s, duration_s or share`,
  );
  if (scenario.probes && probes.length === 0) untried.push('no probe fell due. Shorten probes.every_s');
  if (untried.length === 0) return [];
  const cause = `the run ended at ${(truths.at(-1)?.time_s ?? 0).toFixed(0)} s, and ${untried[0]}`;
  return [{ key: 'tried', label: 'faults and probes not tried', count: untried.length, cause }];
}
