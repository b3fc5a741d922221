// The ratings that an estimator is given, so that a judge can be held to the same.
import { compileCurve } from '../../src/cells/curve.js';
import { reduceCell, type Cell } from '../../src/index.js';

export const DIRECTIONS = ['discharge', 'charge'] as const;
export type Direction = (typeof DIRECTIONS)[number];
export const SIGNS = { discharge: 1, charge: -1 } as const;

const LIFTED_C = 10;
const ANY_TEMPERATURE = {
  minDischargeTemperature_C: -50,
  maxDischargeTemperature_C: 100,
  minChargeTemperature_C: -50,
  maxChargeTemperature_C: 100,
};

export function cutOff_V({ limits }: Cell, direction: Direction): number {
  return direction === 'charge' ? limits.maxVoltage_V : limits.minVoltage_V;
}

/** How far a voltage is past the cut-off: negative while it is inside. */
export function beyond_V(cell: Cell, direction: Direction, voltage_V: number): number {
  return SIGNS[direction] * (cutOff_V(cell, direction) - voltage_V);
}

/** The rating with its derating, at a temperature well inside the cell's range. */
export function rated_A(cell: Cell, direction: Direction, temperature_C: number): number {
  const { ratings } = reduceCell(cell);
  const [full_A, derating] =
    direction === 'charge'
      ? [ratings.maxCharge_A, ratings.chargeDerating]
      : [ratings.maxDischarge_A, ratings.dischargeDerating];
  if (!derating) return full_A;
  return full_A * compileCurve(derating)(Math.min(Math.max(temperature_C, derating.x[0]), derating.x.at(-1)!));
}

/** The cell rated for 10C at any temperature, with no derating, so that its physics binds. */
export function lifted(cell: Cell): Cell {
  const { minVoltage_V, maxVoltage_V } = cell.limits;
  const most_A = LIFTED_C * cell.nominalCapacity_Ah;
  const limits = { minVoltage_V, maxVoltage_V, maxDischarge_A: most_A, maxCharge_A: most_A, ...ANY_TEMPERATURE };
  return { ...cell, limits };
}

/** As `lifted`, but the charge rating and both deratings stay. */
export function liftedForDischarge(cell: Cell): Cell {
  const { maxDischarge_A } = lifted(cell).limits;
  return { ...cell, limits: { ...cell.limits, ...ANY_TEMPERATURE, maxDischarge_A } };
}
