import type { Cell } from './schema.js';

/** A cell file's text: indented, with each row of numbers on one line. */
export function cellFileText(cell: Cell): string {
  const rowOfNumbers = /\[\n[-+\d.e,\s]+\]/g;
  return `${JSON.stringify(cell, null, 2).replace(rowOfNumbers, (row) => row.replace(/\s+/g, '').replaceAll(',', ', '))}\n`;
}
