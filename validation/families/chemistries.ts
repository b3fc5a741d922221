// What is known of each chemistry without a measurement: its usual datasheet, and how much its cells differ.
import type { Uncertainty } from '../../src/cells/fitted-schema.js';

export interface Chemistry {
  description: string;
  minVoltage_V: number;
  maxVoltage_V: number;
  nominalVoltage_V: number;
  halfGap_V: number;
  isFlat: boolean;
  uncertainty: Uncertainty;
}

const SLOPING = {
  maxVoltage_V: 4.2,
  halfGap_V: 0.006,
  isFlat: false,
  uncertainty: { capacity: 0.06, resistance: 0.7, diffusion: 1, curve_soc: 0.13, curve_V: 0.006, hysteresis_V: 0.008 },
};

export const CHEMISTRIES: Record<string, Chemistry> = {
  lfp: {
    description: 'Lithium iron phosphate and graphite',
    minVoltage_V: 2.5,
    maxVoltage_V: 3.65,
    nominalVoltage_V: 3.2,
    halfGap_V: 0.016,
    isFlat: true,
    uncertainty: { ...SLOPING.uncertainty, curve_soc: 0.08, curve_V: 0.012 },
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
