/**
 * Reads a trace of jobs from CSV as spreadsheets save it, in any locale. What it cannot read for
 * certain it refuses, with the line, the value and the fix.
 */
export type { DecimalMark } from './numbers.js';
export { MAX_TRACE_BYTES, readTrace } from './trace.js';
