import { bundleEs5 } from '../../../targets/es5/bundle.js';
import { loadCell } from '../../cells/load.js';
import { reduceBattery } from '../../cells/reduce/index.js';
import { refuseOverwrite, writeAtomically } from '../../files/output.js';
import { batteryOptions, type BatteryFlags } from '../options.js';
import { note } from '../terminal.js';

interface Flags extends BatteryFlags {
  cell: string;
  target: 'es5';
  out: string;
}

export async function run(flags: Flags): Promise<void> {
  refuseOverwrite([flags.out], [flags.cell]);
  const cell = await loadCell(flags.cell, note);
  const script = await bundleEs5(reduceBattery(cell, batteryOptions(flags)));
  writeAtomically(flags.out, script);
  note(`${flags.out}: ${cell.name} for ${flags.target}, ${Buffer.byteLength(script)} bytes`);
}
