// What imperfect sensors and loggers make of a track. The truth is left as it is.
import { Random } from '../../hil/scenarios/random.js';
import type { Point } from '../tracks.js';

/** Whatever is left out is perfect. Gains are errors: 0.01 reads 1 % high. Voltages are the whole pack's. */
export interface Sensors {
  offset_A?: number;
  currentGain?: number;
  noise_A?: number;
  /** A smaller reading is reported as zero. */
  deadBand_A?: number;
  resolution_A?: number;
  voltageGain?: number;
  noise_V?: number;
  resolution_V?: number;
}

const rounded = (value: number, step: number): number => (step > 0 ? step * Math.round(value / step) : value);

export function sensed(track: Point[], sensors: Sensors, seed = 1): Point[] {
  const { offset_A = 0, currentGain = 0, noise_A = 0, deadBand_A = 0, resolution_A = 0 } = sensors;
  const { voltageGain = 0, noise_V = 0, resolution_V = 0 } = sensors;
  const random = new Random(seed);
  const noise = (sigma: number): number => (sigma > 0 ? sigma * random.normal() : 0);
  return track.map(({ dt_s, current_A, voltage_V, temperature_C, soc }) => {
    const read_A = current_A * (1 + currentGain) + offset_A + noise(noise_A);
    return {
      dt_s,
      current_A: Math.abs(read_A) < deadBand_A ? 0 : rounded(read_A, resolution_A),
      voltage_V: rounded(voltage_V * (1 + voltageGain) + noise(noise_V), resolution_V),
      temperature_C,
      soc,
    };
  });
}

/** The points for which `isKept` holds, given the time since the start. The first is always kept. */
function keeping(track: Point[], isKept: (time_s: number) => boolean): Point[] {
  const kept = [track[0]];
  let [time_s, last_s] = [0, 0];
  for (const point of track.slice(1)) {
    if (!isKept((time_s += point.dt_s))) continue;
    kept.push({ ...point, dt_s: time_s - last_s });
    last_s = time_s;
  }
  return kept;
}

/** Instant readings, not means. The interval wanders by a tenth, so as not to lock on to a repeating load. */
export function polled(track: Point[], interval_s: number, seed = 1): Point[] {
  const random = new Random(seed);
  let due_s = interval_s;
  return keeping(track, (time_s) => {
    if (time_s < due_s) return false;
    while (due_s <= time_s) due_s += interval_s * random.uniform(0.9, 1.1);
    return true;
  });
}

/** The last `hole_s` of every `period_s` are lost, while the battery carries on. */
export function withHoles(track: Point[], hole_s: number, period_s: number): Point[] {
  return keeping(track, (time_s) => time_s % period_s < period_s - hole_s);
}

/** Each reading repeated at a shorter interval, for at most `count` points. */
export function subdivided(track: Point[], interval_s: number, count: number): Point[] {
  const points = [track[0]];
  for (let i = 1; i < track.length && points.length < count; i++) {
    const { dt_s, current_A, voltage_V, temperature_C, soc } = track[i];
    const parts = Math.max(Math.round(dt_s / interval_s), 1);
    for (let left = parts - 1; left >= 0 && points.length < count; left--) {
      const between = soc + ((track[i - 1].soc - soc) * left) / parts;
      points.push({ dt_s: dt_s / parts, current_A, voltage_V, temperature_C, soc: between });
    }
  }
  return points;
}
