// Builds the bare-metal firmware, and says how QEMU runs it with a script.
import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Battery } from '../../src/cells/reduce/index.js';
import { InputError } from '../../src/files/errors.js';
import { packagePath } from '../../src/files/package.js';
import type { ModelSpec } from '../../src/runtime/index.js';
import { decodeFrame, encodeFrame } from '../agent/codec.js';
import { DUKTAPE_SOURCES } from '../duktape/host.js';
import { buildOnce, requireFile, requireTool, runTool } from '../toolchain.js';

const COMPILER = 'arm-none-eabi-gcc';
const EMULATOR = 'qemu-system-arm';
const PACKAGES = 'gcc-arm-none-eabi libnewlib-arm-none-eabi duktape-dev qemu-system-arm gcc';
const SCRIPT_ADDRESS = '0x40000';
/** A snapshot crosses the link as one line. The limit keeps noise from filling the heap. */
const LONGEST_LINE_B = 16 * 1024;
const TRIAL_MS = 60_000;
const ENGINE = join(DUKTAPE_SOURCES, 'duktape.c');

const LARGE_MODELS: Partial<Record<ModelSpec['kind'], string>> = {
  parallel: 'A group on a ladder, or a fitted cell with several zones,',
  zoned: 'A cell with several zones or materials',
};

const own = (file: string): string => packagePath('targets', file);
const CONFIGURATION = ['-I', DUKTAPE_SOURCES, '-I', own('duktape'), '-include', own('cortex-m/config.h')];

/** The bytecode's format depends on the configuration, so its compiler is built with the firmware's. */
function buildCompiler(): Promise<string> {
  requireTool('cc', PACKAGES);
  requireFile(ENGINE, PACKAGES);
  const sources = [own('duktape/host.c'), own('duktape/engine.c'), ENGINE];
  return buildOnce('compiler', 'cc', [...sources, own('cortex-m/config.h')], [...CONFIGURATION, ...sources, '-lm']);
}

/** Returns the path of the ELF image. The first build takes about half a minute. */
export async function buildFirmware(): Promise<string> {
  requireTool(COMPILER, PACKAGES);
  requireFile(ENGINE, PACKAGES);
  const sources = ['cortex-m/startup.c', 'cortex-m/mps2-an386.c', 'duktape/engine.c'].map(own);
  const headers = ['cortex-m/config.h', 'cortex-m/board.h', 'cortex-m/memory.ld', 'duktape/engine.h'].map(own);
  return buildOnce(
    'firmware.elf',
    COMPILER,
    [...sources, ...headers, ENGINE],
    [
      ...['-mcpu=cortex-m4', '-mthumb', '-mfloat-abi=hard', '-mfpu=fpv4-sp-d16'],
      // Fused multiply-adds would round differently from every other engine.
      ...['-O2', '-ffp-contract=off', '-ffunction-sections', '-fdata-sections', `-DLONGEST_LINE=${LONGEST_LINE_B}`],
      ...CONFIGURATION,
      ...[...sources, ENGINE],
      ...['-nostartfiles', '--specs=nano.specs', '--specs=nosys.specs', '-T', own('cortex-m/memory.ld')],
      ...['-Wl,--gc-sections', '-lm'],
    ],
  );
}

/** The script as the firmware finds it in flash: its bytecode's length, then the bytecode. */
async function compileImage(scriptPath: string): Promise<Buffer> {
  await runTool(await buildCompiler(), ['--compile', scriptPath, `${scriptPath}.bc`]);
  const bytecode = readFileSync(`${scriptPath}.bc`);
  const length = Buffer.alloc(4);
  length.writeUInt32LE(bytecode.length);
  return Buffer.concat([length, bytecode]);
}

export const requireEmulator = (): void => requireTool(EMULATOR, PACKAGES);

/** The command that runs a script on the emulated board, with its UART on standard input and output. */
export async function emulatorCommand(scriptPath: string): Promise<string[]> {
  requireEmulator();
  const firmware = await buildFirmware();
  const image = `${scriptPath}.bin`;
  writeFileSync(image, await compileImage(scriptPath));
  return [
    ...[EMULATOR, '-machine', 'mps2-an386', '-display', 'none', '-monitor', 'none', '-nic', 'none'],
    ...['-no-reboot', '-icount', 'shift=0', '-serial', 'stdio', '-kernel', firmware],
    ...['-device', `loader,file=${image.replaceAll(',', ',,')},addr=${SCRIPT_ADDRESS},force-raw=on`],
  ];
}

/** Boots an agent's script and has it make an estimator. Returns the firmware's last words if that fails. */
async function trialFault(scriptPath: string): Promise<string | undefined> {
  const [command, ...args] = await emulatorCommand(scriptPath);
  const emulator = spawn(command, args, { stdio: ['pipe', 'pipe', 'ignore'], timeout: TRIAL_MS });
  emulator.stdin.on('error', () => {});
  let last = '';
  try {
    for await (const line of createInterface(emulator.stdout)) {
      if (decodeFrame(line)?.type === 'OK') return undefined;
      // The first line is the banner: the UART is listening.
      if (!last) emulator.stdin.write(`${encodeFrame(1, 'INIT', [])}\n`);
      last = line || last;
    }
    return last || 'no answer';
  } finally {
    emulator.kill('SIGKILL');
  }
}

function coreKind(model: ModelSpec): ModelSpec['kind'] {
  return 'inner' in model ? coreKind(model.inner) : model.kind;
}

/** What makes a battery too large for the RAM, with the remedies that apply to it. */
export function memoryAdvice({ cell, pack }: Battery): string {
  const cause = LARGE_MODELS[coreKind(cell.model)] ?? (pack && 'A pack of this many cells');
  return (
    `${cause ?? 'This model'} needs more RAM than the firmware has, which is 384 KB as supplied. ` +
    `For a larger board, raise RAM in ${own('cortex-m/memory.ld')}. ` +
    'In 384 KB, a family or a cell such as lg-m50 fits with the default model.'
  );
}

/** An agent's script for flashing. Only running it shows whether it fits in RAM, so it is tried on the emulator. */
export async function scriptImage(scriptPath: string, battery: Battery): Promise<Buffer> {
  const fault = await trialFault(scriptPath);
  if (fault === undefined) return compileImage(scriptPath);
  const advice = /memory|alloc/.test(fault) ? memoryAdvice(battery) : 'Check any change made in targets/cortex-m.';
  throw new InputError(`The script does not start on the emulated Cortex-M4 (${fault}). ${advice}`);
}
