import { HotseatError } from '#errors';
import type { OnPreempt, Results } from '#jobfile';
import { jobStateFromWire, type JobStateName, resultsFromWire, wire } from '#protocol/client';
import { present } from './connection.js';

export type JobState = JobStateName;

export interface Job {
  id: string;
  state: JobState;
  /** Where it runs, or last ran. */
  board: string | null;
  slot: string | null;
  /** How often it has lost its slot before finishing: preempted, suspended or migrated. */
  preemptions: number;
  results: Results;
  /** Why it waits, or why it failed. */
  reason: string | null;
  name: string | null;
  tenant: string;
  design: string;
  designDigest: string;
  priority: number;
  /** As of its last save, or its end. */
  cycles: number;
  session: boolean;
  /** Suspended on request: it stays off the board until it is resumed. */
  held: boolean;
  /** A migration was asked for, and the job does not yet run in its new slot. */
  migrating: boolean;
  onPreempt: OnPreempt;
  /** The most that it may run for; null for no limit. */
  timeoutSeconds: number | null;
  /** Time spent running, in all its slots together. */
  runSeconds: number;
  /** It waits because it cannot run on the fleet as it is, not because the fleet is busy. */
  unschedulable: boolean;
  /** An idle session that is off the board until its next call. */
  asleep: boolean;
  /** How often it has lost work, and gone back to a snapshot or to the beginning. */
  rollbacks: number;
  submittedAt: Date;
  startedAt: Date | null;
  finishedAt: Date | null;
}

export interface JobEvent {
  /** Counts from 1 within the job, without gaps. */
  sequence: number;
  jobId: string;
  /** Such as `started`, `saved` or `resumed`. Expect more kinds in later releases. */
  kind: string;
  /** The job's state after the event. */
  state: JobState;
  board: string | null;
  slot: string | null;
  message: string;
  at: Date;
}

/** A job failed or was cancelled. Its code is `job-failed`. */
export class JobFailedError extends HotseatError {
  constructor(readonly job: Job) {
    super(
      'job-failed',
      `job ${job.id} ended as ${job.state}: ${job.reason ?? 'no reason was given'}`,
    );
  }
}

export const hasEnded = ({ state }: { state: JobState }): boolean =>
  state === 'succeeded' || state === 'failed' || state === 'cancelled';

const ON_PREEMPT: Partial<Record<wire.OnPreempt, OnPreempt>> = {
  [wire.OnPreempt.RESTART]: 'restart',
  [wire.OnPreempt.NEVER]: 'never',
};

export function jobOf(response: { job?: wire.Job }): Job {
  const { id, state, ...job } = present(response.job);
  return {
    id,
    state: present(jobStateFromWire(state)),
    ...job,
    board: job.board || null,
    slot: job.slot || null,
    results: resultsFromWire(job.results),
    reason: job.reason || null,
    name: job.name || null,
    onPreempt: ON_PREEMPT[job.onPreempt] ?? 'save',
    timeoutSeconds: job.timeoutSeconds || null,
    submittedAt: present(job.submittedAt),
    startedAt: job.startedAt ?? null,
    finishedAt: job.finishedAt ?? null,
  };
}

export function eventOf(response: wire.WatchJobResponse): JobEvent {
  const event = present(response.event);
  return {
    ...event,
    state: present(jobStateFromWire(event.state)),
    board: event.board || null,
    slot: event.slot || null,
    at: present(event.at),
  };
}
