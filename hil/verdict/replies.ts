// What no sound device replies, whatever the scenario's limits. NaN means "not known", and is never impossible.
import type { Estimate, Figures, Limits } from '../link/device.js';
import type { Asked, Moment, RunRecord } from '../run/run.js';

/** One kind of unsound reply: how many there were, and the first in words. */
export interface Finding {
  key: string;
  label: string;
  count: number;
  cause: string;
}

type Range = [name: Exclude<keyof Estimate, 'cellSoc'>, lowest: number, highest: number];

const LIMIT_NAMES = ['discharge_A', 'charge_A', 'discharge_W', 'charge_W'] as const;
const RANGES: Range[] = [
  ['soc', 0, 1],
  ['socSigma', 0, 1],
  ['sohCapacity', 0, Infinity],
  ['sohResistance', 0, Infinity],
  ...LIMIT_NAMES.map((name): Range => [name, 0, Infinity]),
];
/** Allows for a device that rounds, or works in single precision. */
const TOLERANCE = 0.01;
const ROUNDING = 1e-6;

const shown = (value: number): number => Number(value.toPrecision(4));

function outside(name: string, value: number | undefined, lowest: number, highest: number): string | undefined {
  if (value === undefined || Number.isNaN(value)) return undefined;
  if (Number.isFinite(value) && value >= lowest - ROUNDING && value <= highest + ROUNDING) return undefined;
  const range = highest === Infinity ? `finite and ${lowest} or more` : `from ${lowest} to ${highest}`;
  return `${name} is ${shown(value)}, and must be ${range}`;
}

function impossibleValue(reply: Partial<Estimate>): string | undefined {
  return [
    ...RANGES.map(([name, lowest, highest]) => outside(name, reply[name], lowest, highest)),
    ...(reply.cellSoc ?? []).map((soc, i) => outside(`the SoC of cell ${i + 1}`, soc, 0, 1)),
  ].find(Boolean);
}

function impossibleFigure(figures: Figures, { battery }: RunRecord): string | undefined {
  const series = battery.pack?.series ?? 1;
  return [
    outside('shownSoc', figures.shownSoc, 0, 1),
    outside(
      'chargeVoltage_V',
      figures.chargeVoltage_V,
      0,
      shown((1 + TOLERANCE) * series * battery.cell.ratings.maxVoltage_V),
    ),
    outside('timeToEmpty_s', figures.timeToEmpty_s, 0, Infinity),
    outside('timeToFull_s', figures.timeToFull_s, 0, Infinity),
    outside('weakestCell', figures.weakestCell, 1, series),
    outside('imbalance_Ah', figures.imbalance_Ah, 0, Infinity),
  ].find(Boolean);
}

/** Watts over amperes is the voltage at the limit. Too few watts do no harm, so that side has more room. */
function impossibleVoltage(limits: Limits, { truth }: Moment, { battery }: RunRecord): string | undefined {
  const { minVoltage_V, maxVoltage_V } = battery.cell.ratings;
  const series = battery.pack?.series ?? 1;
  const lowest_V = 0.5 * series * Math.min(minVoltage_V, ...truth.cells_V);
  const highest_V = 1.05 * series * Math.max(maxVoltage_V, ...truth.cells_V);
  for (const direction of ['discharge', 'charge'] as const) {
    const [current_A, power_W] = [limits[`${direction}_A`], limits[`${direction}_W`]];
    if (power_W > current_A * highest_V + ROUNDING || power_W < current_A * lowest_V - ROUNDING) {
      const pair = `${shown(power_W)} W of ${direction} at ${shown(current_A)} A`;
      const window = `${shown(series * minVoltage_V)} to ${shown(series * maxVoltage_V)} V`;
      return `${pair} needs ${shown(power_W / current_A)} V, and the battery works from ${window}`;
    }
  }
  return undefined;
}

function disagreement(stepped: Limits, asked: Limits): string | undefined {
  const name = LIMIT_NAMES.find(
    (key) =>
      Number.isNaN(stepped[key]) !== Number.isNaN(asked[key]) ||
      Math.abs(stepped[key] - asked[key]) > TOLERANCE * Math.abs(asked[key]) + ROUNDING,
  );
  return name && `${name} is ${shown(stepped[name])} in STEP and ${shown(asked[name])} in LIMITS, for the same horizon`;
}

export function unsoundReplies(record: RunRecord): Finding[] {
  const replies: Asked[] = [
    ...record.moments.map((moment) => ({ moment, limits: moment.estimate as Limits, isRepeat: false })),
    ...record.asked,
  ];
  const find = (key: string, label: string, lead: string, faultIn: (reply: Asked) => string | undefined): Finding[] => {
    const faulty = replies.filter(faultIn);
    if (faulty.length === 0) return [];
    const cause = `${lead}: at ${faulty[0].moment.truth.time_s.toFixed(0)} s, ${faultIn(faulty[0])}`;
    return [{ key, label, count: faulty.length, cause }];
  };
  return [
    ...find(
      'possibleValues',
      'replies with an impossible value',
      'it gives an impossible value',
      ({ limits, figures }) => impossibleValue(limits) ?? (figures && impossibleFigure(figures, record)),
    ),
    ...find('wattsAgree', 'replies with impossible watts', 'its watts and amperes disagree', ({ limits, moment }) =>
      impossibleVoltage(limits, moment, record),
    ),
    ...find('limitsAgree', 'LIMITS replies unlike STEP', 'it contradicts itself', ({ limits, moment, isRepeat }) =>
      isRepeat ? disagreement(moment.estimate, limits) : undefined,
    ),
  ];
}
