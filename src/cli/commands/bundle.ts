import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { agentBundle } from '../../../targets/agent/script.js';
import { bundleEs5 } from '../../../targets/es5/bundle.js';
import { ovmsPlugin } from '../../../targets/ovms/script.js';
import { storeFiles } from '../../../targets/ovms/store.js';
import { loadCellOf } from '../../cells/load.js';
import { checkRatings } from '../../cells/ratings.js';
import { reduceBattery } from '../../cells/reduce/index.js';
import { InputError } from '../../files/errors.js';
import { refuseOverwrite, writeAtomically } from '../../files/output.js';
import {
  batteryOptions,
  cellOptions,
  ratingFlag,
  ratingOptions,
  type BatteryFlags,
  type CellFlags,
} from '../options.js';
import { note } from '../terminal.js';
import { boardImage } from './bundle-board.js';

const TARGETS = {
  es5: bundleEs5,
  ovms: ovmsPlugin,
  'ovms-store': ovmsPlugin,
  agent: agentBundle,
};

interface Flags extends CellFlags, BatteryFlags {
  target: keyof typeof TARGETS | 'cortex-m4';
  ram?: number;
  boundedStep?: boolean;
  out: string;
}

function refuseFile(folder: string): void {
  if (existsSync(folder) && !statSync(folder).isDirectory())
    throw new InputError(
      `${folder}: it is a file, but --target ovms-store writes a folder. Give --out a folder's name.`,
    );
}

function writeStore(folder: string, plugin: string, cell: string): void {
  const files = Object.entries(storeFiles(plugin)).map(([path, text]) => ({ path: join(folder, path), text }));
  for (const { path } of files) refuseOverwrite([path], [cell]);
  for (const { path, text } of files) writeAtomically(path, text);
}

export async function run(flags: Flags): Promise<void> {
  refuseOverwrite([flags.out], [flags.cell]);
  if (flags.ram && flags.target !== 'cortex-m4')
    throw new InputError(`--ram is a board's, but the target is ${flags.target}. Pass --target cortex-m4.`);
  if (flags.target === 'ovms-store') refuseFile(flags.out);
  const cell = await loadCellOf(cellOptions(flags), note);
  const ratings = { ...ratingOptions(flags), ...(flags.boundedStep && { boundedStep: true }) };
  const battery = { ...reduceBattery(cell, batteryOptions(flags)), ratings };
  checkRatings(battery, ratings, ratingFlag);
  const script = await (flags.target === 'cortex-m4' ? boardImage(battery, flags.ram) : TARGETS[flags.target](battery));
  if (flags.target === 'ovms-store') writeStore(flags.out, script as string, flags.cell);
  else writeAtomically(flags.out, script);
  note(`${flags.out}: ${cell.name} for ${flags.target}, ${Buffer.byteLength(script)} bytes`);
  if (flags.target === 'es5' || flags.target === 'agent')
    note('For its flash, RAM, and mean and worst step on a small board, run this with --target cortex-m4.');
}
