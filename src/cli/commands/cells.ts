import { capacity_As } from '../../cells/balance.js';
import { isFamily, type Datasheet } from '../../cells/datasheet.js';
import { builtInCellNames, familyNames, loadCell } from '../../cells/load.js';
import type { Cell, CellLimits } from '../../cells/schema.js';
import { cellFileText } from '../../cells/write.js';
import { InputError } from '../../files/errors.js';
import { renderTable } from '../../report/text.js';
import { datasheetOptions, type DatasheetFlags } from '../options.js';
import { note, print, printJson } from '../terminal.js';

function cellEntry(cell: Cell) {
  const { name, kind, description, source, limits } = cell;
  return { name, kind, capacity_Ah: capacity_As(cell) / 3600, ...limits, description, source };
}

/** A family has no size, so its entry is that of 1 Ah. */
async function familyEntry(name: string) {
  const cell = await loadCell(name, { capacity_Ah: 1 });
  if (!isFamily(cell)) throw new Error(`the family ${name} has no "family" key`);
  const { nominalVoltage_V, cells } = cell.family;
  return { ...cellEntry(cell), kind: 'family', nominalVoltage_V, cells };
}

const voltageRange = (limits: CellLimits): string => `${limits.minVoltage_V} to ${limits.maxVoltage_V}`;

async function list(datasheet: Datasheet, isJson: boolean | undefined): Promise<void> {
  if (Object.values(datasheet).some((value) => value !== undefined))
    throw new InputError('--capacity and the voltages describe one cell. Name it, as in: cells lfp --capacity 280');
  const cells = await Promise.all(builtInCellNames().map(async (name) => cellEntry(await loadCell(name))));
  const families = await Promise.all(familyNames().map(familyEntry));
  if (isJson) return printJson([...cells, ...families]);
  const familyRows = families.map((family) => [
    family.name,
    voltageRange(family),
    `${family.nominalVoltage_V}`,
    family.cells.length === 1 ? 'a single cell' : `${family.cells.length} cells`,
    family.description,
  ]);
  const cellRows = cells.map((cell) => [
    cell.name,
    cell.kind,
    cell.capacity_Ah.toFixed(2),
    voltageRange(cell),
    cell.description,
  ]);
  print(renderTable([['family', 'V', 'nominal V', 'rests on', 'description'], ...familyRows]));
  print("A family needs the battery's rated capacity, as in --cell lfp --capacity 280.\n");
  print(renderTable([['name', 'kind', 'Ah', 'V', 'description'], ...cellRows]));
}

export async function run(wanted: string | undefined, flags: DatasheetFlags & { json?: boolean }): Promise<void> {
  const datasheet = datasheetOptions(flags);
  if (wanted === undefined) return list(datasheet, flags.json);
  process.stdout.write(cellFileText(await loadCell(wanted, datasheet, note)));
}
