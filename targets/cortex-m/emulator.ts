// How QEMU runs the firmware with a script.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { InputError } from '../../src/files/errors.js';
import { requireTool } from '../toolchain.js';
import { buildFirmware, buildImage, PACKAGES, scriptAddress } from './firmware.js';

const EMULATOR = 'qemu-system-arm';
/** All that the emulated board has. */
export const MOST_RAM_KB = 4096;

const LONGEST_RUN_MS = 600_000;

export const requireEmulator = (): void => requireTool(EMULATOR, PACKAGES);

/** The command that runs an image on the emulated board, with its UART on standard input and output. */
export async function emulatorCommand(image: string, ram_KB?: number): Promise<string[]> {
  requireEmulator();
  return [
    ...[EMULATOR, '-machine', 'mps2-an386', '-display', 'none', '-monitor', 'none', '-nic', 'none'],
    ...['-no-reboot', '-icount', 'shift=0', '-serial', 'stdio', '-kernel', await buildFirmware(ram_KB)],
    ...['-device', `loader,file=${image.replaceAll(',', ',,')},addr=${scriptAddress()},force-raw=on`],
  ];
}

/** Runs a script to its end, and returns the lines that it prints. */
export async function linesOnBoard(script: string, ram_KB = MOST_RAM_KB): Promise<string[]> {
  const [command, ...args] = await emulatorCommand(await buildImage(script), ram_KB);
  const emulator = spawn(command, args, { stdio: ['pipe', 'pipe', 'ignore'], timeout: LONGEST_RUN_MS });
  const lines: string[] = [];
  // The firmware's banner comes first. Its last words are followed by a reset, which ends the emulator.
  for await (const line of createInterface(emulator.stdout)) if (line) lines.push(line);
  if (lines.at(-1) === 'script ended') return lines.slice(1, -1);
  throw new InputError(`The script stopped on the emulated Cortex-M4: ${lines.slice(-2).join('; ') || 'no answer'}`);
}

/** The same, for the last line alone. */
export const runOnBoard = async (script: string, ram_KB?: number): Promise<string> =>
  (await linesOnBoard(script, ram_KB)).at(-1)!;
