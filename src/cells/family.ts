// A family's curve, cut and bent to one datasheet's voltages.
import { InputError } from '../files/errors.js';
import { compileCurve, rootOfRising, type Fn, type Points } from './curve.js';
import type { FittedCell } from './schema.js';

export interface Voltages {
  maxVoltage_V?: number;
  minVoltage_V?: number;
  nominalVoltage_V?: number;
}

/** How far a datasheet's voltages may be from the family's own before it must be another chemistry. */
const WIDEST_V = { maxVoltage_V: 0.3, minVoltage_V: 0.85, nominalVoltage_V: 0.3 };
/** Datasheets round their nominal voltage, and take it at different rates: the curve follows this share of it. */
const NOMINAL_WEIGHT = 0.5;
/** A curve goes on past full by this much SoC, along its last slope. */
const PAST_FULL = 0.03;

export const toDigits = (value: number, digits: number): number => Number(value.toFixed(digits));

/** The curve, continued along the slope of its last five points of SoC. */
function continued(curve: Points): Fn {
  const ocv = compileCurve(curve);
  const slope_V = (ocv(1) - ocv(0.95)) / 0.05;
  return (soc) => (soc > 1 ? ocv(1) + slope_V * (soc - 1) : ocv(soc));
}

/** The part of a sloping curve between two resting voltages, stretched to run from SoC 0 to 1. */
export function cutCurve(curve: Points, empty_V: number, full_V: number): Points {
  const ocv = continued(curve);
  const [from, to] = [empty_V, full_V].map((end_V) => rootOfRising((soc) => ocv(soc) - end_V, 0, 2));
  const x = [...curve.x.filter((soc) => soc <= 1), 1 + PAST_FULL];
  return { x, y: x.map((soc) => toDigits(ocv(from + soc * (to - from)), 5)) };
}

/** Raises the middle of the curve, so that its mean rises by `rise_V`. A power of SoC keeps it rising. */
function bendCurve(curve: Points, rise_V: number): Points {
  const ocv = compileCurve(curve);
  const bent = (power: number): number[] => curve.x.map((soc) => (soc > 1 ? ocv(soc) : ocv(soc ** power)));
  const area = (y: number[]): number =>
    y.reduce((total, value, i) => (i > 0 ? total + ((value + y[i - 1]) * (curve.x[i] - curve.x[i - 1])) / 2 : 0), 0);
  const power = rootOfRising((trial) => area(curve.y) + rise_V - area(bent(trial)), 0.6, 1.6);
  return { x: curve.x, y: bent(power).map((value) => toDigits(value, 5)) };
}

function check(cell: FittedCell, own: Required<Voltages>, given: Required<Voltages>): void {
  for (const key of ['maxVoltage_V', 'minVoltage_V', 'nominalVoltage_V'] as const) {
    if (Math.abs(given[key] - own[key]) <= WIDEST_V[key] + 1e-9) continue;
    throw new InputError(
      `${cell.name}: a ${key.replace('Voltage_V', '')} voltage of ${given[key]} V does not suit this family, whose ` +
        `usual one is ${own[key]} V. Give one cell's voltage from its datasheet, or choose another family.`,
    );
  }
  const ocv = compileCurve(cell.ocv_V);
  if (given.minVoltage_V < ocv(0.3) && given.maxVoltage_V > ocv(0.7) + 0.05) return;
  throw new InputError(
    `${cell.name}: ${given.minVoltage_V} to ${given.maxVoltage_V} V leaves out much of this family's curve. ` +
      "Give the limits from one cell's datasheet, or choose another family.",
  );
}

/** SoC is then 1 after a full charge to the maximum voltage, and 0 after a slow discharge to the minimum. */
export function shapeFamily(cell: FittedCell, voltages: Voltages): FittedCell {
  const { family, limits } = cell;
  if (!family) return cell;
  const own = {
    maxVoltage_V: limits.maxVoltage_V,
    minVoltage_V: limits.minVoltage_V,
    nominalVoltage_V: family.nominalVoltage_V,
  };
  const { maxVoltage_V = own.maxVoltage_V, minVoltage_V = own.minVoltage_V } = voltages;
  // A higher end of charge raises the mean by about half as much.
  const expected_V = toDigits(own.nominalVoltage_V + (family.isFlat ? 0 : (maxVoltage_V - own.maxVoltage_V) / 2), 3);
  const { nominalVoltage_V = expected_V } = voltages;
  check(cell, own, { maxVoltage_V, minVoltage_V, nominalVoltage_V });

  let { ocv_V } = cell;
  if (!family.isFlat) {
    const ocv = compileCurve(ocv_V);
    if (maxVoltage_V !== own.maxVoltage_V || minVoltage_V > own.minVoltage_V)
      ocv_V = cutCurve(ocv_V, minVoltage_V, ocv(1) + maxVoltage_V - own.maxVoltage_V);
    if (nominalVoltage_V !== expected_V) ocv_V = bendCurve(ocv_V, NOMINAL_WEIGHT * (nominalVoltage_V - expected_V));
  }
  return {
    ...cell,
    ocv_V,
    limits: { ...limits, maxVoltage_V, minVoltage_V },
    family: { ...family, nominalVoltage_V },
  };
}
