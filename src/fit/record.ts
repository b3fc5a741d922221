// A log, thinned to the rows that a fit needs.
import type { Sample } from '../logs/sample.js';

export interface Row {
  time_s: number;
  dt_s: number;
  current_A: number;
  /** NaN where the row only carries charge. */
  voltage_V: number;
  temperature_C: number;
  /** Since the log's start, counted at the log's full rate. */
  drawn_As: number;
}

export interface TestRecord {
  name: string;
  rows: Row[];
  /** False if a stand-in temperature was used. */
  hasTemperature: boolean;
}

const SHORTEST_S = 0.95;
const LONGEST_S = 120;
/** Under a steady current, rows are this share of the time since it last changed. */
const GROWTH = 0.15;
/** A row is kept when the voltage has moved this far under a steady current. */
const MOVED_V = 0.01;
const HOLE_S = 1800;

/** Keeps about a row a second while the current changes, and fewer and fewer while it holds. */
export function thin(samples: Sample[], standIn_C: number): Row[] {
  const rows: Row[] = [];
  const peak_A = samples.reduce(
    (peak, sample) => (Math.abs(sample.current_A) > peak ? Math.abs(sample.current_A) : peak),
    0,
  );
  const isChange = (a_A: number, b_A: number): boolean => Math.abs(a_A - b_A) > 0.01 * peak_A;
  const usable = samples.filter((sample) => Number.isFinite(sample.current_A));
  let [time_s, drawn_As, changed_s] = [0, 0, 0];
  let temperature_C = usable.map(readingOf).find(Number.isFinite) ?? standIn_C;
  let kept: Row | undefined;
  const keep = (current_A: number, voltage_V: number): void => {
    rows.push((kept = { time_s, dt_s: time_s - (kept?.time_s ?? 0), current_A, voltage_V, temperature_C, drawn_As }));
  };

  usable.forEach((sample, i) => {
    const { current_A, voltage_V, unlogged_As } = sample;
    let dt_s = i > 0 && sample.dt_s > 0 ? sample.dt_s : 0;
    if (Math.abs(readingOf(sample) - temperature_C) < 8 + 0.2 * dt_s) temperature_C = readingOf(sample);
    if (unlogged_As !== 0) {
      // The unlogged step is put early in the interval, and a rest after it.
      const step_s = dt_s / 4;
      [time_s, dt_s, drawn_As] = [time_s + step_s, dt_s - step_s, drawn_As + unlogged_As];
      keep(unlogged_As / step_s, NaN);
    }
    time_s += dt_s;
    drawn_As += dt_s > HOLE_S && dt_s > 3 * usable[i - 1].dt_s ? 0 : current_A * dt_s;
    const since_s = time_s - (kept?.time_s ?? -Infinity);
    const isChanged = !kept || isChange(current_A, kept.current_A);
    const isLastOfStep = i === usable.length - 1 || isChange(usable[i + 1].current_A, current_A);
    const isLongStep = time_s - changed_s > 5;
    const isDue =
      since_s >= Math.min(LONGEST_S, GROWTH * (time_s - changed_s)) || Math.abs(voltage_V - kept!.voltage_V) > MOVED_V;
    if (!(since_s >= SHORTEST_S ? isChanged || isDue || isLastOfStep : isLastOfStep && isLongStep && since_s > 0))
      return;
    if (isChanged) changed_s = time_s;
    keep(current_A, voltage_V > 0.05 && voltage_V < 6 ? voltage_V : NaN);
  });
  return rows;
}

function readingOf(sample: Sample): number {
  return Number.isNaN(sample.temperature_C) ? sample.ambient_C : sample.temperature_C;
}
