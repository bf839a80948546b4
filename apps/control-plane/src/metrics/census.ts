import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { SlotState } from '../database/generated/client.js';
import { LIVE_STATES } from '../ledger/states.js';
import { Log } from '../runtime/log.js';
import { within } from '../runtime/within.js';
import { Metrics } from './metrics.js';

/** However often it is scraped, a replica counts no more often than this. */
const FRESH_MS = 250;
const LIMIT_MS = 2000;
const SLOT_STATES = Object.values(SlotState).filter((state) => state !== 'removed');

/** Finds jobs and operations by the indexes on their states, so it never reads an ended one. */
const COUNT = `
  WITH live AS (SELECT state, since, held, asleep FROM jobs WHERE state = ANY($1::"JobState"[])),
    present AS (SELECT state, "boardName", "quarantinedUntil" FROM slots WHERE state <> 'removed')
  SELECT
    (SELECT json_object_agg(state, count) FROM
      (SELECT state, count(*) FROM live GROUP BY 1) counted) AS jobs,
    (SELECT json_object_agg(state, count) FROM
      (SELECT state, count(*) FROM present GROUP BY 1) counted) AS slots,
    (SELECT json_object_agg(state, count) FROM
      (SELECT CASE WHEN online THEN 'online' ELSE 'offline' END AS state, count(*) FROM boards
       WHERE name IN (SELECT "boardName" FROM present) GROUP BY 1) counted) AS boards,
    (SELECT count(*)::int FROM present WHERE "quarantinedUntil" > now()) AS quarantined,
    (SELECT count(*)::int FROM operations WHERE state = 'pending') AS pending,
    (SELECT greatest(extract(epoch FROM now() - min(since)), 0)::float8 FROM live
      WHERE state IN ('queued', 'suspended') AND NOT held AND NOT asleep) AS "longestWait"`;

type ByState = Partial<Record<string, number>> | null;
type Counts = Record<'jobs' | 'slots' | 'boards', ByState> &
  Record<'quarantined' | 'pending' | 'longestWait', number>;

/** Sets the gauges of the whole fleet from Postgres, so that all replicas agree on them. */
@Injectable()
export class Census {
  private latest?: Promise<void>;
  private staleAt = 0;

  constructor(
    private readonly database: Database,
    private readonly metrics: Metrics,
    private readonly log: Log,
  ) {}

  async refresh(): Promise<void> {
    if (performance.now() >= this.staleAt) {
      this.staleAt = Infinity;
      this.latest = this.take().finally(() => (this.staleAt = performance.now() + FRESH_MS));
    }
    await this.latest;
  }

  private async take(): Promise<void> {
    const { jobs, slots, boards, quarantined, pending, longestWait, censusOk } = this.metrics;
    try {
      const [counts] = await within(LIMIT_MS, this.database.query<Counts>(COUNT, [LIVE_STATES]));
      for (const state of LIVE_STATES) jobs.set({ state }, counts.jobs?.[state] ?? 0);
      for (const state of SLOT_STATES) slots.set({ state }, counts.slots?.[state] ?? 0);
      for (const state of ['online', 'offline']) boards.set({ state }, counts.boards?.[state] ?? 0);
      quarantined.set(counts.quarantined);
      pending.set(counts.pending);
      longestWait.set(counts.longestWait);
      censusOk.set(1);
    } catch (err) {
      this.log.warn({ err }, 'the fleet could not be counted');
      // Old figures would pass for new ones.
      for (const gauge of [jobs, slots, boards]) gauge.reset();
      for (const gauge of [quarantined, pending, longestWait]) gauge.remove({});
      censusOk.set(0);
    }
  }
}
