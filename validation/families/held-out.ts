// The family that a measured cell is scored with: one derived without it.
import { readFileSync } from 'node:fs';
import { applyDatasheet, type Datasheet } from '../../src/cells/datasheet.js';
import { parseCell } from '../../src/cells/load.js';
import type { Cell } from '../../src/cells/schema.js';
import { packagePath } from '../../src/files/package.js';
import { deriveFamily, familyMembers } from './derive.js';
import type { MeasuredCell } from './measured-cells.js';

/** A family as it is shipped. */
export function familyCell(name: string, datasheet: Datasheet): Cell {
  const file: unknown = JSON.parse(readFileSync(packagePath('cells/families', `${name}.json`), 'utf8'));
  return applyDatasheet(parseCell(file, name), datasheet);
}

/** Three sources measured A123's cells, so all three are left out together. */
const maker = ({ name }: MeasuredCell): string => (name.includes('a123') ? 'a123' : name);

const known = new Map<MeasuredCell, { cell: Cell; isSeen: boolean }>();

/** A cell is seen when it is the only one of its family. */
export function heldOutCell(measured: MeasuredCell): { cell: Cell; isSeen: boolean } {
  if (!known.has(measured)) {
    const members = familyMembers(measured.chemistry);
    const others = members.filter((member) => maker(member) !== maker(measured));
    const isSeen = others.length === 0;
    const family = deriveFamily(measured.chemistry, isSeen ? members : others);
    const datasheet = { capacity_Ah: measured.rated_Ah, maxVoltage_V: measured.max_V, minVoltage_V: measured.min_V };
    known.set(measured, { cell: applyDatasheet(family, datasheet), isSeen });
  }
  return known.get(measured)!;
}
