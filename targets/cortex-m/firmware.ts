// Builds the bare-metal firmware, and a script's image for its flash.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../src/files/errors.js';
import { packagePath } from '../../src/files/package.js';
import { DUKTAPE_SOURCES } from '../duktape/host.js';
import { buildOnce, requireFile, requireTool, runTool, scratchPath } from '../toolchain.js';
import { withShortMethods } from './methods.js';
import { patchDuktape } from './patches.js';

export const PACKAGES = 'gcc-arm-none-eabi libnewlib-arm-none-eabi duktape-dev qemu-system-arm gcc';
/** In KB of 1,024 bytes. */
export const USUAL_RAM_KB = 384;
const COMPILER = 'arm-none-eabi-gcc';
const PROCESSOR = ['-mcpu=cortex-m4', '-mthumb', '-mfloat-abi=hard', '-mfpu=fpv4-sp-d16', '--specs=nano.specs'];
/** The limit keeps noise from filling the heap. */
const LONGEST_LINE_B = 16 * 1024;
/** The C library's functions that the firmware has its own of. */
const REPLACED = ['__aeabi_dadd', '__aeabi_dsub', '__aeabi_ddiv', 'sqrt', 'exp'];
const ENGINE = join(DUKTAPE_SOURCES, 'duktape.c');

const own = (file: string): string => packagePath('targets', file);
const CONFIGURATION = ['-I', DUKTAPE_SOURCES, '-I', own('duktape'), '-include', own('cortex-m/config.h')];
const MEMORY_MAP = own('cortex-m/memory.ld');

/** Where the script is flashed. A port sets that in memory.ld. */
export function scriptAddress(): string {
  const found = /SCRIPT.*ORIGIN *= *(0x[\da-f]+)/i.exec(readFileSync(MEMORY_MAP, 'utf8'));
  if (found) return found[1];
  throw new InputError(`${MEMORY_MAP}: SCRIPT has no address. Give it one in hexadecimal, as in ORIGIN = 0x00040000.`);
}

/** All of the firmware as one object file. The first build takes about half a minute. */
function compileFirmware(): Promise<string> {
  requireTool(COMPILER, PACKAGES);
  requireFile(ENGINE, PACKAGES);
  const units = ['startup.c', 'mps2-an386.c', 'heap.c', 'arithmetic.c', 'board-duktape.c'].map(
    (file) => `cortex-m/${file}`,
  );
  const parts = readdirSync(own('cortex-m')).filter((file) => /\.[ch]$/.test(file));
  const inputs = [...parts.map((file) => `cortex-m/${file}`), 'duktape/engine.c', 'duktape/engine.h'].map(own);
  const patched = scratchPath('duktape.c');
  writeFileSync(patched, patchDuktape(readFileSync(ENGINE, 'utf8'), ENGINE));
  return buildOnce(
    'firmware.o',
    COMPILER,
    [...inputs, patched],
    [
      ...PROCESSOR,
      // Fused multiply-adds would round differently from every other engine.
      ...['-O2', '-ffp-contract=off', '-fno-math-errno', '-ffunction-sections', '-fdata-sections'],
      // Each of the fast path's operations keeps its own jump to the next.
      ...['-fno-crossjumping', '-fno-gcse', '-fno-tree-tail-merge'],
      // These two would have it copy its operands from register to register.
      ...['-fno-tree-coalesce-vars', '-fno-schedule-insns'],
      ...[`-DLONGEST_LINE=${LONGEST_LINE_B}`, `-DPATCHED_DUKTAPE="${patched}"`, ...CONFIGURATION],
      ...[...units, 'duktape/engine.c'].map(own),
      ...['-r', '-nostdlib'],
    ],
  );
}

/** Returns the path of the ELF image. */
export async function buildFirmware(ram_KB = USUAL_RAM_KB): Promise<string> {
  const code = await compileFirmware();
  const linking = `-Wl,--gc-sections,--defsym=ram_size=${1024 * ram_KB},--wrap=${REPLACED.join(',--wrap=')}`;
  return buildOnce(
    `firmware-${ram_KB}k.elf`,
    COMPILER,
    [code, MEMORY_MAP],
    [...PROCESSOR, code, '-nostartfiles', '--specs=nosys.specs', linking, '-T', MEMORY_MAP, '-lm'],
  );
}

async function sectionSizes_B(): Promise<number[]> {
  return (await runTool('arm-none-eabi-size', [await buildFirmware()])).match(/\d+/g)!.map(Number);
}

export async function firmwareFlash_B(): Promise<number> {
  const [code_B, data_B] = await sectionSizes_B();
  return code_B + data_B;
}

/** The stack and the variables. The rest of the RAM is heap. */
export async function fixedRam_B(): Promise<number> {
  const [, data_B, zeroed_B] = await sectionSizes_B();
  return data_B + zeroed_B;
}

/** The bytecode depends on the configuration, so its compiler is built with the firmware's. */
function buildImageWriter(): Promise<string> {
  requireTool('cc', PACKAGES);
  requireFile(ENGINE, PACKAGES);
  const sources = ['cortex-m/write-image.c', 'duktape/engine.c'].map(own);
  const parts = ['config.h', 'image.h', 'opcodes.h', 'tidy-bytecode.c'].map((file) => own(`cortex-m/${file}`));
  return buildOnce('write-image', 'cc', [...sources, ...parts, ENGINE], [...CONFIGURATION, ...sources, '-lm']);
}

/** Returns the path of the script as the firmware finds it in flash. */
export async function buildImage(script: string): Promise<string> {
  const [source, image] = [scratchPath('script.js'), scratchPath('script.bin')];
  writeFileSync(source, withShortMethods(script));
  await runTool(await buildImageWriter(), [source, scriptAddress(), image]);
  return image;
}
