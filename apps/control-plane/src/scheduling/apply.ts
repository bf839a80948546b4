import type { Action } from '#scheduler';
import type { Draft } from '../ledger/draft.js';
import type { JobRecord, SlotRecord } from '../ledger/records.js';
import { hasEnded, isWaiting } from '../ledger/states.js';
import { evict, isOpen, order, reserve, start, terminate } from '../ledger/transitions.js';

type Eviction = Extract<Action, { kind: 'evict' }>;

const wantsSlot = (job: JobRecord | undefined): job is JobRecord =>
  job !== undefined && !hasEnded(job) && !job.held && !job.asleep;

function applyEviction(draft: Draft, job: JobRecord, slot: SlotRecord, action: Eviction): boolean {
  const { successor, how, cause } = action;
  if (cause === 'drain' && slot.drainBy === null) return false;
  if (successor) {
    const reservable = isOpen(draft, slot) && (slot.reservedFor ?? successor.job) === successor.job;
    if (!reservable || !wantsSlot(draft.job(successor.job))) return false;
    reserve(slot, successor.job, successor.build);
  }

  if (cause === 'idle') job.asleep = true;
  if (how === 'restart') job.preemptions += 1;
  evict(draft, job, slot, how === 'save' ? 'save' : 'clear', action.reason);
  return true;
}

/**
 * Carries out one action of a plan. Returns false, having done nothing, if the rows have changed
 * since the plan was made so that the action may no longer hold.
 */
export function applyAction(draft: Draft, action: Action, jobVersion: number | undefined): boolean {
  const slot = draft.slot(action.slot);
  const job = draft.job(action.job);
  if (action.kind === 'release') {
    if (slot?.reservedFor !== action.job) return false;
    reserve(slot, null, null);
    return true;
  }
  if (!slot || !job || job.version !== jobVersion) return false;
  if (action.kind === 'start' || action.kind === 'reserve') {
    if (!isOpen(draft, slot) || !wantsSlot(job) || (slot.reservedFor ?? job.id) !== job.id)
      return false;
    const coming = slot.state === 'saving' || slot.state === 'clearing';
    if (slot.state === 'free' && isWaiting(job)) start(draft, job, slot, action.build);
    else if (action.kind === 'reserve' && (coming || slot.state === 'free'))
      reserve(slot, job.id, action.build);
    else return false;
    return true;
  }
  if (job.state !== 'running' || slot.state !== 'running' || slot.jobId !== job.id) return false;
  if (action.kind === 'evict') return applyEviction(draft, job, slot, action);
  if (action.kind === 'checkpoint') order(draft, slot, 'checkpoint');
  else
    terminate(draft, job, {
      state: 'failed',
      reason: `timed out after running for ${job.timeoutMs / 1000} s`,
    });
  return true;
}
