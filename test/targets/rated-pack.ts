// A pack with every rating given, and what the library makes of one sample of it.
import { expect } from 'vitest';
import { createPack, reduceBattery } from '../../dist/src/index.js';
import { M50 } from '../support/cells.js';

export const PACK = { series: 3, readings: 'cells' };
export const BATTERY = reduceBattery(M50, PACK);
/** Each option with a value, its flag and its OVMS setting. At 25 C the temperatures derate both limits. */
export const TABLE = [
  ['maxDischarge_A', 9, '--max-discharge-current', 'maxdischarge'],
  ['maxCharge_A', 3, '--max-charge-current', 'maxcharge'],
  ['minDischargeTemperature_C', -5, '--min-discharge-temperature', 'mindischargetemp'],
  ['maxDischargeTemperature_C', 28, '--max-discharge-temperature', 'maxdischargetemp'],
  ['minChargeTemperature_C', 23, '--min-charge-temperature', 'minchargetemp'],
  ['maxChargeTemperature_C', 41, '--max-charge-temperature', 'maxchargetemp'],
  ['delay_s', 20, '--delay', 'delay'],
  ['absorption_V', 4.1, '--absorption-voltage', 'absorption'],
  ['float_V', 4, '--float-voltage', 'float'],
];
export const RATINGS = Object.fromEntries(TABLE.map(([name, value]) => [name, value]));
export const FLAGS = TABLE.flatMap(([, value, flag]) => [flag, String(value)]);
export const SAMPLE = { current_A: 2, voltage_V: 11.35, temperature_C: 25, cells_V: [3.8, 3.75, 3.8] };

export function stepped(gauge) {
  gauge.step(0, SAMPLE.current_A, SAMPLE.voltage_V, SAMPLE.temperature_C, SAMPLE.cells_V);
  const { shownSoc, chargeVoltage_V, timeToEmpty_s, timeToFull_s, weakestCell, imbalance_Ah } = gauge;
  return {
    shownSoc,
    chargeVoltage_V,
    timeToEmpty_s,
    timeToFull_s,
    weakestCell,
    imbalance_Ah,
    ...gauge.powerLimits(10),
  };
}

export const LIBRARY = stepped(createPack(M50, { ...PACK, ...RATINGS }));
const near = (value) => expect.closeTo(value, 4);
export const REPORT = {
  discharge_limit_A: near(LIBRARY.discharge_A),
  charge_limit_A: near(LIBRARY.charge_A),
  discharge_bound: 'temperature',
  charge_bound: 'temperature',
  shown_soc: near(LIBRARY.shownSoc),
  charge_voltage_V: near(LIBRARY.chargeVoltage_V),
  weakest_cell: near(LIBRARY.weakestCell + 1),
  imbalance_Ah: near(LIBRARY.imbalance_Ah),
};
