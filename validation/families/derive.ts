// A family: the mean of its measured cells' portraits, as a cell file of 1 Ah.
import { compileCurve, linspace, mean, rootOfRising, type Fn, type Points } from '../../src/cells/curve.js';
import { cutCurve, toDigits } from '../../src/cells/family.js';
import { DEFAULT_ORDER } from '../../src/cells/reduce/modes.js';
import { rounded } from '../../src/cells/reduce/tabulate.js';
import { assumedRatings, CELL_FORMAT, CELL_VERSION, type FittedCell } from '../../src/cells/schema.js';
import { THERMAL_V_K, ZERO_CELSIUS_K } from '../../src/runtime/index.js';
import { CHEMISTRIES, USUAL_DERATING, type Chemistry } from './chemistries.js';
import { measuredCells, type MeasuredCell } from './measured-cells.js';
import { HYSTERESIS_SOC, OCV_SOCS, PAIR_TIMES_S, portrait, RESISTANCE_SHAPE, type Portrait } from './portrait.js';

const TEMPERATURES_C = [-25, -15, -5, 5, 15, 25, 40, 60];
const ROOM_K = 25 + ZERO_CELSIUS_K;
/** Activation energies over the gas constant, near those of the fitted Panasonic and A123 cells. */
const ACTIVATION_K = { ohmic: 1300, transfer: 6500, pairs: 3200, diffusion: 4200 };
/** The share of the prompt drop that is charge transfer, at 25 C. */
const TRANSFER_SHARE = 0.25;
/** A full cell rests this far under the voltage that it was charged to. */
const RELAXED_V = 0.015;
/** What a learned family still misses: at rest, and as shares of its prompt drop. */
const MISFIT = { rest_V: 0.014, slow: 0.25, fast: 0.15 };

const median = (values: number[]): number => {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[values.length >> 1] + sorted[(values.length - 1) >> 1]) / 2;
};

/** Averages along lines of constant SoC + V / 1 volt: in volts on a plateau, and along SoC on a knee. */
function meanCurve(curves: Points[]): Fn {
  const crossings = curves.map(({ x, y }) => compileCurve({ x: x.map((soc, i) => soc + y[i]), y: x }));
  const socAt: Fn = (line) => mean(crossings.map((crossing) => crossing(line)));
  return (soc) => rootOfRising((line) => socAt(line) - Math.min(Math.max(soc, 5e-4), 1 - 5e-4), 0, 7) - soc;
}

function familyCurve(chemistry: Chemistry, portraits: Portrait[]): Points {
  const full_V = chemistry.maxVoltage_V - chemistry.halfGap_V - RELAXED_V;
  const slow = portraits.filter((one) => one.isSlowTested);
  const curves = (slow.length > 0 ? slow : portraits).map(({ ocv_V, max_V }) => {
    if (chemistry.isFlat) return ocv_V;
    // Each cell is first brought to the family's end of charge.
    const own = { x: ocv_V.x, y: ocv_V.y.with(-1, Math.max(ocv_V.y.at(-1)!, max_V + full_V - chemistry.maxVoltage_V)) };
    const { x, y } = cutCurve(own, 0, full_V);
    return { x: x.slice(0, -1), y: y.slice(0, -1) };
  });
  const ocv = meanCurve(curves);
  const y = OCV_SOCS.map((soc) => toDigits(ocv(soc), 4));
  y[0] = Math.min(y[0], chemistry.minVoltage_V + 0.1);
  if (chemistry.isFlat) return { x: OCV_SOCS, y };
  y[y.length - 1] = toDigits(full_V, 4);
  return cutCurve({ x: OCV_SOCS, y }, 0, full_V);
}

