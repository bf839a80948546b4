import { Injectable } from '@nestjs/common';
import { NIL } from 'uuid';
import type { DesignView, JobView, SlotView } from '#scheduler';
import { Database } from '../database/database.js';
import { DesignsService } from '../designs/designs.service.js';
import { ChangeFeed } from '../ledger/change-feed.js';
import { Ledger, type Involved } from '../ledger/ledger.js';
import type { JobRecord, SlotRecord } from '../ledger/records.js';
import { hasEnded, LIVE_STATES } from '../ledger/states.js';
import { jobView, slotView } from './views.js';

/** Heals whatever the feed may have missed, and drops designs that no job uses any more. */
const RELOAD_MS = 600_000;
const JOBS_PER_READ = 2000;

const ALL_SLOTS = `SELECT coalesce(json_agg(slots), '[]') AS rows FROM slots`;
const JOBS_IN_STATE = `
  SELECT coalesce(json_agg(page), '[]') AS rows FROM (
    SELECT * FROM jobs WHERE state = $1 AND id > $2 ORDER BY id LIMIT ${JOBS_PER_READ}
  ) page`;

interface Changed {
  jobs: JobRecord[];
  slots: SlotRecord[];
}

export interface MirroredJob {
  version: number;
  view: JobView;
  /** As the database has it. */
  waitReason: string;
}

/**
 * The leader's copy of the slots and unfinished jobs, so that a pass reads only what has changed.
 * It may lag the database: the ledger checks each action against the real rows.
 */
@Injectable()
export class Mirror {
  readonly jobs = new Map<string, MirroredJob>();
  private readonly slots = new Map<string, { version: number; view: SlotView }>();
  private readonly designs = new Map<string, DesignView>();
  private arrived: Changed[] = [];
  private doubted = { jobs: new Set<string>(), slots: new Set<string>() };
  private loadedAt?: number;

  constructor(
    private readonly database: Database,
    private readonly ledger: Ledger,
    private readonly designsService: DesignsService,
    feed: ChangeFeed,
  ) {
    feed.on('committed', ({ jobs, slots }) => this.loadedAt && this.arrived.push({ jobs, slots }));
    feed.on('noticed', (rows) => this.doubt(rows));
    feed.on('gap', () => (this.loadedAt = undefined));
  }

  /** These rows are read again before the next pass. */
  doubt({ jobs = [], slots = [] }: Involved): void {
    if (!this.loadedAt) return;
    for (const id of jobs) this.doubted.jobs.add(id);
    for (const id of slots) this.doubted.slots.add(id);
  }

  forget(): void {
    this.loadedAt = undefined;
    this.arrived = [];
    for (const held of [this.jobs, this.slots, this.designs, ...Object.values(this.doubted)])
      held.clear();
  }

  async current(): Promise<{ slots: SlotView[]; jobs: JobView[] }> {
    try {
      if (Date.now() - (this.loadedAt ?? 0) > RELOAD_MS) await this.reload();
      await this.catchUp();
    } catch (error) {
      this.forget();
      throw error;
    }
    const views = <View>(rows: Map<string, { view: View }>): View[] => {
      const all: View[] = [];
      rows.forEach(({ view }) => all.push(view));
      return all;
    };
    return { slots: views(this.slots), jobs: views(this.jobs) };
  }

  private async reload(): Promise<void> {
    this.forget();
    this.loadedAt = Date.now();
    const rowsOf = async <Row>(text: string, values?: unknown[]): Promise<Row[]> =>
      (await this.database.query<{ rows: Row[] }>(text, values))[0].rows;
    for (const state of LIVE_STATES) {
      for (let after: string | undefined = NIL; after;) {
        const jobs: JobRecord[] = await rowsOf<JobRecord>(JOBS_IN_STATE, [state, after]);
        await this.apply([{ jobs, slots: [] }]);
        after = jobs.at(JOBS_PER_READ - 1)?.id;
      }
    }
    await this.apply([{ jobs: [], slots: await rowsOf<SlotRecord>(ALL_SLOTS) }]);
  }

  private async catchUp(): Promise<void> {
    const [jobs, slots] = [[...this.doubted.jobs], [...this.doubted.slots]];
    this.doubted = { jobs: new Set(), slots: new Set() };
    const read = jobs.length + slots.length > 0 ? [await this.ledger.read({ jobs, slots })] : [];
    // Those that were not found have been deleted.
    const found = new Set(
      read.flatMap((rows) => [...rows.jobs, ...rows.slots]).map(({ id }) => id),
    );
    for (const id of jobs) if (!found.has(id)) this.jobs.delete(id);
    for (const id of slots) if (!found.has(id)) this.slots.delete(id);
    await this.apply([...read, ...this.arrived.splice(0)]);
  }

  private async apply(changes: Changed[]): Promise<void> {
    for (const slot of changes.flatMap((change) => change.slots)) {
      if (slot.version <= (this.slots.get(slot.id)?.version ?? -1)) continue;
      if (slot.state === 'removed') this.slots.delete(slot.id);
      else this.slots.set(slot.id, { version: slot.version, view: slotView(slot) });
    }
    const jobs = changes.flatMap((change) => change.jobs);
    for (const job of jobs) {
      const { id, version, designId, waitReason } = job;
      if (hasEnded(job) || version <= (this.jobs.get(id)?.version ?? -1)) continue;
      const design = this.designs.get(designId) ?? (await this.designsService.byId(designId));
      this.designs.set(designId, design);
      this.jobs.set(id, { version, waitReason, view: jobView(job, design) });
    }
    for (const job of jobs) if (hasEnded(job)) this.jobs.delete(job.id);
  }
}
