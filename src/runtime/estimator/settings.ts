import { isWithin } from '../model/math.js';

export interface Ratings {
  minVoltage_V: number;
  maxVoltage_V: number;
  maxDischarge_A: number;
  maxCharge_A: number;
  minDischargeTemperature_C: number;
  maxDischargeTemperature_C: number;
  minChargeTemperature_C: number;
  maxChargeTemperature_C: number;
}

/** What the estimator needs of a cell besides its model. */
export interface CellFacts {
  /** A digest of the cell's parameters, and the model's shape. A snapshot must match both. */
  id: string;
  layout: string;
  capacity_As: number;
  ratings: Ratings;
  /** The slowest diffusion mode: its time constant, and the SoC by which one ampere shifts the surface. */
  slowTime_s: number;
  slowShift_per_A: number;
}

export interface EstimatorOptions {
  /** A guess at the starting SoC. Without one, the first good voltage sets it. */
  soc?: number;
  /** The guess's standard deviation: 0.3 unless given. */
  socSigma?: number;
  /** Stands in until a temperature has been read: 25 unless given. */
  temperature_C?: number;
  /** Replace the cell's current ratings. */
  maxDischarge_A?: number;
  maxCharge_A?: number;
  /** The standard deviation of the current sensor's offset: 0.01C unless given. */
  offsetSigma_A?: number;
  /** The standard deviation of the voltage sensor's noise: 2 mV unless given. */
  voltageSigma_V?: number;
}

export const WIDEST_SOC_SIGMA = 0.3;

export function option(name: string, value: number | undefined, usual: number, low: number, high: number): number {
  if (value === undefined) return usual;
  if (isWithin(value, low, high)) return value;
  throw new RangeError(name + ' must be a number from ' + low + ' to ' + high + ', not ' + value);
}

/** The cell's facts and the user's options, checked and merged. */
export interface Settings extends Ratings, Required<EstimatorOptions> {
  capacity_As: number;
  oneC_A: number;
  slowTime_s: number;
  slowShift_per_A: number;
  /** Readings beyond these are faults of the sensor. */
  lowest_V: number;
  highest_V: number;
  wildest_A: number;
}

export function settle(cell: CellFacts, options: EstimatorOptions): Settings {
  const { ratings, capacity_As } = cell;
  const oneC_A = capacity_As / 3600;
  const maxDischarge_A = option('maxDischarge_A', options.maxDischarge_A, ratings.maxDischarge_A, 0, 1e6);
  const hasGuess = options.soc !== undefined;
  return {
    capacity_As,
    oneC_A,
    wildest_A: Math.max(40 * oneC_A, 2 * ratings.maxDischarge_A),
    lowest_V: ratings.minVoltage_V / 2,
    highest_V: ratings.maxVoltage_V + 0.5,
    slowTime_s: cell.slowTime_s,
    slowShift_per_A: cell.slowShift_per_A,
    voltageSigma_V: option('voltageSigma_V', options.voltageSigma_V, 0.002, 1e-4, 1),
    offsetSigma_A: option('offsetSigma_A', options.offsetSigma_A, 0.01 * oneC_A, 0, oneC_A),
    soc: option('soc', options.soc, NaN, 0, 1),
    socSigma: option('socSigma', hasGuess ? options.socSigma : undefined, WIDEST_SOC_SIGMA, 0, 1),
    temperature_C: option('temperature_C', options.temperature_C, 25, -60, 150),
    maxDischarge_A,
    maxCharge_A: option('maxCharge_A', options.maxCharge_A, ratings.maxCharge_A, 0, 1e6),
    minVoltage_V: ratings.minVoltage_V,
    maxVoltage_V: ratings.maxVoltage_V,
    minDischargeTemperature_C: ratings.minDischargeTemperature_C,
    maxDischargeTemperature_C: ratings.maxDischargeTemperature_C,
    minChargeTemperature_C: ratings.minChargeTemperature_C,
    maxChargeTemperature_C: ratings.maxChargeTemperature_C,
  };
}