function surfaces(portraits: Portrait[]) {
  const [prompt_V, quick_V, slow_V] = [0, 1, 2].map((k) =>
    Math.max(median(portraits.map(({ drops_V }) => drops_V[k])), 0.005),
  );
  const surface = (room: number, activation_K: number, shape = RESISTANCE_SHAPE.y): number[][] =>
    TEMPERATURES_C.map((at_C) => {
      const factor = Math.exp(activation_K * (1 / (at_C + ZERO_CELSIUS_K) - 1 / ROOM_K));
      return shape.map((share) => rounded(room * share * factor, 3));
    });
  // At a low rate, charge transfer at two electrodes is a resistance of 2 VT / I0.
  const transfer_ohm = surface(TRANSFER_SHARE * prompt_V, ACTIVATION_K.transfer);
  const evenly = RESISTANCE_SHAPE.y.map(() => 1);
  const towardEmpty = RESISTANCE_SHAPE.y.map((share) => share ** 2);
  return {
    ohmic_ohm: surface((1 - TRANSFER_SHARE) * prompt_V, ACTIVATION_K.ohmic),
    exchange_A: transfer_ohm.map((row) => row.map((ohm) => rounded((2 * THERMAL_V_K * ROOM_K) / ohm, 3))),
    diffusionTime_s: surface(median(portraits.map((one) => one.diffusionTime_s)), ACTIVATION_K.diffusion, evenly),
    quick: { time_s: PAIR_TIMES_S[0], resistance_ohm: surface(quick_V, ACTIVATION_K.pairs) },
    slow: { time_s: PAIR_TIMES_S[1], resistance_ohm: surface(slow_V, ACTIVATION_K.pairs) },
    error: {
      rest_V: { x: [0, 1], y: [MISFIT.rest_V, MISFIT.rest_V] },
      slow_ohm: surface(MISFIT.slow * prompt_V, ACTIVATION_K.pairs, towardEmpty),
      fast_ohm: surface(MISFIT.fast * prompt_V, ACTIVATION_K.pairs, towardEmpty),
    },
  };
}

/** The cells of a chemistry whose runs reach both ends of the curve, or nearly. */
export function familyMembers(name: string): MeasuredCell[] {
  const reaches = (cell: MeasuredCell, isEnd: (soc: number) => boolean): boolean =>
    cell.runs.some(({ track }) => track.some(({ soc }) => isEnd(soc)));
  return measuredCells().filter(
    (cell) => cell.chemistry === name && reaches(cell, (soc) => soc > 0.98) && reaches(cell, (soc) => soc < 0.1),
  );
}

const portraits = new Map<MeasuredCell, Portrait>();

export function deriveFamily(name: string, members = familyMembers(name)): FittedCell {
  const chemistry = CHEMISTRIES[name];
  const { description, minVoltage_V, maxVoltage_V, nominalVoltage_V, halfGap_V, isFlat, uncertainty } = chemistry;
  for (const cell of members) if (!portraits.has(cell)) portraits.set(cell, portrait(cell, halfGap_V));
  const own = members.map((cell) => portraits.get(cell)!);
  const cells = members.map((cell) => cell.name.replace('measured/', ''));
  const level = (value: number): Points => ({ x: linspace(0, 1, 2), y: [value, value] });
  return {
    format: CELL_FORMAT,
    version: CELL_VERSION,
    kind: 'fitted',
    name,
    description,
    source: `Derived from public measurements of ${cells.join(', ')}; docs/validation.md credits their makers`,
    nominalCapacity_Ah: 1,
    limits: { minVoltage_V, maxVoltage_V, ...assumedRatings(1), ...USUAL_DERATING },
    thermal: null,
    zones: 1,
    capacity_Ah: 1,
    model: '3rc',
    order: DEFAULT_ORDER['3rc'],
    zoneSpread: 0,
    ocv_V: familyCurve(chemistry, own),
    hysteresis: { halfGap_V: level(halfGap_V), soc: HYSTERESIS_SOC },
    entropic_V_K: level(0),
    grid: { soc: RESISTANCE_SHAPE.x, temperature_C: TEMPERATURES_C },
    ocvShift_V: TEMPERATURES_C.map(() => 0),
    ...surfaces(own),
    covered: { temperature_C: [-30, 60], current_A: [-10, 10], soc: [0, 1] },
    undetermined: [],
    uncertainty,
    family: { cells, nominalVoltage_V, isFlat },
  };
}
