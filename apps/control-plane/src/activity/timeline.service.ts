import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import { Ledger } from '../ledger/ledger.js';
import { type UserCaller, visibleTo } from '../tenants/caller.js';
import { type Period, requirePeriod } from '../tenants/period.js';
import { movesOf, segmentsOf, type Step } from './segments.js';

const DEFAULT_PERIOD_MS = 15 * 60_000;
/** An operation's id holds the time by a replica's clock, which may be this far from the ledger's. */
const CLOCK_SLACK_MS = 60_000;

/** Sorts before every version 7 id that was made at or after this time. */
const idAt = (ms: number): string => Math.max(0, ms).toString(16).padStart(12, '0').padEnd(32, '0');

const OWNED = `($7::uuid IS NULL OR (SELECT "tenantId" FROM jobs WHERE id = o."jobId") = $7)`;

/**
 * The newest operations of the period, and each slot's last one before it, whose run may reach in.
 * Without a filter, the first are found by id, so that boards that have since gone are shown too.
 */
const STEPS = `
  WITH chosen AS (
    SELECT id FROM slots WHERE ($5 = '' OR "boardName" = $5) AND ($6 = '' OR pool = $6)
  ), within AS (
    SELECT o.* FROM operations o
    WHERE id >= $3 AND id < $4 AND "createdAt" >= $1 AND "createdAt" < $2 AND ${OWNED}
      AND ($5 = '' AND $6 = '' OR "slotId" IN (TABLE chosen))
    ORDER BY id DESC LIMIT $8
  ), earlier AS (
    SELECT o.* FROM chosen, LATERAL (
      SELECT * FROM operations WHERE "slotId" = chosen.id AND "createdAt" < $1
      ORDER BY "createdAt" DESC, epoch DESC LIMIT 1
    ) o LEFT JOIN jobs j ON j.id = o."jobId"
    WHERE ${OWNED} AND (o."finishedAt" IS NULL OR o."finishedAt" >= $1
      OR o.kind NOT IN ('save', 'clear') AND coalesce(j."finishedAt" >= $1, true))
  ), steps AS (
    SELECT * FROM (TABLE within UNION ALL TABLE earlier) both_kinds
    ORDER BY "createdAt" DESC, epoch DESC LIMIT $8
  )
  SELECT o.kind, o.state, o."slotId", o."jobId", j.name AS "jobName", t.name AS tenant,
    o."createdAt", o."finishedAt", before."slotId" AS "cameFrom", before."finishedAt" AS "leftAt",
    least(
      j."finishedAt",
      (SELECT min("createdAt") FROM operations
       WHERE "slotId" = o."slotId" AND "createdAt" >= o."finishedAt" AND id <> o.id
         AND ("createdAt", epoch) > (o."createdAt", o.epoch)),
      (SELECT min(at) FROM events WHERE j.rollbacks > 0
         AND "jobId" = j.id AND kind = 'requeued' AND at > o."finishedAt")
    ) AS "runEndedAt"
  FROM steps o LEFT JOIN jobs j ON j.id = o."jobId" LEFT JOIN tenants t ON t.id = j."tenantId"
  LEFT JOIN LATERAL (
    SELECT "slotId", "finishedAt" FROM operations
    WHERE o.kind = 'restore' AND "jobId" = o."jobId" AND id < o.id ORDER BY "jobId" DESC, id DESC LIMIT 1
  ) before ON true
  ORDER BY o."createdAt", o.epoch`;

@Injectable()
export class TimelineService {
  constructor(
    private readonly database: Database,
    private readonly ledger: Ledger,
  ) {}

  async read(caller: UserCaller, request: Period & { board: string; pool: string; limit: number }) {
    const { board, pool, limit } = request;
    const given = requirePeriod(request);
    const to = given.to ?? new Date(Math.max(this.ledger.now() + 1, Number(given.from ?? 0)));
    const from = given.from ?? new Date(to.getTime() - DEFAULT_PERIOD_MS);
    const ids = [idAt(from.getTime() - CLOCK_SLACK_MS), idAt(to.getTime() + CLOCK_SLACK_MS)];
    const values = [from, to, ...ids, board, pool, visibleTo(caller).tenantId, limit + 1];
    const found = await this.database.query<Step>(STEPS, values);
    const steps = found.slice(-limit);
    return {
      ...{ from, to, truncated: found.length > limit },
      segments: steps.flatMap((step) => segmentsOf(step, { from, to })),
      moves: steps.filter(({ createdAt }) => createdAt >= from).flatMap(movesOf),
    };
  }
}
