// How much RAM a battery's agent needs on the emulated Cortex-M4. Only running it shows that.
import type { Battery } from '../../src/cells/reduce/index.js';
import { emulatorCommand, MOST_RAM_KB } from '../../targets/cortex-m/emulator.js';
import { fixedRam_B } from '../../targets/cortex-m/firmware.js';
import { processTransport } from '../devices/transports.js';
import { Device } from '../link/device.js';
import { DeviceFault } from '../link/link.js';
import { readingsOf, workloadOf } from './workload.js';

const GRAIN_KB = 4;
/** Where the search for the least RAM starts, beyond what is in use between two requests. */
const WORKING_KB = 8;
const TIMEOUT_MS = 60_000;

async function onBoard<Result>(
  image: string,
  ram_KB: number,
  job: (device: Device) => Promise<Result>,
): Promise<Result> {
  const device = await Device.greet(processTransport(await emulatorCommand(image, ram_KB)), TIMEOUT_MS);
  try {
    await device.initialise({});
    return await job(device);
  } finally {
    await device.link.close();
  }
}

async function stepTwice(device: Device, { cell, pack }: Battery): Promise<void> {
  const [dt_s, current_A, voltage_V, temperature_C] = workloadOf(cell);
  const cells_V = Array.from({ length: readingsOf(pack) }, (_, index) => voltage_V + 1e-5 * index);
  const { series = 1, parallel = 1 } = pack ?? {};
  const reading = { dt_s, current_A: parallel * current_A, voltage_V: series * voltage_V, temperature_C, cells_V };
  for (let i = 0; i < 2; i++) await device.step(reading, 10);
}

/** From the heap that is live after a step, on a board with room to spare. */
async function estimateRam_KB(image: string, battery: Battery): Promise<number> {
  const { heap_B } = await onBoard(image, MOST_RAM_KB, (device) =>
    stepTwice(device, battery).then(() => device.stats()),
  );
  return GRAIN_KB * Math.ceil(((await fixedRam_B()) + heap_B) / 1024 / GRAIN_KB) + WORKING_KB;
}

/** Whether it steps, saves, restarts, restores and steps again. Any fault but a lack of memory is thrown. */
export async function runsIn(image: string, battery: Battery, ram_KB: number): Promise<boolean> {
  try {
    await onBoard(image, ram_KB, async (device) => {
      await stepTwice(device, battery);
      const snapshot = await device.save();
      await device.initialise({});
      if (!(await device.restore(snapshot))) throw new DeviceFault('the device refused its own snapshot');
      await stepTwice(device, battery);
    });
    return true;
  } catch (error) {
    if (error instanceof DeviceFault && /memory/.test(error.message)) return false;
    throw error;
  }
}

/** A size in which it has been seen to run. The steps grow, since each try takes seconds. */
export async function neededRam_KB(image: string, battery: Battery): Promise<number> {
  let ram_KB = await estimateRam_KB(image, battery);
  for (let step_KB = GRAIN_KB; ram_KB < MOST_RAM_KB && !(await runsIn(image, battery, ram_KB)); step_KB *= 2)
    ram_KB += step_KB;
  return ram_KB;
}
