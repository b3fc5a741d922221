// The measured pulse tests, and the pulses in them.
import { loadCell, type Cell } from '../../src/index.js';
import { dataPath, numberRows } from '../data.js';
import { heldOutCell } from '../families/held-out.js';
import { measuredCell } from '../scoreboard/cell-runs.js';
import { countedTrack, largest, type Point } from '../tracks.js';
import { beyond_V, SIGNS, type Direction } from './ratings.js';

export interface PulseTest {
  name: string;
  track: Point[];
  /** How long a pulse lasts unless it reaches the cut-off. */
  lengths_s: Record<Direction, number>;
  family: Cell;
  fitted?: Cell;
}

export interface Pulse {
  /** The index of the last sample before it. */
  before: number;
  direction: Direction;
  length_s: number;
  current_A: number;
  /** How far the voltage moved from rest, at most. */
  swing_V: number;
  reachedCutOff: boolean;
}

const RESTING_C = 0.05;
/** A tester that holds its cut-off reads within this of it. */
const AT_CUT_OFF_V = 0.005;
const LENGTH_SLACK_S = 1.5;

const PANASONIC_FILES = { '25 C': '25', '10 C': '10', '0 C': '0', '-10 C': 'n10', '-20 C': 'n20' };

/** Every stretch of current from rest that lasts a pulse's length, or is cut short at the cut-off. */
export function findPulses({ track, lengths_s, family }: PulseTest): Pulse[] {
  const resting_A = RESTING_C * family.nominalCapacity_Ah;
  const pulses: Pulse[] = [];
  for (let before = 0; before < track.length - 1; before++) {
    const [rest, first] = [track[before], track[before + 1]];
    if (Math.abs(rest.current_A) > resting_A || Math.abs(first.current_A) <= resting_A) continue;
    const direction = first.current_A > 0 ? 'discharge' : 'charge';
    const sign = SIGNS[direction];
    let end = before + 1;
    while (end < track.length && sign * track[end].current_A > resting_A) end++;
    const points = track.slice(before + 1, end);
    const lasted_s = points.slice(1).reduce((total, point) => total + point.dt_s, 0);
    const length_s = lengths_s[direction];
    const reachedCutOff = points.some((point) => beyond_V(family, direction, point.voltage_V) >= -AT_CUT_OFF_V);
    if (lasted_s > length_s + LENGTH_SLACK_S || (lasted_s < length_s - LENGTH_SLACK_S && !reachedCutOff)) continue;
    const current_A = largest(points.map((point) => sign * point.current_A));
    const swing_V = largest(points.map((point) => sign * (rest.voltage_V - point.voltage_V)));
    pulses.push({ before, direction, length_s, current_A, swing_V, reachedCutOff });
  }
  return pulses;
}

async function panasonicTests(): Promise<PulseTest[]> {
  const measured = measuredCell('measured/panasonic-18650pf');
  const fitted = await loadCell('panasonic-18650pf');
  return Object.entries(PANASONIC_FILES).map(([temperature, prefix]) => {
    const rows = numberRows(dataPath(measured.name, 'train', `${prefix}degC_5pulse_HPPC.csv`));
    const samples = rows.map(([time_s, charge_A, voltage_V, , cell_C]) => [time_s, -charge_A, voltage_V, cell_C]);
    return {
      name: `Panasonic, ${temperature}`,
      // The discharges between the sets of pulses are not logged, so the count is no truth.
      track: countedTrack(samples, NaN),
      lengths_s: { discharge: 10, charge: 10 },
      family: heldOutCell(measured).cell,
      fitted,
    };
  });
}

function converted(cell: string, run: string, discharge_s: number): PulseTest {
  const measured = measuredCell(cell);
  return {
    name: `${cell}/${run}`,
    track: measured.runs.find(({ name }) => name === run)!.track,
    lengths_s: { discharge: discharge_s, charge: 10 },
    family: heldOutCell(measured).cell,
  };
}

export async function pulseTests(): Promise<PulseTest[]> {
  return [
    ...(await panasonicTests()),
    { ...converted('eve-280', 'pulse-30min-rests', 45), fitted: await loadCell('eve-280') },
    converted('tran-lfp-hppc', 'hppc', 10),
    ...['hppc-10C', 'hppc-25C', 'hppc-40C'].map((run) => converted('nissan-leaf-2013', run, 30)),
  ];
}
