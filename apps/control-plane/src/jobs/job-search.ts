import { MAX as LAST_ID, validate as isUuid } from 'uuid';
import { JobState } from '../database/generated/client.js';
import { hasEnded } from '../ledger/states.js';

export interface JobFilter {
  /** All, if empty. */
  states: JobState[];
  tenantId?: string;
  design?: string;
  board?: string;
  search?: string;
}

type Bind = (value: unknown) => string;

/** Part of an id, and too long to match many by chance. */
const ID_FRAGMENT = /^[0-9a-f-]{6,}$/i;

function matching(search: string, bind: Bind): string {
  if (isUuid(search)) return `id = ${bind(search)}`;
  const columns = ['name', '"designName"', ...(ID_FRAGMENT.test(search) ? ['id::text'] : [])];
  const pattern = bind(`%${search.replace(/[\\%_]/g, '\\$&')}%`);
  const tests = columns.map((column) => `${column} ILIKE ${pattern}`);
  return `(${tests.join(' OR ')})`;
}

/** The indexed column to read by, and the values of it that the filter allows, as an SQL array. */
function pathOf({ states, tenantId, design, board }: JobFilter, bind: Bind) {
  const byState = () => ({
    column: 'state',
    keys: `${bind(states.length > 0 ? states : Object.values(JobState))}::"JobState"[]`,
  });
  // Unfinished jobs are few, however many are stored.
  if (states.length > 0 && !states.some((state) => hasEnded({ state }))) return byState();
  if (board) {
    const keys = `ARRAY(SELECT id FROM slots WHERE "boardName" = ${bind(board)})`;
    return { column: '"slotId"', keys };
  }
  if (design) return { column: '"designName"', keys: `ARRAY[${bind(design)}::text]` };
  return tenantId || states.length > 0 ? byState() : undefined;
}

/**
 * SQL for the ids of the newest jobs that match. It reads a page's worth from the end of an index
 * for each state or slot, and merges those. The key is given as a range, because with an equality
 * Postgres may choose to walk all jobs by id, in the hope of meeting enough of them early.
 */
export function newestJobs(filter: JobFilter, take: number, after: string = LAST_ID) {
  const values: unknown[] = [take, after];
  const bind: Bind = (value) => `$${values.push(value)}`;
  const { states, tenantId, design, board, search } = filter;
  const path = pathOf(filter, bind);
  const conditions = [
    path ? `${path.column} >= key AND (${path.column}, id) < (key, $2::uuid)` : 'id < $2',
    tenantId && `"tenantId" = ${bind(tenantId)}`,
    path?.column !== 'state' && states.length > 0 && `state = ANY(${bind(states)})`,
    path?.column !== '"designName"' && design && `"designName" = ${bind(design)}`,
    path?.column !== '"slotId"' && board && `split_part("slotId", '/', 1) = ${bind(board)}`,
    search && matching(search, bind),
  ];
  const jobs = `SELECT id FROM jobs WHERE ${conditions.filter(Boolean).join(' AND ')}`;
  const source = path
    ? `SELECT DISTINCT id FROM unnest(${path.keys}) key,
       LATERAL (${jobs} ORDER BY ${path.column} DESC, id DESC LIMIT $1) newest`
    : jobs;
  return { text: `${source} ORDER BY id DESC LIMIT $1`, values };
}
