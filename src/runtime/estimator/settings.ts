import { option } from './option.js';
import { Rating, type Points } from './rating.js';
import { GUESS_SIGMA, QUIET_C } from './tuning.js';

const USUAL_DELAY_S = 45;

export interface Ratings {
  minVoltage_V: number;
  maxVoltage_V: number;
  maxDischarge_A: number;
  maxCharge_A: number;
  minDischargeTemperature_C: number;
  maxDischargeTemperature_C: number;
  minChargeTemperature_C: number;
  maxChargeTemperature_C: number;
  /** The share of each current rating against temperature in Celsius. It is flat beyond its ends. */
  chargeDerating?: Points;
  dischargeDerating?: Points;
}

/** What a snapshot must match: a digest of the cell's parameters, and the model's shape. */
export interface Identity {
  id: string;
  layout: string;
}

/** How far a battery may be from its cell file, as standard deviations. docs/cells.md describes each. */
export interface Uncertainty {
  capacity: number;
  resistance: number;
  polarisation: number;
  /** At each of the knots. */
  curve_soc: number[];
  detail_soc: number;
  bias_V: number;
  hysteresis_V: number;
  offset_C: number;
}

/** That of a cell fitted in a laboratory, whose `error` holds the rest. */
const FITTED: Uncertainty = {
  capacity: 0.012,
  resistance: 0.25,
  polarisation: 0.01,
  curve_soc: [0.001, 0.001, 0.002, 0.004, 0.006, 0.006, 0.005, 0.003, 0],
  detail_soc: 0.002,
  bias_V: 0.002,
  hysteresis_V: 0.002,
  offset_C: 0.01,
};

/** What the estimator needs of a cell besides its model. */
export interface CellFacts extends Identity {
  capacity_As: number;
  ratings: Ratings;
  uncertainty?: Uncertainty;
}

export interface EstimatorOptions {
  /** A guess at the starting SoC. Without one, the first good voltage sets it. */
  soc?: number;
  /** The guess's standard deviation: 0.3 unless given. */
  socSigma?: number;
  /** Stands in until a temperature has been read: 25 unless given. */
  temperature_C?: number;
  /** Replace the cell's ratings. */
  maxDischarge_A?: number;
  maxCharge_A?: number;
  minDischargeTemperature_C?: number;
  maxDischargeTemperature_C?: number;
  minChargeTemperature_C?: number;
  maxChargeTemperature_C?: number;
  /** How late a charger or an inverter may act on a limit: 45 unless given. */
  delay_s?: number;
  /** One cell's charge voltage, up to full and after it: 3.5 and 3.375 for LFP unless given, else the maximum. */
  absorption_V?: number;
  float_V?: number;
  /** The standard deviation of the current sensor's offset: the cell's `offset_C` unless given. */
  offsetSigma_A?: number;
  /** The standard deviation of the voltage sensor's noise: 2 mV unless given. */
  voltageSigma_V?: number;
  /** Spreads each update and search over the samples that follow, so that no step is long: false unless given. */
  boundedStep?: boolean;
}

/** As one text, which is smaller in a bundle than a list. */
export const OPTION_NAMES =
  'soc, socSigma, temperature_C, maxDischarge_A, maxCharge_A, offsetSigma_A, voltageSigma_V, ' +
  'minDischargeTemperature_C, maxDischargeTemperature_C, minChargeTemperature_C, maxChargeTemperature_C, ' +
  'delay_s, absorption_V, float_V, boundedStep';

/** A misspelt rating must not leave the cell's own in force. */
export function refuseUnknown(options: EstimatorOptions): void {
  for (const name in options) {
    if (OPTION_NAMES.split(', ').indexOf(name) < 0)
      throw new RangeError(name + ' is none of the options ' + OPTION_NAMES);
  }
}

/** The cell's facts and the user's options, checked and merged. */
export class Settings {
  readonly ratings: Ratings;
  readonly discharge: Rating;
  readonly charge: Rating;
  readonly uncertainty: Uncertainty;
  readonly capacity_As: number;
  readonly oneC_A: number;
  /** Readings beyond these are faults of the sensor. */
  readonly lowest_V: number;
  readonly highest_V: number;
  readonly wildest_A: number;
  soc = 0;
  socSigma = 0;
  temperature_C = 0;
  delay_s = 0;
  /** NaN unless given. */
  absorption_V = 0;
  float_V = 0;
  offsetSigma_A = 0;
  voltageSigma_V = 0;
  isStepBounded = false;
  /** A smaller change of current may be the sensor's noise. */
  quiet_A = 0;
  /** A smaller reading may be of no current at all. */
  nothing_A = 0;

  constructor({ ratings, capacity_As, uncertainty = FITTED }: CellFacts) {
    this.uncertainty = uncertainty;
    this.ratings = ratings;
    this.discharge = new Rating(
      ratings.minVoltage_V,
      ratings.minDischargeTemperature_C,
      ratings.maxDischargeTemperature_C,
      ratings.dischargeDerating,
    );
    this.charge = new Rating(
      ratings.maxVoltage_V,
      ratings.minChargeTemperature_C,
      ratings.maxChargeTemperature_C,
      ratings.chargeDerating,
    );
    this.capacity_As = capacity_As;
    // Rounded, to be short in a bundle and read alike by every engine.
    this.oneC_A = Number((capacity_As / 3600).toPrecision(4));
    this.lowest_V = ratings.minVoltage_V / 2;
    this.highest_V = ratings.maxVoltage_V + 0.5;
    this.wildest_A = Math.ceil(Math.max(40 * this.oneC_A, 2 * ratings.maxDischarge_A));
  }

  configure(options: EstimatorOptions): void {
    const { ratings, oneC_A, discharge, charge } = this;
    refuseUnknown(options);
    this.soc = option('soc', options.soc, NaN, 0, 1);
    this.socSigma = option('socSigma', options.socSigma, GUESS_SIGMA, 0, 1);
    this.temperature_C = option('temperature_C', options.temperature_C, 25, -60, 150);
    discharge.current_A = option('maxDischarge_A', options.maxDischarge_A, ratings.maxDischarge_A, 0, 1e6);
    charge.current_A = option('maxCharge_A', options.maxCharge_A, ratings.maxCharge_A, 0, 1e6);
    discharge.usual_A = oneC_A;
    charge.usual_A = ratings.maxCharge_A;
    discharge.setTemperatures('Discharge', options.minDischargeTemperature_C, options.maxDischargeTemperature_C);
    charge.setTemperatures('Charge', options.minChargeTemperature_C, options.maxChargeTemperature_C);
    this.delay_s = option('delay_s', options.delay_s, USUAL_DELAY_S, 0, 600);
    this.absorption_V = option('absorption_V', options.absorption_V, NaN, discharge.voltage_V, charge.voltage_V);
    this.float_V = option('float_V', options.float_V, NaN, discharge.voltage_V, this.absorption_V || charge.voltage_V);
    this.offsetSigma_A = option('offsetSigma_A', options.offsetSigma_A, this.uncertainty.offset_C * oneC_A, 0, oneC_A);
    this.nothing_A = 2 * this.offsetSigma_A;
    this.quiet_A = Math.max(QUIET_C * oneC_A, 5 * this.offsetSigma_A);
    this.voltageSigma_V = option('voltageSigma_V', options.voltageSigma_V, 0.002, 1e-4, 1);
    const { boundedStep = false } = options;
    if (typeof boundedStep !== 'boolean')
      throw new RangeError('boundedStep must be true or false, not ' + JSON.stringify(boundedStep));
    this.isStepBounded = boundedStep;
  }
}
