// What the first rows' values settle, where the header is silent or misleads.
import type { Column, Columns } from './choose.js';
import { median, parseNumber, type DecimalMark } from '../values/numbers.js';
import { findUnit, type Unit } from '../values/units.js';

/** The years 1995 to 2064 in a spreadsheet's count of days. */
const SERIAL_DAYS = [35_000, 60_000];
const HIGHEST_CELL_V = 6;

/** An epoch's size tells its unit, and so does a spreadsheet's day number. */
export function impliedTimeUnit(values: number[], isDateColumn: boolean): Unit | undefined {
  const size = median(values);
  if (size > 1e11) return findUnit('time', size > 1e17 ? 'ns' : size > 1e14 ? 'us' : 'ms');
  const step = median(values.map((value, i) => value - values[i - 1]).filter((change) => change > 0));
  const isSerial = size > SERIAL_DAYS[0] && size < SERIAL_DAYS[1] && step < (isDateColumn ? 0.009 : 0.0009);
  return isSerial ? findUnit('time', 'd') : undefined;
}

/** Sets the units that no other reading makes sense of, and drops numbered voltages that are no cells. */
export function inferFromValues(columns: Columns, data: string[][], mark: DecimalMark): void {
  const typical = (column: Column | undefined): number =>
    column ? median(data.map((row) => parseNumber(row[column.index], mark))) * column.unit.scale : NaN;
  const assume = (column: Column | undefined, above: number, unit: Unit | undefined): void => {
    if (column?.unitFrom === 'nobody' && typical(column) > above) column.unit = unit!;
  };
  const { cells, minCell, maxCell, voltage } = columns;
  for (const column of [columns.temperature, columns.ambient]) assume(column, 220, findUnit('temperature', 'K'));
  for (const column of [...cells, minCell, maxCell]) assume(column, 500, findUnit('voltage', 'mV'));
  if (cells.length === 0 && !minCell) return;
  assume(voltage, 2000, findUnit('voltage', 'mV'));

  // A BMS writes zeros or nothing for the inputs that have no cell.
  const used = cells.findLastIndex((column) => typical(column) > 0) + 1;
  if (used > 1) columns.cells = cells.slice(0, used);
  const total_V = columns.cells.reduce((sum_V, column) => sum_V + typical(column), 0);
  // Beside one cell's voltage, they are a cycler's auxiliary inputs.
  const terminal_V = typical(voltage);
  const isOneCell = terminal_V > 1 && terminal_V < HIGHEST_CELL_V;
  if (isOneCell && (used < 2 || !(Math.abs(total_V / terminal_V - 1) < 0.02))) columns.cells = [];
}
