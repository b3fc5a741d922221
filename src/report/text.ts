import { printable } from '../files/errors.js';

/** A table for a terminal, in aligned columns. */
export function renderTable(rows: string[][]): string {
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => (row[k] ?? '').length)));
  return rows
    .map((row) =>
      row
        .map((text, k) => text.replaceAll('\n', ' ').padEnd(widths[k]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** A number with fixed decimals, or a dash if it is not known. */
export function fixed(value: number | null | undefined, decimals: number): string {
  return typeof value === 'number' && Number.isFinite(value) ? value.toFixed(decimals) : '-';
}

export function duration(time_s: number): string {
  if (time_s < 600) return `${fixed(time_s, time_s < 60 ? 1 : 0)} s`;
  if (time_s < 7200) return `${fixed(time_s / 60, 0)} min`;
  return time_s < 3 * 86400 ? `${fixed(time_s / 3600, 1)} h` : `${fixed(time_s / 86400, 1)} days`;
}

/** Users' text for HTML or XML, which allow neither control characters nor non-characters. */
export function escapeMarkup(text: string): string {
  return printable(text)
    .replace(/[\uFFFE\uFFFF]/g, '?')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
