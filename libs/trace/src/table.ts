import { CsvError, parse } from 'csv-parse/sync';
import { HotseatError } from '#errors';

export const REQUIRED = ['submit', 'duration', 'priority'] as const;
const COLUMNS = [...REQUIRED, 'tenant', 'design'] as const;
type Column = (typeof COLUMNS)[number];

/** A cell that the file does not have is empty. */
export type Row = Record<Column, string> & { line: number };

const MAX_ROWS = 500_000;
const DELIMITERS = [',', ';', '\t', '|'];
const LINES_ABOVE_HEADER = 100;
const LONGEST_HEADER = 20_000;
const SEPARATOR_LINE = /^"?sep=(.)/i;
const LENIENT = { relax_column_count: true, relax_quotes: true, record_delimiter: '\n' };

/** Seconds are the only unit that a heading may name: `duration (ms)` is not a duration. */
const HEADINGS: Record<Column, RegExp> = {
  submit: /^submit(ted)?(time|at)?(in)?(s|secs?|seconds?)?$/,
  duration: /^duration(in)?(s|secs?|seconds?)?$/,
  priority: /^priority$/,
  tenant: /^tenant(name|id)?$/,
  design: /^design(name|id)?$/,
};

export function quoted(cell: string): string {
  const shown = JSON.stringify(cell.length > 40 ? `${cell.slice(0, 40)}…` : cell);
  return shown.replace(/[\p{Cc}\p{Cf}]/gu, '\ufffd');
}

export const faultAt = (name: string, line: number, fault: string): HotseatError =>
  new HotseatError('invalid-input', `${name}, line ${line}: ${fault}.`);

/** A space before an opening quote leaves the quotes in the cell. */
const tidy = (cell: string): string =>
  cell
    .replace(/[\u200b\ufeff]/g, '')
    .trim()
    .replace(/^"(.*)"$/, '$1');

/** A name without its case, accents, spacing and punctuation. */
export const gist = (name: string): string =>
  name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

function columnOf(heading: string): Column | undefined {
  const key = gist(heading);
  return COLUMNS.find((column) => HEADINGS[column].test(key));
}

interface Header {
  line: number;
  offset: number;
  delimiter: string;
  cells: string[];
  missing: Column[];
}

function firstRecord(text: string, delimiter: string): string[] {
  try {
    return parse(text, { ...LENIENT, delimiter, to: 1 }).at(0) ?? [];
  } catch {
    // A title may hold a stray quote.
    return [];
  }
}

/** The header is the first row that names the required columns, under any delimiter. */
function findHeader(text: string, name: string): Header {
  const declared = SEPARATOR_LINE.exec(text)?.[1];
  const delimiters = declared ? [declared, ...DELIMITERS] : DELIMITERS;
  let nearest: Header | undefined;
  let offset = 0;
  for (const [index, { length }] of text.split('\n', LINES_ABOVE_HEADER + 1).entries()) {
    for (const delimiter of delimiters) {
      const cells = firstRecord(text.slice(offset, offset + LONGEST_HEADER), delimiter).map(tidy);
      const named = cells.map(columnOf);
      const missing = REQUIRED.filter((column) => !named.includes(column));
      const header = { line: index + 1, offset, delimiter, cells, missing };
      if (missing.length === 0) return header;
      if (missing.length < (nearest?.missing ?? REQUIRED).length) nearest = header;
    }
    offset += length + 1;
  }
  const fix = 'Head the columns submit, duration (both in seconds) and priority';
  if (!nearest) throw new HotseatError('invalid-input', `${name} has no header row. ${fix}.`);
  const found = nearest.cells.slice(0, 12).map(quoted).join(', ');
  const missing = nearest.missing.join(' or ');
  throw faultAt(name, nearest.line, `the header has no ${missing} column, only ${found}. ${fix}`);
}

function positionsIn({ cells, line }: Header, name: string): Record<Column, number> {
  const named = cells.map(columnOf);
  const positions = COLUMNS.map((column) => {
    const [first, last] = [named.indexOf(column), named.lastIndexOf(column)];
    if (first === last) return [column, first];
    const both = `columns ${first + 1} and ${last + 1} are both headed ${column}`;
    throw faultAt(name, line, `${both}. Rename or remove one`);
  });
  return Object.fromEntries(positions) as Record<Column, number>;
}

interface Line {
  line: number;
  cells: string[];
}

function linesBelow(header: Header, text: string, name: string): Line[] {
  const lines: Line[] = [];
  const heading = header.cells.join('\n');
  let line = header.line;
  const keep = (record: string[]): null => {
    const cells = record.map(tidy);
    const filled = cells.filter(Boolean).length;
    const comment = filled === 1 && cells[0].startsWith('#');
    if (filled > 0 && !comment && cells.join('\n') !== heading) lines.push({ line, cells });
    line += record.join('').split('\n').length;
    if (lines.length <= MAX_ROWS) return null;
    throw new HotseatError('too-large', `${name} has over ${MAX_ROWS} jobs. Replay a part of it.`);
  };
  try {
    parse(text.slice(header.offset), { ...LENIENT, delimiter: header.delimiter, on_record: keep });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw faultAt(name, line, 'a cell opens a quote that is never closed. Close or remove it');
  }
  return lines;
}

/** A delimiter inside an unquoted cell, as in `1,5`, shifts the cells after it to other columns. */
function checkWidths({ cells: headings, delimiter }: Header, lines: Line[], name: string): void {
  const width = headings.length;
  const mayEndEmpty = !REQUIRED.some((column) => column === columnOf(headings[width - 1]));
  // A delimiter at the end of every row is a habit of the writer, and shifts nothing.
  const uneven = lines.some(({ cells }) => cells.length !== lines[0].cells.length);
  const shifted = lines.find(
    ({ cells }) =>
      cells.length > width && ((uneven && mayEndEmpty) || cells.slice(width).some(Boolean)),
  );
  if (!shifted) return;
  throw faultAt(
    name,
    shifted.line,
    `${quoted(shifted.cells.join(delimiter))} has ${shifted.cells.length} cells, and the header ${width}. Put quotes around a cell that holds ${quoted(delimiter)}, or give each column a heading`,
  );
}

/** The rows below the header, without empty ones, comments and repeats of the header. */
export function readTable(text: string, name: string): { delimiter: string; rows: Row[] } {
  const header = findHeader(text, name);
  const at = positionsIn(header, name);
  const lines = linesBelow(header, text, name);
  checkWidths(header, lines, name);
  const rows = lines.map(({ line, cells }) => ({
    line,
    submit: cells[at.submit] ?? '',
    duration: cells[at.duration] ?? '',
    priority: cells[at.priority] ?? '',
    tenant: cells[at.tenant] ?? '',
    design: cells[at.design] ?? '',
  }));
  return { delimiter: header.delimiter, rows };
}
