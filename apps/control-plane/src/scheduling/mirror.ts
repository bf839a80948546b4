import { Injectable } from '@nestjs/common';
import type { DesignView, Fleet, JobView, SlotView } from '#scheduler';
import { Database } from '../database/database.js';
import { DesignsService } from '../designs/designs.service.js';
import { ChangeFeed } from '../ledger/change-feed.js';
import { Ledger } from '../ledger/ledger.js';
import type { JobRecord, SlotRecord } from '../ledger/records.js';
import { hasEnded, isWaiting, LIVE_STATES } from '../ledger/states.js';

/** Heals whatever the feed may have missed. */
const RELOAD_MS = 60_000;

const ALL_LIVE = `
  SELECT (SELECT coalesce(json_agg(slots), '[]') FROM slots) AS slots,
    (SELECT coalesce(json_agg(jobs), '[]') FROM jobs WHERE state = ANY($1::"JobState"[])) AS jobs`;

interface Changed {
  jobs: JobRecord[];
  slots: SlotRecord[];
}

const SLOT_STATES = {
  offline: 'offline',
  removed: 'offline',
  free: 'free',
  running: 'running',
  loading: 'changing',
  saving: 'changing',
  clearing: 'changing',
} as const;

/** The class of the state that a job holds, in a slot or in a snapshot. */
export function stateClassOf(
  job: Pick<JobRecord, 'state' | 'snapshotId' | 'buildDigest'>,
  design: DesignView,
): string | null {
  if (isWaiting(job) && job.snapshotId === null) return null;
  return design.builds.find(({ digest }) => digest === job.buildDigest)?.stateClass ?? null;
}

/**
 * Slots and unfinished jobs, held in memory so that a pass reads only what has changed. It may
 * lag the database: the ledger checks each action against the real rows.
 */
@Injectable()
export class Mirror {
  readonly jobs = new Map<string, JobRecord>();
  private readonly slots = new Map<string, SlotRecord>();
  private readonly designs = new Map<string, DesignView>();
  private arrived: Changed[] = [];
  private noticed = { jobs: new Set<string>(), slots: new Set<string>() };
  private loadedAt = 0;

  constructor(
    private readonly database: Database,
    private readonly ledger: Ledger,
    private readonly designsService: DesignsService,
    feed: ChangeFeed,
  ) {
    feed.on('committed', ({ jobs, slots }) => this.arrived.push({ jobs, slots }));
    feed.on('gap', () => (this.loadedAt = 0));
    feed.on('noticed', ({ jobs, slots }) => {
      for (const id of jobs) this.noticed.jobs.add(id);
      for (const id of slots) this.noticed.slots.add(id);
    });
  }

  async current(): Promise<Fleet> {
    try {
      await this.catchUp();
    } catch (error) {
      this.loadedAt = 0;
      throw error;
    }
    const slots = [...this.slots.values()].filter(({ state }) => state !== 'removed');
    return {
      slots: slots.map((slot): SlotView => ({
        ...slot,
        board: slot.boardName,
        state: SLOT_STATES[slot.state],
      })),
      jobs: [...this.jobs.values()].flatMap((job) => this.viewOf(job) ?? []),
    };
  }

  private viewOf(job: JobRecord): JobView | undefined {
    const design = this.designs.get(job.designId);
    const { id, priority, held, migration } = job;
    const state = isWaiting(job) ? 'waiting' : job.state === 'running' ? 'running' : 'changing';
    return (
      design && {
        id,
        priority,
        held,
        migration,
        design,
        state,
        stateClass: stateClassOf(job, design),
      }
    );
  }

  private async catchUp(): Promise<void> {
    const { jobs, slots } = this.noticed;
    this.noticed = { jobs: new Set(), slots: new Set() };
    const changes: Changed[] = [];
    if (Date.now() - this.loadedAt > RELOAD_MS) {
      this.loadedAt = Date.now();
      this.arrived = [];
      changes.push(...(await this.database.query<Changed>(ALL_LIVE, [LIVE_STATES])));
      for (const held of [this.jobs, this.slots, this.designs]) held.clear();
    } else if (jobs.size + slots.size > 0) {
      changes.push(await this.ledger.read({ jobs: [...jobs], slots: [...slots] }));
    }
    await this.apply([...changes, ...this.arrived.splice(0)]);
  }

  private async apply(changes: Changed[]): Promise<void> {
    const keepNewer = <Row extends { id: string; version: number }>(
      all: Map<string, Row>,
      row: Row,
    ) => {
      if (row.version > (all.get(row.id)?.version ?? -1)) all.set(row.id, row);
    };
    const jobs = changes.flatMap((change) => change.jobs);
    for (const slot of changes.flatMap((change) => change.slots)) keepNewer(this.slots, slot);
    for (const job of jobs) keepNewer(this.jobs, job);
    for (const job of jobs) if (hasEnded(job)) this.jobs.delete(job.id);
    for (const { id, designId } of jobs) {
      if (this.designs.has(designId) || !this.jobs.has(id)) continue;
      this.designs.set(designId, await this.designsService.byId(designId));
    }
  }
}
