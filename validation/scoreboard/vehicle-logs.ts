// A month of telemetry from a car and two buses. There is no true SoC: `soc` is the opinion of the BMS.
import { dataPath, numberRows } from '../data.js';
import { familyCell } from '../families/held-out.js';
import type { ChargedRule, Run } from './run.js';

export interface Vehicle {
  name: string;
  file: string;
  family: 'lfp' | 'nmc';
  series: number;
  datasheet: { capacity_Ah: number; maxVoltage_V?: number };
  /** The charge counted against the SoC of the BMS. */
  capacity_Ah: number;
  charged: ChargedRule;
}

/** The buses' chargers stop near 3.53 V and 0.1C, with no constant-voltage phase. */
const BUS = { family: 'lfp', charged: { cell_V: 3.5, tail_C: 0.12 } } as const;

export const BUS_10: Vehicle = {
  ...BUS,
  name: 'bus 10',
  file: 'vehicle-10.csv',
  series: 162,
  datasheet: { capacity_Ah: 505 },
  capacity_Ah: 440,
};
export const BUS_9: Vehicle = {
  ...BUS,
  name: 'bus 9',
  file: 'vehicle-9.csv',
  series: 180,
  datasheet: { capacity_Ah: 645 },
  capacity_Ah: 480,
};
export const CAR: Vehicle = {
  name: 'car',
  file: 'vehicle-1.csv',
  family: 'nmc',
  series: 91,
  datasheet: { capacity_Ah: 150, maxVoltage_V: 4.28 },
  capacity_Ah: 138,
  charged: { cell_V: 4.24, tail_C: 0.2 },
};

/** A charge is unbroken if no step in it is longer, and full if the BMS ends at the second figure. */
const UNBROKEN_S = 120;
const FULL_SOC = 0.98;

/** A charge that ended full, with what it took after its first row. */
export interface Fill {
  start: number;
  charge_Ah: number;
  isUnbroken: boolean;
}

export interface VehicleRun extends Run {
  fills: Fill[];
}

/** From MDDhhmmss. */
export function unpackTime_s(packed: number): number {
  const [month, day, hour, minute, second] = [1e8, 1e6, 1e4, 100, 1].map((unit) => Math.floor(packed / unit) % 100);
  return Date.UTC(2001, month - 1, day, hour, minute, second) / 1000;
}

const known = (value: number): number => (value === 0 || value === 65535 ? NaN : value);
/** The probes also report the two ends of their range when they have no reading. */
const known_C = (value: number): number => (value === -40 || value === 255 ? NaN : known(value));

function findFills(track: Run['track'], isCharging: boolean[]): Fill[] {
  const fills: Fill[] = [];
  for (let start = 0, end = 1; start < track.length; start = end++) {
    if (!isCharging[start]) continue;
    while (isCharging[end]) end++;
    const points = track.slice(start + 1, end);
    if (!(track[end - 1].soc >= FULL_SOC) || points.length === 0) continue;
    const charge_Ah = points.reduce((total, point) => total - (point.current_A * point.dt_s) / 3600, 0);
    fills.push({ start, charge_Ah, isUnbroken: points.every((point) => point.dt_s <= UNBROKEN_S) });
  }
  return fills;
}

export function vehicleRun({ name, file, family, series, datasheet, charged }: Vehicle): VehicleRun {
  const rows = numberRows(dataPath('vehicles', file));
  const track = rows.map(([packed, , , , voltage_V, current_A, soc_percent, , , hottest_C, coldest_C], i) => ({
    dt_s: i > 0 ? unpackTime_s(packed) - unpackTime_s(rows[i - 1][0]) : 0,
    current_A,
    voltage_V: known(voltage_V),
    temperature_C: (known_C(hottest_C) + known_C(coldest_C)) / 2,
    soc: known(soc_percent) / 100,
  }));
  const battery = {
    cell: familyCell(family, datasheet),
    series,
    rated_Ah: datasheet.capacity_Ah,
    charged,
    hole_s: UNBROKEN_S,
    isSeen: false,
  };
  const isCharging = rows.map(([, , signal]) => signal === 1);
  return { name, battery, track, fills: findFills(track, isCharging) };
}
