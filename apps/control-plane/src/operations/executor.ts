import { Injectable } from '@nestjs/common';
import { hasCode, HotseatError, messageOf } from '#errors';
import { Database } from '../database/database.js';
import { storable } from '../database/names.js';
import type { Draft } from '../ledger/draft.js';
import { Ledger } from '../ledger/ledger.js';
import type { JobRecord, SlotRecord } from '../ledger/records.js';
import { endOperation, evict, REDELIVERY_MS, terminate } from '../ledger/transitions.js';
import { Log } from '../runtime/log.js';
import { Orders, type Completion } from './orders.js';
import type { Delivery } from './queue.js';

/** For an agent that answers with an error. One that does not answer is the lease's business. */
const MAX_FAILURES = 3;
const MAX_FAILED_STARTS = 3;
const FIRST_BACKOFF_MS = 100;
const MAX_BACKOFF_MS = 5000;

/** Errors that would recur in any slot. */
const isJobsFault = (error: unknown): boolean =>
  hasCode(error, 'corrupt', 'invalid-input', 'unsupported', 'too-large', 'refused', 'job-failed');

function giveUp(draft: Draft, slot: SlotRecord, job: JobRecord, error: unknown): void {
  const loading = slot.state === 'loading';
  const reason = `the ${loading ? 'load into' : 'save from'} ${slot.id} failed: ${messageOf(error)}`;
  endOperation(draft, slot, { state: 'failed', error: storable(messageOf(error)) });
  if (loading) job.failedStarts += 1;
  if (loading && (isJobsFault(error) || job.failedStarts >= MAX_FAILED_STARTS)) {
    terminate(draft, job, { state: 'failed', reason });
  } else {
    evict(draft, job, slot, 'clear', reason);
  }
}

/** Carries out one operation, however often it is delivered. */
@Injectable()
export class Executor {
  constructor(
    private readonly database: Database,
    private readonly ledger: Ledger,
    private readonly orders: Orders,
    private readonly log: Log,
  ) {}

  /** Returns how long to wait before the next try, if there is to be one. */
  async execute(delivery: Delivery): Promise<number | undefined> {
    const current = await this.ifCurrent(delivery, (_draft, slot, job) => ({ slot, job }));
    if (!current) return undefined;
    let completion: Completion;
    try {
      completion = await this.orders.give(current.slot, current.job);
    } catch (error) {
      if (!(error instanceof HotseatError)) throw error;
      return this.failed(delivery, current.slot, error);
    }
    const idle = await this.ifCurrent(delivery, (draft, slot, job) => {
      completion.record(draft, slot, job);
      return slot.operationId === null;
    });
    // Only frees the agent's copy of a snapshot, as the slot's next order would.
    if (idle) completion.confirm?.().catch(() => undefined);
    return undefined;
  }

  /** Runs `change` unless the operation has ended, or a newer one has taken its place. */
  private ifCurrent<T>(
    { operationId, slotId }: Delivery,
    change: (draft: Draft, slot: SlotRecord, job: JobRecord | undefined) => T,
  ): Promise<T | undefined> {
    return this.ledger.change({ slots: [slotId] }, (draft) => {
      const slot = draft.slot(slotId);
      if (slot?.operationId !== operationId) return undefined;
      return change(draft, slot, draft.job(slot.jobId));
    });
  }

  private async failed(delivery: Delivery, slot: SlotRecord, error: HotseatError) {
    const { operationId: id } = delivery;
    const { operation } = this.database.prisma;
    this.log.warn({ ...delivery, jobId: slot.jobId, error: error.message }, 'an order failed');
    const { failures } = await operation.update({
      where: { id },
      data: { failures: { increment: 1 }, error: storable(error.message) },
    });
    const unanswered = hasCode(error, 'unavailable', 'timeout', 'cancelled');
    const hopeless = isJobsFault(error) || failures >= MAX_FAILURES;
    if (hopeless && !unanswered && slot.state !== 'clearing') {
      await this.ifCurrent(delivery, (draft, at, job) => job && giveUp(draft, at, job, error));
      return undefined;
    }
    const backoff = Math.min(FIRST_BACKOFF_MS * 2 ** (failures - 1), MAX_BACKOFF_MS);
    const dueAt = new Date(Date.now() + backoff + REDELIVERY_MS);
    const { count } = await operation.updateMany({
      where: { id, state: 'pending' },
      data: { dueAt },
    });
    return count > 0 ? backoff : undefined;
  }
}
