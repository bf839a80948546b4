import { Injectable } from '@nestjs/common';
import { HotseatError } from '#errors';
import type { Step } from '#jobfile';
import { inParts, type CallOptions, type wire } from '#protocol';
import { digestOf } from '../blobs/blobs.service.js';
import { Database } from '../database/database.js';
import { lookupBy } from '../database/lookup.js';
import { AgentLinks, type AgentClient } from '../fleet/agent-links.js';
import { endingOf } from '../fleet/reconcile.js';
import type { Draft } from '../ledger/draft.js';
import type { JobRecord, Phase, SlotRecord } from '../ledger/records.js';
import { changeSlotState } from '../ledger/states.js';
import {
  endOperation,
  finish,
  free,
  requeue,
  runOn,
  shelve,
  started,
} from '../ledger/transitions.js';
import { adoptSnapshot, fallBack, SnapshotsService } from '../snapshots/snapshots.service.js';

/** What to record once an agent has carried out an order. */
export interface Completion {
  record: (draft: Draft, slot: SlotRecord, job: JobRecord | undefined) => void;
  /** Runs once the record is durable, if the slot has had no newer order. */
  confirm?: () => Promise<unknown>;
}

interface Errand {
  agent: AgentClient;
  order: wire.Order;
  call: CallOptions;
}

const done = (draft: Draft, slot: SlotRecord, phases: Phase[]): void =>
  endOperation(draft, slot, { state: 'done', phases });

/** Gives an agent the order that its slot is waiting for. */
@Injectable()
export class Orders {
  private readonly programOf = lookupBy('jobId', (jobId) =>
    this.database.prisma.program.findMany({ where: { jobId } }),
  );
  constructor(
    private readonly database: Database,
    private readonly links: AgentLinks,
    private readonly snapshots: SnapshotsService,
  ) {}

  async give(slot: SlotRecord, job: JobRecord | undefined, call: CallOptions): Promise<Completion> {
    const order = {
      slot: slot.name,
      epoch: slot.epoch,
      jobId: slot.jobId ?? '',
      operationId: slot.operationId ?? '',
    };
    const errand = { agent: await this.links.to(slot), order, call };
    if (!job || slot.state === 'clearing') return this.clear(errand);
    if (slot.state === 'loading') return this.load(errand, job);
    return this.save(errand, job, slot.state === 'checkpointing');
  }

  private async load({ agent, order, call }: Errand, job: JobRecord): Promise<Completion> {
    const [program, snapshot] = await Promise.all([
      this.programOf(job.id),
      job.snapshotId === null ? undefined : this.snapshots.fetch(job, job.snapshotId),
    ]);
    if (!program) throw new HotseatError('corrupt', 'its steps are missing from the database.');
    if (snapshot && 'damage' in snapshot) {
      return {
        record: (draft, slot, loading) => loading && fallBack(draft, loading, slot, snapshot),
      };
    }
    const header = {
      order,
      buildDigest: job.buildDigest ?? '',
      steps: program.steps as unknown as Step[],
      session: job.session,
      snapshotDigest: snapshot?.digest,
    };
    const [first, ...rest] = snapshot ? inParts(snapshot.bytes) : [];
    const { phases } = await agent.load(
      [{ header, snapshotPart: first }, ...rest.map((snapshotPart) => ({ snapshotPart }))],
      call,
    );
    return {
      record(draft, slot, loaded) {
        done(draft, slot, phases);
        if (loaded) started(draft, loaded, slot);
      },
    };
  }

  private async save(
    { agent, order, call }: Errand,
    job: JobRecord,
    keepRunning: boolean,
  ): Promise<Completion> {
    const replies: wire.SaveResponse[] = [];
    for await (const reply of agent.save({ order, keepRunning }, call)) replies.push(reply);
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
    const what = `at cycle ${snapshot.cycles}: ${header.framesRead} frames read, ${snapshot.size} bytes kept`;
    return {
      record(draft, slot, saved) {
        if (!saved) return;
        done(draft, slot, header.phases);
        adoptSnapshot(draft, saved, snapshot);
        slot.failures = 0;
        if (keepRunning) {
          changeSlotState(slot, 'running');
          runOn(draft, saved);
          draft.record(saved, 'checkpointed', `checkpoint ${what}`);
          return;
        }
        shelve(draft, saved);
        saved.preemptions += 1;
        draft.record(saved, 'saved', `saved from ${slot.id} ${what}`);
        free(draft, slot);
      },
      confirm: () => agent.confirmSave({ order }, call),
    };
  }

  private async clear({ agent, order, call }: Errand): Promise<Completion> {
    const { phases } = await agent.clear({ order }, call);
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
