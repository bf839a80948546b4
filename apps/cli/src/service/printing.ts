import { fields, type JsonOption } from '../output.js';

type Cell = string | number | null;

/** Control characters, and the marks that reorder text. */
const UNPRINTABLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Users' text, unable to drive the terminal. The escapes are JSON's, so JSON stays JSON. */
export const printable = (text: string): string =>
  text.replace(UNPRINTABLE, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** As `report`, for what the service returns, where any text may be another user's. */
export function print(options: JsonOption, value: unknown, text: () => string): void {
  console.log(options.json ? printable(JSON.stringify(value)) : text());
}

const cellText = (cell: Cell): string => printable(String(cell ?? ''));

export const details = (rows: Record<string, Cell>): string =>
  fields(
    Object.fromEntries(Object.entries(rows).map(([key, cell]) => [printable(key), cellText(cell)])),
  );

/** Aligned columns without rules, so that `grep` and `awk` work on them. */
export function columns(head: string[], rows: Cell[][]): string {
  const lines = [head.map((title) => title.toUpperCase()), ...rows].map((row) =>
    row.map((cell) => cellText(cell) || '-'),
  );
  const widths = head.map((_, at) =>
    lines.reduce((most, line) => Math.max(most, line[at].length), 0),
  );
  return lines
    .map((line) =>
      line
        .map((cell, at) => cell.padEnd(widths[at]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export const timeText = (time: Date | null): string | null =>
  time && time.toISOString().replace(/\.\d+Z$/, 'Z');
