// When a failed operation is tried again, and what happens when it is not.
import { hasCode, type HotseatError } from '#errors';
import { storable } from '../database/names.js';
import { wentUnanswered } from '../fleet/agent-links.js';
import type { Draft } from '../ledger/draft.js';
import type { JobRecord, SlotRecord } from '../ledger/records.js';
import { endOperation, evict, lose, terminate } from '../ledger/transitions.js';

const TRIES = 3;
const FIRST_BACKOFF_MS = 100;
const MAX_BACKOFF_MS = 5000;

/** Giving up a save loses work, so it is waited for longer than a load. */
const LEASES_OF_PATIENCE: Partial<Record<SlotRecord['state'], number>> = {
  saving: 4,
  checkpointing: 4,
};
/** Above the margin at which a lease expires, so that a silent board is found to be so first. */
const PATIENCE_MARGIN = 1.25;
const FAILURES_TO_QUARANTINE = 3;
/** A build that no slot can load must not put the whole fleet in quarantine. */
const MAX_FAILED_STARTS = 5;

export const backoffMs = (failures: number): number =>
  Math.min(FIRST_BACKOFF_MS * 2 ** (failures - 1), MAX_BACKOFF_MS);

/** Errors that would recur in any slot. */
const isJobsFault = (error: HotseatError): boolean =>
  hasCode(error, 'corrupt', 'invalid-input', 'unsupported', 'too-large', 'refused', 'job-failed');

export interface Failure {
  error: HotseatError;
  failures: number;
  /** Since the operation was recorded, by the database's clock. */
  ageMs: number;
}

export function isHopeless(
  slot: SlotRecord,
  { error, failures, ageMs }: Failure,
  leaseMs: number,
): boolean {
  // The job's state is intact in its slot, and the port may be free again soon.
  const awaitsPort = slot.state === 'saving' && slot.portFault !== '' && hasCode(error, 'device');
  if (slot.state !== 'clearing' && !wentUnanswered(error) && !awaitsPort)
    return isJobsFault(error) || failures >= TRIES;
  // A clear raises the slot's fence. A lease later its agent has either heard of that, or stopped.
  const patience = leaseMs * PATIENCE_MARGIN * (LEASES_OF_PATIENCE[slot.state] ?? 1);
  // Time in which the control plane was down, and tried nothing, does not count.
  let tried = 0;
  for (let failure = 1; failure < failures && tried <= patience; failure++)
    tried += backoffMs(failure);
  return Math.min(tried, ageMs) > patience;
}

export function giveUp(
  draft: Draft,
  slot: SlotRecord,
  job: JobRecord | undefined,
  { error, quarantineMs }: { error: HotseatError; quarantineMs: number },
): void {
  const message = storable(error.message).replace(/\.$/, '');
  const loading = slot.state === 'loading';
  // An unhealthy board is closed already, and opens again as soon as its port answers.
  if (!isJobsFault(error) && !slot.portFault) {
    slot.failures += 1;
    slot.lastError = message;
    if (slot.failures >= FAILURES_TO_QUARANTINE) slot.quarantinedUntil = draft.after(quarantineMs);
  }
  endOperation(draft, slot, { state: 'failed', error: message });
  // Tenants are not told the addresses of agents.
  const cause = wentUnanswered(error) ? 'its agent did not answer' : message;
  if (!job || slot.state === 'clearing') {
    lose(draft, slot, 'offline', `slot ${slot.id} could not be cleared: ${cause}`);
    return;
  }
  const reason = `the ${loading ? 'load into' : 'save from'} ${slot.id} failed: ${cause}`;
  if (loading && !wentUnanswered(error) && !slot.portFault) job.failedStarts += 1;
  if (loading && (isJobsFault(error) || job.failedStarts >= MAX_FAILED_STARTS)) {
    terminate(draft, job, { state: 'failed', reason });
  } else {
    evict(draft, job, slot, 'clear', reason);
  }
}
