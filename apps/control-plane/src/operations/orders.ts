import { Injectable } from '@nestjs/common';
import { HotseatError } from '#errors';
import type { Step } from '#jobfile';
import { inParts, type wire } from '#protocol';
import { digestOf } from '../blobs/blobs.service.js';
import { Database } from '../database/database.js';
import { AgentLinks, type AgentClient } from '../fleet/agent-links.js';
import { endingOf } from '../fleet/reconcile.js';
import type { Draft } from '../ledger/draft.js';
import type { JobRecord, Phase, SlotRecord } from '../ledger/records.js';
import { changeJobState } from '../ledger/states.js';
import { endOperation, finish, free, requeue, started } from '../ledger/transitions.js';
import { adoptSnapshot, SnapshotsService } from '../snapshots/snapshots.service.js';

/** Long enough for most ports. An order that takes longer goes on, and its repeat joins it. */
const ORDER = { timeoutMs: 30_000 };

/** What to record once an agent has carried out an order. */
export interface Completion {
  record: (draft: Draft, slot: SlotRecord, job: JobRecord | undefined) => void;
  /** Runs once the record is durable, if the slot has had no newer order. */
  confirm?: () => Promise<unknown>;
}

const done = (draft: Draft, slot: SlotRecord, phases: Phase[]): void =>
  endOperation(draft, slot, { state: 'done', phases });

/** Gives an agent the order that its slot is waiting for. */
@Injectable()
export class Orders {
  constructor(
    private readonly database: Database,
    private readonly links: AgentLinks,
    private readonly snapshots: SnapshotsService,
  ) {}

  async give(slot: SlotRecord, job: JobRecord | undefined): Promise<Completion> {
    const agent = await this.links.to(slot);
    const order = {
      slot: slot.name,
      epoch: slot.epoch,
      jobId: slot.jobId ?? '',
      operationId: slot.operationId ?? '',
    };
    if (job && slot.state === 'loading') return this.load(agent, order, job);
    if (job && slot.state === 'saving') return this.save(agent, order, job);
    return this.clear(agent, order);
  }

  private async load(agent: AgentClient, order: wire.Order, job: JobRecord): Promise<Completion> {
    const [program, snapshot] = await Promise.all([
      this.database.prisma.program.findUniqueOrThrow({ where: { jobId: job.id } }),
      job.snapshotId === null ? undefined : this.snapshots.fetch(job.tenantId, job.snapshotId),
    ]);
    const header = {
      order,
      buildDigest: job.buildDigest ?? '',
      steps: program.steps as unknown as Step[],
      session: job.session,
      snapshotDigest: snapshot?.digest,
    };
    const parts = snapshot ? [...inParts(snapshot.bytes)] : [];
    const { phases } = await agent.load(
      [{ header }, ...parts.map((snapshotPart) => ({ snapshotPart }))],
      ORDER,
    );
    return {
      record(draft, slot, loaded) {
        done(draft, slot, phases);
        if (loaded) started(draft, loaded, slot);
      },
    };
  }

  private async save(agent: AgentClient, order: wire.Order, job: JobRecord): Promise<Completion> {
    const replies: wire.SaveResponse[] = [];
    for await (const reply of agent.save({ order }, ORDER)) replies.push(reply);
    const header = replies.at(0)?.header;
    if (header?.outcome) {
      const ending = endingOf(header.outcome);
      return { record: (draft, slot, ended) => ended && finish(draft, ended, slot, ending) };
    }
    const bytes = Buffer.concat(replies.map(({ snapshotPart }) => snapshotPart));
    if (header?.snapshotDigest !== digestOf(bytes)) {
      throw new HotseatError('unavailable', 'the snapshot was damaged on its way here.');
    }
    const snapshot = await this.snapshots.store(job, bytes, header.cycles);
    return {
      record(draft, slot, saved) {
        if (!saved) return;
        done(draft, slot, header.phases);
        adoptSnapshot(draft, saved, snapshot);
        changeJobState(saved, 'suspended');
        saved.preemptions += 1;
        const what = `${header.framesRead} frames read, ${snapshot.size} bytes kept`;
        draft.record(saved, 'saved', `saved from ${slot.id} at cycle ${snapshot.cycles}: ${what}`);
        free(draft, slot);
      },
      confirm: () => agent.confirmSave({ order }, ORDER),
    };
  }

  private async clear(agent: AgentClient, order: wire.Order): Promise<Completion> {
    const { phases } = await agent.clear({ order }, ORDER);
    return {
      record(draft, slot, evicted) {
        done(draft, slot, phases);
        slot.buildDigest = null;
        if (evicted) requeue(draft, evicted, evicted.reason);
        free(draft, slot);
      },
    };
  }
}
