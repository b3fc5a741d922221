// What the logs cover, and so what a fit of them can and cannot know.
import type { FittedCell } from '../cells/schema.js';
import { median } from '../logs/values/numbers.js';
import { countSteps, longestSweep, type Placed } from './recognise.js';
import type { Row } from './record.js';

function span(values: number[]): [number, number] {
  return [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)];
}

const isLoaded = (row: Row, capacity_Ah: number): boolean =>
  Math.abs(row.current_A) > 0.15 * capacity_Ah && row.voltage_V > 0;

/** Temperature and SoC count as covered only under load, where the resistances show. */
export function coverage(logs: Placed[], capacity_Ah: number): FittedCell['covered'] {
  const loaded = logs
    .flatMap((log) => log.rows.map((row, i) => ({ row, soc: log.soc[i] })))
    .filter(({ row }) => isLoaded(row, capacity_Ah));
  const [lowest, highest] = span(loaded.map(({ soc }) => soc));
  return {
    temperature_C: span(loaded.map(({ row }) => row.temperature_C)),
    current_A: span(logs.flatMap((log) => log.rows.filter((row) => row.voltage_V > 0).map((row) => row.current_A))),
    soc: [Math.max(lowest, 0), Math.min(highest, 1)],
  };
}

/** Knots 10 K apart, or wider where the data has nothing between, on multiples of 5 C. */
export function temperatureKnots(logs: Placed[], [coldest_C, warmest_C]: [number, number]): number[] {
  const first = 5 * Math.floor(coldest_C / 5 + 0.2);
  const last = Math.max(5 * Math.ceil(warmest_C / 5 - 0.2), first + 5);
  const isSeen = (at_C: number): boolean =>
    logs.some((log) => log.rows.some((row) => Math.abs(row.temperature_C - at_C) < 5));
  const knots = [first];
  for (let at_C = first + 10; at_C < last - 5; at_C += 10) if (isSeen(at_C)) knots.push(at_C);
  return [...knots, last];
}

/** Hysteresis shows only where a long, gentle charge can be set beside a discharge. */
export function showsHysteresis(logs: Placed[], capacity_Ah: number): boolean {
  const sweeps = logs.map((log) => longestSweep(log, -1));
  return sweeps.some(
    ({ charge_As, rate }) => charge_As > 1800 * capacity_Ah && (rate * charge_As) / 3600 < 0.35 * capacity_Ah,
  );
}

/** The usual voltage step per ampere, over the steps nearest 25 C. */
export function firstResistance_ohm(logs: Placed[], capacity_Ah: number): number {
  const steps = logs.flatMap(({ rows }) =>
    rows.flatMap((row, i) => {
      const change_A = i > 0 ? row.current_A - rows[i - 1].current_A : 0;
      if (Math.abs(change_A) < 0.15 * capacity_Ah || row.dt_s > 31) return [];
      return { apart_K: Math.abs(row.temperature_C - 25), ohm: (rows[i - 1].voltage_V - row.voltage_V) / change_A };
    }),
  );
  const nearest_K = span(steps.map((step) => step.apart_K))[0];
  return median(steps.filter((step) => step.apart_K < nearest_K + 8).map((step) => step.ohm));
}

/** Each thing that the data could not determine, with the test that would. */
export function undetermined(cell: FittedCell, logs: Placed[]): string[] {
  const { capacity_Ah, covered } = cell;
  const [coldest_C, warmest_C] = covered.temperature_C.map(Math.round);
  const rate = (current_A: number): string => `${Math.abs(current_A / capacity_Ah).toFixed(1)}C`;
  const steps = logs.reduce((total, log) => total + countSteps(log, 3600 * capacity_Ah), 0);
  const gaps: [boolean, string][] = [
    [
      warmest_C - coldest_C < 12,
      `Dependence on temperature is assumed: there is load only from ${coldest_C} to ${warmest_C} C. Repeat a pulse test or a drive 15 K colder and warmer.`,
    ],
    [
      !cell.hysteresis,
      'Hysteresis is unknown, so the curve is that of discharge. Add a slow charge from empty to full.',
    ],
    [
      covered.current_A[0] > -0.4 * capacity_Ah,
      `Charging is known only up to ${rate(Math.min(covered.current_A[0], 0))}. Add charge pulses, or a drive with regeneration.`,
    ],
    [
      covered.current_A[1] < 1.5 * capacity_Ah,
      `Discharge is known only up to ${rate(covered.current_A[1])}. Add pulses at the highest current you will use.`,
    ],
    [
      covered.soc[0] > 0.2 || covered.soc[1] < 0.85,
      `Resistance is known only from ${Math.round(100 * covered.soc[0])} to ${Math.round(100 * covered.soc[1])} % SoC. Add pulses or a drive over the rest.`,
    ],
    [
      steps < 30,
      `Fast relaxation rests on ${steps} steps of current. Add a pulse test, logged every second or faster.`,
    ],
    [
      !logs.some((log) => log.kind === 'drive'),
      'The error under a changing load is unmeasured, so the band is widened by a guess. Add a drive cycle.',
    ],
    [
      !cell.thermal,
      "Thermal constants are unknown. Log the cell's own temperature during a discharge that warms it by 3 K or more.",
    ],
    [
      true,
      'Plating cannot be seen from the terminals, so charge limits keep only to the voltage and to the current rating. ' +
        'Set limits.maxCharge_A from the datasheet.',
    ],
  ];
  return gaps.filter(([isGap]) => isGap).map(([, text]) => text);
}
