// What is known of each chemistry without a measurement: its usual datasheet, and how much its cells differ.
import type { FittedCell } from '../../src/cells/schema.js';
import { KNOTS } from '../../src/runtime/index.js';

export interface Chemistry {
  description: string;
  minVoltage_V: number;
  maxVoltage_V: number;
  nominalVoltage_V: number;
  halfGap_V: number;
  isFlat: boolean;
  uncertainty: FittedCell['uncertainty'];
}

/** The usual datasheet takes no charge in frost, and allows a share of each current rating towards either end. */
export const USUAL_DERATING = {
  minChargeTemperature_C: 0,
  dischargeDerating: { x: [-30, -20, 0, 10, 45, 60], y: [0.1, 0.2, 0.6, 1, 1, 0.5] },
  chargeDerating: { x: [0, 5, 10, 20, 45, 55], y: [0.05, 0.12, 0.3, 1, 1, 0.3] },
};

const SLOPING = {
  maxVoltage_V: 4.2,
  halfGap_V: 0.006,
  isFlat: false,
  uncertainty: {
    capacity: 0.03,
    resistance: 0.7,
    polarisation: 0.6,
    curve_soc: { x: KNOTS, y: [0.006, 0.02, 0.07, 0.11, 0.15, 0.16, 0.12, 0.06, 0.004] },
    detail_soc: 0.015,
    bias_V: 0.008,
    hysteresis_V: 0.012,
    offset_C: 0.0015,
  },
};

export const CHEMISTRIES: Record<string, Chemistry> = {
  lfp: {
    description: 'Lithium iron phosphate and graphite',
    minVoltage_V: 2.5,
    maxVoltage_V: 3.65,
    nominalVoltage_V: 3.2,
    halfGap_V: 0.016,
    isFlat: true,
    uncertainty: {
      ...SLOPING.uncertainty,
      curve_soc: { x: KNOTS, y: [0.004, 0.02, 0.05, 0.07, 0.08, 0.08, 0.06, 0.033, 0.002] },
      detail_soc: 0.011,
      bias_V: 0.01,
      hysteresis_V: 0.015,
    },
  },
  nmc: { ...SLOPING, description: 'Nickel manganese cobalt oxide', minVoltage_V: 2.7, nominalVoltage_V: 3.67 },
  nca: { ...SLOPING, description: 'Nickel cobalt aluminium oxide', minVoltage_V: 2.5, nominalVoltage_V: 3.6 },
  lco: { ...SLOPING, description: 'Lithium cobalt oxide', minVoltage_V: 3, nominalVoltage_V: 3.7 },
  lmo: { ...SLOPING, description: 'Manganese spinel and its blends', minVoltage_V: 3, nominalVoltage_V: 3.8 },
  sodium: {
    ...SLOPING,
    description: 'Sodium-ion, layered oxide and hard carbon',
    minVoltage_V: 1.5,
    maxVoltage_V: 4.1,
    nominalVoltage_V: 3.1,
    halfGap_V: 0.02,
  },
};
