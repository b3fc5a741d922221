import { bundleEs5, type RatedBattery } from '../es5/bundle.js';
import { API_NAMES } from './api.js';

const REPORT_NAMES = [
  ...['report', 'state', 'faults', 'soc_sigma', 'soc_min', 'soc_max', 'usable_soc', 'soh_capacity', 'soh_resistance'],
  ...['discharge_limit_A', 'charge_limit_A', 'discharge_limit_W', 'charge_limit_W', 'discharge_bound', 'charge_bound'],
  ...['shown_soc', 'charge_voltage_V', 'time_to_empty_s', 'time_to_full_s', 'weakest_cell'],
];

/** A module for /store/scripts/lib, which exports `report` and `save`. */
export async function ovmsPlugin(battery: RatedBattery): Promise<string> {
  const script = await bundleEs5(battery, { module: 'ovms.mjs', names: [...API_NAMES, ...REPORT_NAMES] });
  return `${script}exports.report = shellgauge.report;\nexports.save = shellgauge.save;\n`;
}
