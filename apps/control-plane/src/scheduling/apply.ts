import type { Action } from '#scheduler';
import type { Draft } from '../ledger/draft.js';
import type { JobRecord, SlotRecord } from '../ledger/records.js';
import { hasEnded, isWaiting } from '../ledger/states.js';
import { evict, reserve, start } from '../ledger/transitions.js';

const isRunning = (job: JobRecord | undefined, slot: SlotRecord): job is JobRecord =>
  job?.state === 'running' && slot.state === 'running' && slot.jobId === job.id;

/** Carries out one action of a plan, unless the rows have changed so that it no longer holds. */
export function applyAction(draft: Draft, action: Action): void {
  const slot = draft.slot(action.slot);
  const job = draft.job(action.job);
  if (!slot) return;
  if (action.kind === 'release') {
    if (slot.reservedFor === action.job) reserve(slot, null, null);
    return;
  }
  if (!job || hasEnded(job)) return;
  if (action.kind === 'vacate') {
    const wanted = action.cause === 'hold' ? job.held : job.migration !== null;
    const reason = action.cause === 'hold' ? 'suspended on request' : 'migrating on request';
    if (wanted && isRunning(job, slot)) evict(draft, job, slot, 'save', reason);
    return;
  }
  if (job.held || (slot.reservedFor ?? job.id) !== job.id) return;
  if (action.kind === 'start') {
    if (slot.state === 'free' && isWaiting(job)) start(draft, job, slot, action.build);
  } else if (action.kind === 'reserve') {
    if (slot.state === 'free') reserve(slot, job.id, action.build);
  } else {
    const victim = draft.job(action.victim);
    if (!isRunning(victim, slot)) return;
    reserve(slot, job.id, action.build);
    // The preemptor may be another tenant's, so its id is not for the victim to see.
    evict(draft, victim, slot, 'save', `preempted by a job of priority ${job.priority}`);
  }
}
