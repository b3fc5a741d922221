// Of a table with the rows of several batteries, those of one.
import { InputError } from '../../files/errors.js';
import { batteryFlags, SeveralBatteries } from '../columns/batteries.js';
import type { OwnerColumn } from '../columns/owner.js';
import { LIMITS } from '../limits.js';
import type { Table } from './table.js';

/** A label with fewer rows is a damaged one. */
const FEWEST_ROWS = 3;
const AS_ONE = "If the rows are all one battery's, pass --column battery=none.";

const ownerOf = (row: string[], { index }: OwnerColumn): string => (row[index] ?? '').trim();

/** From the whole table, since one battery's rows may follow all of another's. */
async function ownersIn(name: string, table: Table, headerRows: number, column: OwnerColumn): Promise<string[]> {
  const counts = new Map<string, number>();
  let toSkip = headerRows;
  for await (const { rows, lines } of table.batches(false, new Set([column.index, ...column.currents]))) {
    for (const [i, row] of rows.entries()) {
      const owner = ownerOf(row, column);
      const hasCurrent = column.currents.some((index) => /^\W*\d/.test(row[index] ?? ''));
      if (toSkip-- > 0 || owner === '' || !hasCurrent) continue;
      counts.set(owner, (counts.get(owner) ?? 0) + 1);
      if (counts.size <= LIMITS.batteries && owner.length <= LIMITS.signalCharacters) continue;
      throw new InputError(
        `${name} line ${lines[i]}: "${column.title}" names over ${LIMITS.batteries} batteries, or one in over ` +
          `${LIMITS.signalCharacters} characters. Export fewer. ${AS_ONE}`,
      );
    }
  }
  return [...counts].filter(([, count]) => count >= FEWEST_ROWS).map(([owner]) => owner);
}

/** Nothing if the rows are all of one battery. Throws if there are several, and none of them is `wanted`. */
export async function rowsOfOneBattery(
  name: string,
  table: Table,
  headerRows: number,
  column: OwnerColumn,
  wanted: string | undefined,
): Promise<Table | undefined> {
  const owners = await ownersIn(name, table, headerRows, column);
  const isThere = wanted !== undefined && owners.includes(wanted);
  if (owners.length < 2 && !isThere) return undefined;
  const finding = `${name}: it holds the rows of ${owners.length} batteries, told apart by "${column.title}"`;
  const remedy = `Choose one with ${batteryFlags(owners)}.`;
  if (wanted === undefined) throw new SeveralBatteries(`${finding}. ${remedy} ${AS_ONE}`, owners);
  if (!isThere) throw new InputError(`${finding}, and none is "${wanted}". ${remedy}`);
  return {
    ...table,
    notes: [...(table.notes ?? []), `battery: "${wanted}", of the ${owners.length} that "${column.title}" names`],
    async *batches(isLastPass, columns) {
      let toSkip = headerRows;
      for await (const batch of table.batches(isLastPass, columns && new Set([...columns, column.index]))) {
        const isKept = batch.rows.map((row) => toSkip-- > 0 || ownerOf(row, column) === wanted);
        yield {
          ...batch,
          rows: batch.rows.filter((_, i) => isKept[i]),
          lines: batch.lines.filter((_, i) => isKept[i]),
          isUnterminated: batch.isUnterminated && isKept.at(-1),
        };
      }
    },
  };
}
