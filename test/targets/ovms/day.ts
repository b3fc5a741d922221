// A car's day, on a P2D cell, as steps for the stand-in.
import { Random } from '../../../dist/hil/scenarios/random.js';
import { csvRows } from '../../support/cli.js';

export const SERIES = 96;
export const PARALLEL = 30;
export const START_SOC = 0.85;
const DAY_S = 86_400;
const DROPPED_SHARE = 0.15;

/** From which hour it does what. Asleep, it updates no metric. */
const PLAN = [
  [0, 'parked'],
  [7, 'driving'],
  [8, 'parked'],
  [10, 'asleep'],
  [16, 'parked'],
  [17, 'driving'],
  [17.75, 'parked'],
  [20, 'charging'],
  [22.5, 'parked'],
];
export const activityAt = (time_s) => PLAN.findLast(([hour]) => 3600 * hour < time_s)?.[1] ?? 'parked';

/** One cell's current: a row each second while it changes, and each minute otherwise. */
function profile(random) {
  const rows = ['time_s,current_A', '0,0'];
  let load_A = 0;
  for (let time_s = 1; time_s <= DAY_S; time_s++) {
    const activity = activityAt(time_s);
    if (time_s % 15 === 1) load_A = random.uniform(-1.5, 5).toFixed(3);
    if (activity === 'driving') rows.push(`${time_s},${load_A}`);
    else if (activity === 'charging' && time_s % 5 === 0) rows.push(`${time_s},-1`);
    else if (time_s % 60 === 0) rows.push(`${time_s},0`);
  }
  return rows.join('\n');
}

export function sampleMetrics(current_A, cell_V, activity = 'parked') {
  return {
    'v.b.current': PARALLEL * current_A,
    'v.b.voltage': SERIES * cell_V,
    'v.b.temp': 25,
    'v.e.on': activity === 'driving',
    'v.c.charging': activity === 'charging',
  };
}

/** Gives the steps, and for each second the charge that has left one cell. */
export function simulateDay(work) {
  const random = new Random(3);
  const flags = ['--cell', 'lg-m50', '--model', 'p2d', '--soc', String(START_SOC)];
  const rows = csvRows(work.run(['simulate', work.write('day.csv', profile(random)), ...flags]).stdout);
  const steps = [];
  const drawn_As = [0];
  for (let time_s = 1, at = 0; time_s <= DAY_S; time_s++) {
    if (rows[at].time_s < time_s) at++;
    const { current_A, voltage_V } = rows[at];
    const activity = activityAt(time_s);
    drawn_As.push(drawn_As.at(-1) + current_A);
    const metrics = sampleMetrics(current_A, voltage_V + 0.001 * random.normal(), activity);
    const isDropped = random.uniform() < DROPPED_SHARE || time_s % 1000 > 993;
    steps.push({
      time_s: time_s + random.uniform(0, 0.05),
      metrics: activity === 'asleep' ? {} : metrics,
      event: isDropped ? undefined : 'ticker.1',
      weigh: time_s % 3600 === 0,
    });
  }
  return { steps, drawn_As };
}
