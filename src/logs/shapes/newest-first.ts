import type { ByteSource } from '../bytes/source.js';
import { Shelf, type Place } from './shelf.js';
import { withoutHoles, type RowBatch, type Table } from './table.js';

/** The table with its data in reverse. The first `headerRows` stay where they are. */
export async function oldestFirst(source: ByteSource, table: Table, headerRows: number): Promise<Table> {
  const shelf = new Shelf<RowBatch>(source.newScratch());
  const header: RowBatch = { rows: [], lines: [] };
  const places: Place[] = [];
  for await (const { rows, lines, skipped, isUnterminated } of table.batches(true)) {
    const above = headerRows - header.rows.length;
    header.rows.push(...rows.slice(0, above));
    header.lines.push(...lines.slice(0, above));
    // JSON would turn the holes in a row into nulls.
    const data = rows.slice(above).map(withoutHoles);
    const batch = { rows: data.reverse(), lines: lines.slice(above).reverse(), skipped };
    places.push(shelf.put({ ...batch, isUnterminated: isUnterminated && data.length === 1 }));
  }
  places.reverse();
  return {
    ...table,
    notes: [...(table.notes ?? []), 'rows: the newest come first, so they are read from the end'],
    async *batches() {
      yield header;
      for (const place of places) yield shelf.get(place);
    },
  };
}
