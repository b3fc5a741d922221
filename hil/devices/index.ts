// The devices that the bench can run. All but a serial one are given the scenario's own battery.
import { writeFileSync } from 'node:fs';
import type { Battery } from '../../src/cells/reduce/index.js';
import { didYouMean, InputError } from '../../src/files/errors.js';
import { createGauge } from '../../src/runtime/index.js';
import { createAgent } from '../../targets/agent/agent.js';
import { agentBundle, answeringLoop, duktapeScript } from '../../targets/agent/script.js';
import { emulatorCommand, requireEmulator } from '../../targets/cortex-m/emulator.js';
import { buildImage } from '../../targets/cortex-m/firmware.js';
import { buildHost } from '../../targets/duktape/host.js';
import type { RatedBattery } from '../../targets/es5/bundle.js';
import { bundleFacts, type Bundle } from '../../targets/es5/facts.js';
import { requireTool, scratchPath } from '../../targets/toolchain.js';
import type { Transport } from '../link/link.js';
import { localTransport, processTransport, serialTransport } from './transports.js';

export type Connect = (battery: Battery) => Promise<Transport>;

export interface DeviceOptions {
  timeout_ms: number;
  baud: number;
  /** The emulated board's. */
  ram_KB?: number;
  /** The estimator's option, which is built into the device. */
  boundedStep?: boolean;
}

/** The 512 KB that an OVMS module gives its scripts, and room for the host's wider pointers. */
const DUKTAPE_CAP_B = 832 * 1024;

/** MuJS hands over a long line in pieces, whose size depends on its release. Only a checksum marks the last. */
const MUJS_READ_LINE = `(function () {
  for (var line = '', piece; (piece = readline()) !== null; ) {
    line += piece;
    if (line.charAt(line.length - 5) === '*') return line;
  }
  return null;
})`;

export function nodeBundle(battery: RatedBattery): Bundle {
  const { boundedStep } = battery.ratings ?? {};
  return { ...bundleFacts(battery), createEstimator: (options) => createGauge(battery, { boundedStep, ...options }) };
}

function saved(script: string): string {
  const path = scratchPath('agent.js');
  writeFileSync(path, script);
  return path;
}

const DEVICES: Record<string, (battery: RatedBattery, options: DeviceOptions) => Promise<Transport>> = {
  node: async (battery) =>
    localTransport(createAgent(nodeBundle(battery), 'node', undefined, () => 1e6 * performance.now(), 'ns')),
  quickjs: async (battery, { timeout_ms }) =>
    (await import('./quickjs.js')).quickjsTransport(await agentBundle(battery), timeout_ms),
  duktape: async (battery) =>
    processTransport([
      await buildHost(),
      '--cap',
      String(DUKTAPE_CAP_B),
      saved(await duktapeScript(battery, 'duktape', 'ns')),
    ]),
  mujs: async (battery) => {
    requireTool('mujs', 'mujs');
    // MuJS does not flush its output into a pipe.
    requireTool('stdbuf', 'coreutils');
    return processTransport([
      'stdbuf',
      '-oL',
      'mujs',
      saved(`${await agentBundle(battery)}${answeringLoop('"mujs"', MUJS_READ_LINE)}();`),
    ]);
  },
  'cortex-m4': async (battery, { ram_KB }) => {
    requireEmulator();
    const image = await buildImage(await duktapeScript(battery, 'cortex-m4', 'instructions'));
    return processTransport(await emulatorCommand(image, ram_KB));
  },
};

export function connectorFor(device: string, options: DeviceOptions): Connect {
  if (options.ram_KB && device !== 'cortex-m4')
    throw new InputError(`--ram is the emulated board's, but the device is ${device}. Pass --device cortex-m4.`);
  if (options.boundedStep && device.startsWith('serial:'))
    throw new InputError('--bounded-step cannot change a serial device. Give it to bundle, and load that script.');
  const ratings = options.boundedStep ? { boundedStep: true } : undefined;
  if (/^serial:./.test(device)) return () => serialTransport(device.slice('serial:'.length), options.baud);
  const names = [...Object.keys(DEVICES), 'serial:PATH'];
  if (Object.hasOwn(DEVICES, device)) return (battery) => DEVICES[device]({ ...battery, ratings }, options);
  throw new InputError(
    `There is no device "${device}". Choose one of ${names.join(', ')}.${didYouMean(device, names)}`,
  );
}
