// The sun on a roof and the load of a household, through five seasons.
import { Random } from '../../hil/scenarios/random.js';

export const DAY_S = 86400;

export interface Season {
  name: string;
  seed: number;
  days: number;
  daylight_h: number;
  /** The array's power at noon under a clear sky, and the usual share of the time that the sun is out. */
  noon_W: number;
  sunshine: number;
  /** Over the usual household's 9 kWh a day. */
  demand: number;
  /** The mean temperature of the room that the battery is in. */
  room_C: number;
}

export const SEASONS: Season[] = [
  { name: 'spring', seed: 1, days: 28, daylight_h: 13, noon_W: 3800, sunshine: 0.45, demand: 1, room_C: 16 },
  { name: 'summer', seed: 2, days: 28, daylight_h: 16, noon_W: 4500, sunshine: 0.7, demand: 1.1, room_C: 28 },
  { name: 'autumn', seed: 3, days: 28, daylight_h: 11, noon_W: 3200, sunshine: 0.35, demand: 1, room_C: 15 },
  { name: 'winter', seed: 4, days: 42, daylight_h: 8.5, noon_W: 2600, sunshine: 0.25, demand: 1.2, room_C: 8 },
  // Nobody is home: shallow cycles, small currents and long hours at float.
  { name: 'holiday', seed: 5, days: 28, daylight_h: 14, noon_W: 4000, sunshine: 0.55, demand: 0.25, room_C: 22 },
];

/** Each season has a clear spell with little demand on these days, so that even winter has a full charge. */
const isClearSpell = (day: number): boolean => (day >= 2 && day < 4) || (day >= 34 && day < 37);
const SPELL_DEMAND = 0.4;
/** The share of the light that passes a cloud, and how long a cloud and a gap last together. */
const OVERCAST = 0.15;
const CLOUD_S = 900;

const STANDING_W = 130;
/** Each is switched on at random, so many times in a usual day. */
const APPLIANCES = [
  { name: 'fridge', power_W: 90, lasts_s: 1200, daily: 24 },
  { name: 'lights and screens', power_W: 250, lasts_s: 5400, daily: 5 },
  { name: 'kettle', power_W: 2000, lasts_s: 180, daily: 6 },
  { name: 'cooker', power_W: 1800, lasts_s: 1800, daily: 1.8 },
  { name: 'washing', power_W: 1500, lasts_s: 3600, daily: 0.8 },
];

/** How busy the household is, against its mean. */
const activity = (hour: number): number => (hour < 6 ? 0.2 : hour < 9 ? 1.4 : hour < 17 ? 0.8 : hour < 22 ? 2.2 : 0.6);

export class Household {
  sun_W = 0;
  load_W = 0;
  room_C = 0;
  private readonly random: Random;
  private readonly offAt_s = APPLIANCES.map(() => 0);
  private day = -1;
  /** The weather's departure from the season's, which lasts some days. */
  private weather = 0;
  private isSunOut = true;
  private light = 1;

  constructor(private readonly season: Season) {
    this.random = new Random(season.seed);
  }

  step(time_s: number, dt_s: number): void {
    const { season, random, offAt_s } = this;
    const [day, hour] = [Math.floor(time_s / DAY_S), (time_s % DAY_S) / 3600];
    if (day > this.day) this.weather = 0.6 * this.weather + 0.25 * random.normal();
    this.day = day;

    const sunshine = isClearSpell(day) ? 1 : Math.min(Math.max(season.sunshine + this.weather, 0), 1);
    if (random.uniform() < dt_s / (CLOUD_S / 4)) this.isSunOut = random.uniform() < sunshine;
    this.light += ((this.isSunOut ? 1 : OVERCAST) - this.light) * (1 - Math.exp(-dt_s / 20));
    const fromNoon = Math.abs(hour - 12) / season.daylight_h;
    this.sun_W = fromNoon < 0.5 ? season.noon_W * this.light * Math.cos(Math.PI * fromNoon) ** 1.5 : 0;

    const demand = season.demand * (isClearSpell(day) ? SPELL_DEMAND : 1);
    this.load_W = STANDING_W * demand;
    APPLIANCES.forEach(({ power_W, lasts_s, daily }, k) => {
      if (time_s < offAt_s[k]) this.load_W += power_W;
      else if (random.uniform() < (daily * demand * activity(hour) * dt_s) / DAY_S) {
        offAt_s[k] = time_s + lasts_s * random.uniform(0.5, 1.5);
      }
    });
    this.room_C = season.room_C + 3 * Math.cos((Math.PI * (hour - 16)) / 12);
  }
}
