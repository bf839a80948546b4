import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { hasCode, HotseatError } from '#errors';
import { validateSteps } from '#jobfile';
import type { wire } from '#protocol';
import { AgentLinks } from '../fleet/agent-links.js';
import { ChangeFeed } from '../ledger/change-feed.js';
import { Ledger } from '../ledger/ledger.js';
import { hasEnded } from '../ledger/states.js';
import type { TenantCaller } from '../tenants/caller.js';
import { jobId, visibleJob } from './job-access.js';

const MAX_CALL_ID = 128;

@Injectable()
export class SessionsService {
  constructor(
    private readonly ledger: Ledger,
    private readonly feed: ChangeFeed,
    private readonly links: AgentLinks,
  ) {}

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
    const changes = this.feed.changesTo(id, signal);
    try {
      while (!(await changes.next()).done) {
        const slot = await this.runningIn(caller, id);
        if (!slot) continue;
        try {
          const agent = await this.links.to(slot);
          return await agent.call({ ...call, slot: slot.name }, { signal });
        } catch (error) {
          if (!hasCode(error, 'fenced', 'unavailable', 'unauthenticated')) throw error;
        }
      }
    } finally {
      await changes.return(undefined);
    }
    throw new HotseatError('cancelled', 'the caller went away.');
  }

  private runningIn(caller: TenantCaller, id: string) {
    return this.ledger.change({ jobs: [id] }, (draft) => {
      const job = visibleJob(caller, id, draft.job(id));
      if (!job.session) throw new HotseatError('refused', `job ${id} is not a session.`);
      if (hasEnded(job)) {
        const why = job.reason || 'it was closed';
        throw new HotseatError('refused', `session ${id} has ended: ${why}. Open a new one.`);
      }
      return job.state === 'running' ? draft.slotOf(job) : undefined;
    });
  }
}
