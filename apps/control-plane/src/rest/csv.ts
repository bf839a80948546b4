import { stringify } from 'csv-stringify/sync';

/** RFC 4180. Text that a spreadsheet would take for a formula gets a leading apostrophe. */
export const toCsv = <Row extends object>(columns: (keyof Row & string)[], rows: Row[]): string =>
  stringify(rows, {
    columns,
    header: true,
    escape_formulas: true,
    record_delimiter: 'windows',
    quoted_match: /[\r\n]/,
    cast: { date: (date) => date.toISOString() },
  });
