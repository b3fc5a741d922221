import { bundleEs5, type RatedBattery } from '../es5/bundle.js';
import { API_NAMES } from './api.js';

const REPORT_NAMES = [
  ...['report', 'state', 'faults', 'soc_sigma', 'soc_min', 'soc_max', 'usable_soc', 'soh_capacity', 'soh_resistance'],
  ...['discharge_limit_A', 'charge_limit_A', 'discharge_limit_W', 'charge_limit_W', 'discharge_bound', 'charge_bound'],
  ...['shown_soc', 'charge_voltage_V', 'time_to_empty_s', 'time_to_full_s', 'weakest_cell'],
];

/**
 * While `require` compiles a module it holds two copies of the text, which leaves no room for the plugin in the
 * module's heap. So the plugin is compiled at the first tick or call, and each stage is let go before the next.
 */
const LOADER = `var plugin;
function start() {
  if (!stage) return;
  var next = stage;
  stage = null;
  next = (0, eval)(next);
  next = next();
  plugin = next();
}
function started() {
  start();
  if (!plugin) throw new Error('shellgauge: the plugin did not start. The log says why; then run: script reload');
  return plugin;
}
PubSub.subscribe('ticker.1', start);
exports.report = function () { return started().report(); };
exports.save = function () { return started().save(); };
`;

/** A module for /store/scripts/lib, which exports `report` and `save`. */
export async function ovmsPlugin(battery: RatedBattery): Promise<string> {
  const script = await bundleEs5(battery, { module: 'ovms.mjs', names: [...API_NAMES, ...REPORT_NAMES] });
  return `var stage = ${JSON.stringify(`(function () {${script}return shellgauge;})`)};\n${LOADER}`;
}
