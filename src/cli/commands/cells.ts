import { capacity_As } from '../../cells/balance.js';
import { builtInCellNames, loadCell } from '../../cells/load.js';
import { cellFileText } from '../../cells/write.js';
import { renderTable } from '../../report/text.js';
import { note, print, printJson } from '../terminal.js';

export async function run(wanted: string | undefined, flags: { json?: boolean }): Promise<void> {
  if (wanted !== undefined) return void process.stdout.write(cellFileText(await loadCell(wanted, note)));
  const cells = await Promise.all(builtInCellNames().map((name) => loadCell(name)));
  const list = cells.map((cell) => {
    const { name, kind, description, source, limits } = cell;
    return { name, kind, capacity_Ah: capacity_As(cell) / 3600, ...limits, description, source };
  });
  if (flags.json) return printJson(list);
  const rows = list.map((cell) => [
    cell.name,
    cell.kind,
    cell.capacity_Ah.toFixed(2),
    `${cell.minVoltage_V} to ${cell.maxVoltage_V}`,
    cell.description,
  ]);
  print(renderTable([['name', 'kind', 'Ah', 'V', 'description'], ...rows]));
}
