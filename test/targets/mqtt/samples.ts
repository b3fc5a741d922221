import { readFileSync } from 'node:fs';
import { packagePath } from '../../../dist/src/files/package.js';
import { csvRows } from '../../support/cli.js';

/** A simulated hour of one lg-m50 cell at 1 Hz, with its true SoC. */
export const DRIVE = csvRows(readFileSync(packagePath('examples/drive.csv'), 'utf8').replace(/^#.*\n/gm, ''));

export const AT_REST = { time_s: 0, current_A: 0, voltage_V: 3.8, temperature_C: 25 };

/** What every host reports unless its state is `ok`. */
export const NO_ESTIMATE = {
  soc: null,
  soc_sigma: null,
  discharge_limit_A: 0,
  charge_limit_A: 0,
  discharge_limit_W: 0,
  charge_limit_W: 0,
};

export function gatewayConfig(changes = {}) {
  return {
    format: 'shellgauge-gateway',
    version: 1,
    broker: { url: 'mqtt://127.0.0.1:1883' },
    input: { topic: 'bms/+/sample' },
    fields: { currentSign: 'discharge', time: { name: 'time_s' } },
    battery: { cell: 'lg-m50', stale_s: 600 },
    stateFile: 'state/gateway.json',
    ...changes,
  };
}
