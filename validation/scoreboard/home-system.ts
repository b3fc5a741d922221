// A solar charger and an inverter on sixteen cells: bulk, absorption and float, and a reserve.
import type { Point } from '../tracks.js';
import { HomeCell, NEW_CELL, type Wear } from './home-plant.js';
import { DAY_S, Household, type Season } from './home-weather.js';

export const HOME_SERIES = 16;
const ABSORPTION_V = 55.2;
const FLOAT_V = 54;
/** Absorption ends after this long at its voltage, and begins anew the next day. */
const ABSORPTION_S = 3600;
const MOST_CHARGE_A = 100;
const MOST_LOAD_W = 5000;
/** At each step the charger's regulator moves its current by its error over this. */
const REGULATOR_OHM = 0.03;
/** The inverter hands the house to the grid at the reserve, takes it back at the second, and always idles. */
const RESERVE_SOC = 0.12;
const RESTART_SOC = 0.2;
const IDLE_W = 20;
const INVERTER_EFFICIENCY = 0.93;
const START_SOC = 0.55;
const INTERVAL_S = 10;

export interface HomeLog {
  /** As perfect sensors would read it, with the pack's voltage. */
  track: Point[];
  /** The index at which each absorption ended. */
  fulls: number[];
}

export function simulateHome(season: Season, wear: Wear = NEW_CELL): HomeLog {
  const cell = new HomeCell(wear, START_SOC);
  const house = new Household(season);
  const log: HomeLog = { track: [], fulls: [] };
  let [current_A, absorbed_s, isInverting] = [0, 0, true];
  let voltage_V = HOME_SERIES * cell.voltage_V;
  for (let time_s = 0; time_s < season.days * DAY_S; time_s += INTERVAL_S) {
    const dt_s = Math.min(time_s, INTERVAL_S);
    house.step(time_s, dt_s);
    isInverting = cell.soc > (isInverting ? RESERVE_SOC : RESTART_SOC);
    const load_W = IDLE_W + (isInverting ? Math.min(house.load_W, MOST_LOAD_W) / INVERTER_EFFICIENCY : 0);

    const isFloating = absorbed_s >= ABSORPTION_S;
    const regulated_A = current_A + (voltage_V - (isFloating ? FLOAT_V : ABSORPTION_V)) / REGULATOR_OHM;
    // The charger can give up all of the sun, but cannot draw from the battery.
    const wanted_A = Math.max((load_W - house.sun_W) / voltage_V, regulated_A, -MOST_CHARGE_A);
    current_A = Math.min(wanted_A, load_W / voltage_V);

    cell.step(dt_s, current_A, house.room_C);
    voltage_V = HOME_SERIES * cell.voltage_V;
    if (house.sun_W === 0) absorbed_s = 0;
    else if (voltage_V > ABSORPTION_V - 0.1) absorbed_s += dt_s;
    if (!isFloating && absorbed_s >= ABSORPTION_S) log.fulls.push(log.track.length);
    log.track.push({ dt_s, current_A, voltage_V, temperature_C: house.room_C, soc: cell.soc });
  }
  return log;
}
