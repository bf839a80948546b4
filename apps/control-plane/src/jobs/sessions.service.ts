import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { hasCode, HotseatError } from '#errors';
import { validateSteps } from '#jobfile';
import type { wire } from '#protocol';
import { AgentLinks, wentUnanswered } from '../fleet/agent-links.js';
import { ChangeFeed } from '../ledger/change-feed.js';
import type { Draft } from '../ledger/draft.js';
import { Ledger } from '../ledger/ledger.js';
import type { JobRecord, SlotRecord } from '../ledger/records.js';
import { hasEnded } from '../ledger/states.js';
import { startingPoint } from '../ledger/transitions.js';
import { Settings } from '../runtime/settings.js';
import type { TenantCaller } from '../tenants/caller.js';
import { jobId, visibleJob } from './job-access.js';

const MAX_CALL_ID = 128;
/** Activity is written this often in the time that it takes to become idle, not at every call. */
const NOTES_PER_IDLE_TIME = 4;
/** A call that is not answered is sent again, in case the reply was lost. It still runs once. */
const REPEAT_MS = 5000;

function requireCallable(job: JobRecord, knownRollbacks: number): void {
  if (!job.session) throw new HotseatError('refused', `job ${job.id} is not a session.`);
  if (hasEnded(job)) {
    const why = job.reason || 'it was closed';
    throw new HotseatError('refused', `session ${job.id} has ended: ${why}. Open a new one.`);
  }
  if (job.rollbacks <= knownRollbacks) return;
  throw new HotseatError(
    'rolled-back',
    `session ${job.id} was rolled back to ${startingPoint(job)}, so what later calls did is undone (rollback ${job.rollbacks}). Check its state, then go on.`,
  );
}

@Injectable()
export class SessionsService {
  private readonly noteEveryMs: number;

  constructor(
    private readonly ledger: Ledger,
    private readonly feed: ChangeFeed,
    private readonly links: AgentLinks,
    { values }: Settings,
  ) {
    this.noteEveryMs =
      (values.HOTSEAT_IDLE_SESSION_SECONDS * 1000 || Infinity) / NOTES_PER_IDLE_TIME;
  }

  /** Follows the session from slot to slot until one of them answers. */
  async call(
    caller: TenantCaller,
    request: wire.CallSessionRequest,
    signal: AbortSignal,
  ): Promise<wire.CallResponse> {
    const id = jobId(request.id);
    if (request.callId.length > MAX_CALL_ID) {
      throw new HotseatError('invalid-input', `callId must be at most ${MAX_CALL_ID} characters.`);
    }
    const call = {
      jobId: id,
      callId: request.callId || randomUUID(),
      steps: validateSteps(request.steps),
    };
    const locate = (): Promise<SlotRecord | undefined> =>
      this.ledger.change({ jobs: [id] }, (draft) => {
        const job = visibleJob(caller, id, draft.job(id));
        requireCallable(job, request.rollbacks);
        this.noteActivity(draft, job);
        return job.state === 'running' ? draft.slotOf(job) : undefined;
      });
    const changes = this.feed.changesTo(id, signal);
    try {
      while (!(await changes.next()).done) {
        let answer: wire.CallResponse | 'again' | 'gone' = 'again';
        while (answer === 'again') {
          const slot = await locate();
          answer = slot ? await this.ask(slot, call, signal) : 'gone';
        }
        if (answer !== 'gone') return answer;
      }
    } finally {
      await changes.return(undefined);
    }
    throw new HotseatError('cancelled', 'the caller went away.');
  }

  private async ask(
    slot: SlotRecord,
    call: Omit<wire.CallRequest, 'slot' | 'loadEpoch'>,
    signal: AbortSignal,
  ) {
    // Repeats also keep a session that is busy with one long call from looking idle.
    const timeoutMs = Math.min(REPEAT_MS, this.noteEveryMs);
    try {
      const agent = await this.links.to(slot);
      return await agent.call(
        { ...call, slot: slot.name, loadEpoch: slot.loadEpoch },
        { signal, timeoutMs },
      );
    } catch (error) {
      if (hasCode(error, 'timeout')) return 'again';
      if (wentUnanswered(error)) this.links.doubt(slot);
      else if (!hasCode(error, 'fenced')) throw error;
      return 'gone';
    }
  }

  private noteActivity(draft: Draft, job: JobRecord): void {
    if (job.asleep) {
      Object.assign(job, { asleep: false, since: draft.now });
      draft.record(job, 'woken', 'woken by a call');
    }
    if (
      job.activeAt !== null &&
      Date.parse(draft.now) - Date.parse(job.activeAt) > this.noteEveryMs
    ) {
      job.activeAt = draft.now;
    }
  }
}
