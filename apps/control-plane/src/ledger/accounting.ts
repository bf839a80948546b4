import type { Draft } from './draft.js';
import type { JobRecord, UsageRecord } from './records.js';

const HOUR_MS = 3_600_000;

/** A stretch of time in a slot, cut at each full hour. */
export function byHour(tenantId: string, from: number, to: number): UsageRecord[] {
  const rows: UsageRecord[] = [];
  for (let hour = from - (from % HOUR_MS); hour < to; hour += HOUR_MS) {
    const slotMs = Math.min(to, hour + HOUR_MS) - Math.max(from, hour);
    if (slotMs > 0) rows.push({ tenantId, hour: new Date(hour).toISOString(), slotMs });
  }
  return rows;
}

/** One row for each tenant and hour, in the order in which every replica locks them. */
export function summed(rows: UsageRecord[]): UsageRecord[] {
  const sums = new Map<string, UsageRecord>();
  for (const row of rows) {
    const key = row.hour + row.tenantId;
    sums.set(key, { ...row, slotMs: row.slotMs + (sums.get(key)?.slotMs ?? 0) });
  }
  return [...sums].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, row]) => row);
}

/** Books the time that `job` has run since it was last charged. */
export function charge(draft: Draft, job: JobRecord, next: 'goes on' | 'stops'): void {
  if (job.chargedAt !== null) {
    const rows = byHour(job.tenantId, Date.parse(job.chargedAt), Date.parse(draft.now));
    draft.added.usage.push(...rows);
    job.runMs += rows.reduce((sum, { slotMs }) => sum + slotMs, 0);
  }
  job.chargedAt = next === 'goes on' ? draft.now : null;
}
