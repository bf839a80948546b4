// What must hold after any run. Each check is pure, and returns a sentence for each violation.
import { isDeepStrictEqual } from 'node:util';
import { type ExampleParams, lfsr } from '#examples';
import type { Board, Job, Results } from '#sdk';
import type { Stay } from './rig/trace.js';

/** What a tenant asked for, and what it was told. */
export interface Submission {
  /** Unique, and also its idempotency key. */
  name: string;
  params: ExampleParams;
  /** Set once the service has accepted it. */
  id?: string;
  results?: Results;
  /** A session that was told that it had lost work, and so gave up. */
  rolledBack?: boolean;
}

const UNSEEN_SHARE = 0.05;

type Listed = Pick<Job, 'id' | 'name' | 'state' | 'reason'>;

/** Each submission became exactly one job, which succeeded, and its tenant heard so. */
export function lostJobs(submissions: readonly Submission[], jobs: readonly Listed[]): string[] {
  const byName = new Map<string | null, Listed[]>();
  for (const job of jobs) byName.set(job.name, [...(byName.get(job.name) ?? []), job]);
  return submissions.flatMap(({ name, id, results, rolledBack }) => {
    const found = byName.get(name) ?? [];
    if (id === undefined) return `${name} was never accepted`;
    if (found.length > 1) return `${name} became ${found.length} jobs`;
    const job = found.find((each) => each.id === id);
    if (!job) return `${name} was accepted as ${id}, and is gone`;
    if (job.state !== 'succeeded') return `${name} (${id}) is ${job.state}: ${job.reason ?? ''}`;
    return results || rolledBack ? [] : `${name} (${id}) succeeded, but its tenant never heard`;
  });
}

/** Against the example's software reference. */
export function wrongResults(submissions: readonly Submission[]): string[] {
  return submissions.flatMap(({ name, id = '', params, results }) => {
    const expected = lfsr.expected(params);
    if (!results || isDeepStrictEqual({ ...results }, expected)) return [];
    return `${name} (${id}) gave ${JSON.stringify(results)}, not ${JSON.stringify(expected)}`;
  });
}

/**
 * Once a job's clock has ticked in one stay, it never ticks again in an earlier one. So that a missing
 * trace cannot pass, it must show a load of each `finished` job, and the clocks of most: a board
 * that is killed loses its last moments.
 */
export function doubleRuns(stays: readonly Stay[], finished: readonly string[]): string[] {
  const violations: string[] = [];
  const last = new Map<string, { slot: string; to: number }>();
  const runs = stays.flatMap(({ slot, jobId, ran }) => (ran ? { slot, jobId, ...ran } : []));
  for (const { slot, jobId, from, to } of runs.sort((a, b) => a.from - b.from)) {
    if (jobId === null) {
      violations.push(`the clock of ${slot} ran at ${from}, before any load`);
      continue;
    }
    const other = last.get(jobId);
    if (other && from < other.to) {
      violations.push(`${jobId} ran on ${slot} from ${from}, and on ${other.slot} to ${other.to}`);
    }
    if (!other || to > other.to) last.set(jobId, { slot, to });
  }
  const loaded = new Set(stays.map(({ jobId }) => jobId));
  for (const id of finished) if (!loaded.has(id)) violations.push(`${id} was never loaded`);
  const unseen = finished.filter((id) => !last.has(id)).length;
  if (unseen > finished.length * UNSEEN_SHARE) {
    violations.push(`no clock ever ran for ${unseen} finished jobs`);
  }
  return violations;
}

export interface IdleFleet {
  /** BOARD/SLOT, for each slot that an agent offers. */
  offered: readonly string[];
  /** As the control plane lists them once every job has ended. */
  boards: readonly Pick<Board, 'name' | 'slots'>[];
  /** The slots of operations that are still pending. */
  pending: readonly string[];
  /** The slots that then took a new job, all at the same time. */
  refilled: readonly string[];
}

export function leakedSlots({ offered, boards, pending, refilled }: IdleFleet): string[] {
  const listed = new Map(
    boards.flatMap(({ name, slots }) => slots.map((slot) => [`${name}/${slot.name}`, slot])),
  );
  return offered.flatMap((id) => {
    const slot = listed.get(id);
    if (!slot) return `${id} is not listed`;
    if (slot.state !== 'free') return `${id} is ${slot.state}`;
    if (slot.jobId) return `${id} still holds ${slot.jobId}`;
    if (slot.reservedFor) return `${id} is still reserved for ${slot.reservedFor}`;
    if (pending.includes(id)) return `${id} still has an operation pending`;
    return refilled.includes(id) ? [] : `${id} looks free, but took no new job`;
  });
}
