// `bundle --target cortex-m4`: the script's image, and what it needs of a board.
import { readFileSync } from 'node:fs';
import { countBattery } from '../../../hil/cost/counts.js';
import { neededRam_KB, runsIn } from '../../../hil/cost/ram.js';
import { DeviceFault } from '../../../hil/link/link.js';
import { duktapeScript } from '../../../targets/agent/script.js';
import { buildFirmware, buildImage, firmwareFlash_B, USUAL_RAM_KB } from '../../../targets/cortex-m/firmware.js';
import type { RatedBattery } from '../../../targets/es5/bundle.js';
import { InputError } from '../../files/errors.js';
import { innermost } from '../../runtime/index.js';
import { note } from '../terminal.js';

const kilobytes = (bytes: number): string => `${Math.ceil(bytes / 1024)} KB`;
const rounded = (count: number): string => Number(count.toPrecision(3)).toLocaleString('en');

/** What there is to make smaller, if anything, and how. */
function remedyFor({ cell, pack }: RatedBattery): string {
  const { kind } = innermost(cell.model);
  if (kind === 'parallel') return ' Fewer zones, or parallel cells with no interconnect, need less.';
  if (kind === 'zoned') return ' Fewer --zones need less.';
  const perCell = ' Each cell that is read takes about 300 bytes, which --readings extremes saves.';
  return pack?.readings === 'cells' ? perCell : '';
}

/** Returns the RAM that it needs, which is no more than the board's. */
async function fit(image: string, battery: RatedBattery, ram_KB: number): Promise<number> {
  const needed_KB = await neededRam_KB(image, battery);
  if (needed_KB <= ram_KB || (await runsIn(image, battery, ram_KB))) return Math.min(needed_KB, ram_KB);
  throw new InputError(
    `${battery.pack ? `This pack of ${battery.pack.series} cells` : 'This cell'} needs ${needed_KB} KB of RAM, and the ` +
      `board has ${ram_KB} KB. For a larger board, pass --ram ${needed_KB} or more.${remedyFor(battery)}`,
  );
}

export async function boardImage(battery: RatedBattery, ram_KB = USUAL_RAM_KB): Promise<Buffer> {
  const path = await buildImage(await duktapeScript(battery, 'cortex-m4', 'instructions'));
  const needed_KB = await fit(path, battery, ram_KB).catch((error: unknown) => {
    if (!(error instanceof DeviceFault)) throw error;
    throw new InputError(`The script does not run on the emulated Cortex-M4: ${error.message}`);
  });
  const [image, counts] = [readFileSync(path), await countBattery(battery)];
  note(
    [
      'What it needs, measured on the emulated Cortex-M4:',
      `  flash        ${kilobytes(image.length)} for the script, and ${kilobytes(await firmwareFlash_B())} for the firmware`,
      `  RAM          ${needed_KB} KB, with the stack and room to save and restore`,
      `  step         ${rounded(counts.step)} instructions on average at 1 Hz, and ${rounded(counts.worst)} at worst`,
      `  powerLimits  ${rounded(counts.limits)} on average, and ${rounded(counts.worstLimits)} at worst`,
      ...(battery.ratings?.boundedStep ? [] : ['With --bounded-step, the worst step is several times shorter.']),
      `The firmware that runs it, for ${ram_KB} KB of RAM: ${await buildFirmware(ram_KB)}`,
    ].join('\n'),
  );
  return image;
}
