import { Buffer, isUtf8 } from 'node:buffer';
import { decodeText } from '#document';
import { HotseatError } from '#errors';
import type { TraceJob } from '#scheduler';
import { type DecimalMark, marksShownBy, type Readings, readingsOf } from './numbers.js';
import { faultAt, gist, quoted, readTable, REQUIRED, type Row } from './table.js';

export const MAX_TRACE_BYTES = 64 << 20;

type Numeric = (typeof REQUIRED)[number];

/** Leaves room for Unix times in seconds, and catches those in milliseconds. */
const LATEST_SUBMIT = 1e10;
const LONGEST_DURATION = 1e9;
const HIGHEST_PRIORITY = 2 ** 31 - 1;

const RULES: Record<Numeric, { holds: (value: number) => boolean; fix: string }> = {
  submit: {
    holds: (value) => value >= 0 && value <= LATEST_SUBMIT,
    fix: `Give seconds since any fixed moment, from 0 to ${LATEST_SUBMIT}`,
  },
  duration: {
    holds: (value) => value >= 0 && value <= LONGEST_DURATION,
    fix: `Give seconds, from 0 to ${LONGEST_DURATION}`,
  },
  priority: {
    holds: (value) => Number.isInteger(value) && Math.abs(value) <= HIGHEST_PRIORITY,
    fix: 'Give a whole number of up to nine digits; higher is more urgent',
  },
};

const WORKBOOK_SIGNATURES = ['504b0304', 'd0cf11e0'];
const BYTE_ORDER_MARK = /^(efbbbf|fffe|feff)/;

/** Text in a code page is now and then valid UTF-8 by chance, but never for the most part. */
function isDamagedUtf8(bytes: Uint8Array): boolean {
  const beyondAscii = new TextDecoder().decode(bytes).replace(/\p{ASCII}+/gu, '');
  return beyondAscii.replaceAll('\ufffd', '').length > 0.75 * beyondAscii.length;
}

/**
 * Names only tell tenants and designs apart, and any code page keeps different names different.
 * So a wrong guess at the page can misspell a name in the report, but changes no figure.
 */
function decode(bytes: Uint8Array, name: string): { text: string; warnings: string[] } {
  const start = Buffer.from(bytes.subarray(0, 4)).toString('hex');
  if (WORKBOOK_SIGNATURES.includes(start)) {
    throw new HotseatError('unsupported', `${name} is a workbook or an archive. Save it as CSV.`);
  }
  if (isUtf8(bytes) || bytes.includes(0) || BYTE_ORDER_MARK.test(start) || isDamagedUtf8(bytes)) {
    return { text: decodeText(bytes, name), warnings: [] };
  }
  return {
    text: decodeText(Buffer.from(Buffer.from(bytes).toString('latin1')), name),
    warnings: [
      'The trace is not Unicode, so its names are read as Latin-1. If they look wrong, save it as UTF-8.',
    ],
  };
}

/** Such names may be two tenants or one that was mistyped, and only the user knows which. */
function lookAlikes(jobs: TraceJob[], rows: Row[]): string[] {
  const spellings = new Map<string, string>();
  for (const [index, { tenant }] of jobs.entries()) {
    const key = gist(tenant);
    const first = spellings.get(key) ?? tenant;
    spellings.set(key, first);
    if (first === tenant) continue;
    return [
      `Line ${rows[index].line}: ${quoted(tenant)} and ${quoted(first)} count as two tenants. If they are one, spell them alike.`,
    ];
  }
  return [];
}

/** What settles a cell such as `1,234`, which is a number under both conventions. */
function markFor(cell: string, shown: DecimalMark[], delimiter: string): DecimalMark | undefined {
  if (shown.length > 0) return shown.length === 1 ? shown[0] : undefined;
  // Where commas part the cells, the decimal mark is the point.
  return delimiter === ',' && cell.includes('.') ? 'point' : undefined;
}

/** The jobs of a CSV file, in its order. `decimal` overrides what the file shows of its mark. */
export function readTrace(
  bytes: Uint8Array,
  name: string,
  decimal?: DecimalMark,
): { jobs: TraceJob[]; warnings: string[] } {
  const { text, warnings } = decode(bytes, name);
  const { delimiter, rows } = readTable(text, name);
  if (rows.length === 0) {
    throw new HotseatError('invalid-input', `${name} has no jobs. Add a row for each job.`);
  }
  const seconds = (cell: string): Readings => readingsOf(cell.replace(/ ?s$/, ''));
  const readings = rows.map((row) => ({
    submit: seconds(row.submit),
    duration: seconds(row.duration),
    priority: readingsOf(row.priority),
  }));
  const shown = marksShownBy(readings.flatMap((row) => Object.values(row)));

  const valueOf = (row: Row, column: Numeric, both: Readings): number => {
    const cell = row[column];
    const refuse = (fault: string): never => {
      throw faultAt(name, row.line, `${column} ${cell ? `${quoted(cell)} ` : ''}${fault}`);
    };
    const { holds, fix } = RULES[column];
    if (cell === '') refuse(`is empty. ${fix}, or remove the row`);
    const { point, comma } = both;
    let value = Number.isNaN(point) ? comma : point;
    if (decimal) value = both[decimal];
    else if (point !== comma && !Number.isNaN(point + comma)) {
      const mark =
        markFor(cell, shown, delimiter) ??
        refuse(
          `is ${point} with a decimal point and ${comma} with a decimal comma. Say which with --decimal point or --decimal comma`,
        );
      value = both[mark];
    }
    if (Number.isNaN(value)) {
      refuse(`is not a number${decimal ? ` with a decimal ${decimal}` : ''}. ${fix}`);
    }
    return holds(value) ? value : refuse(`is not allowed. ${fix}`);
  };

  const jobs = rows.map((row, index) => ({
    submit: valueOf(row, 'submit', readings[index].submit),
    duration: valueOf(row, 'duration', readings[index].duration),
    priority: valueOf(row, 'priority', readings[index].priority),
    tenant: row.tenant.normalize() || 'default',
    design: row.design.normalize() || 'default',
  }));
  return { jobs, warnings: [...warnings, ...lookAlikes(jobs, rows)] };
}
