// How QEMU runs the firmware with a script.
import { requireTool } from '../toolchain.js';
import { buildFirmware, PACKAGES, scriptRegion } from './firmware.js';

const EMULATOR = 'qemu-system-arm';
/** All that the emulated board has. */
export const MOST_RAM_KB = 4096;

export const requireEmulator = (): void => requireTool(EMULATOR, PACKAGES);

/** The command that runs an image on the emulated board, with its UART on standard input and output. */
export async function emulatorCommand(image: string, ram_KB?: number): Promise<string[]> {
  requireEmulator();
  return [
    ...[EMULATOR, '-machine', 'mps2-an386', '-display', 'none', '-monitor', 'none', '-nic', 'none'],
    ...['-no-reboot', '-icount', 'shift=0', '-serial', 'stdio', '-kernel', await buildFirmware(ram_KB)],
    ...['-device', `loader,file=${image.replaceAll(',', ',,')},addr=${scriptRegion().address},force-raw=on`],
  ];
}
