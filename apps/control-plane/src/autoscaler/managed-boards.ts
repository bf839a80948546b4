import { Injectable } from '@nestjs/common';
import { randomBytes } from 'node:crypto';
import type { ManagedState } from '#scheduler';
import { Database } from '../database/database.js';
import type { ManagedBoard, Pool } from '../database/generated/client.js';
import { storable } from '../database/names.js';
import { Ledger } from '../ledger/ledger.js';
import { Log } from '../runtime/log.js';
import type { Provider } from './providers/provider.js';

export type BoardRow = ManagedBoard;
export type PoolRow = Pool & { boards: BoardRow[] };

export const WITH_BOARDS = { boards: { orderBy: { name: 'asc' } } } as const;

interface Why {
  action: string;
  reason: string;
  /** What it means for the pool: its cooldown begins, or a start has failed or worked. */
  outcome?: 'scaled' | 'failed' | 'worked';
}

/** Leaves room in a name of 63 characters for a suffix. */
const NAME_STEM = 54;
const LEADS = 'EXISTS (SELECT FROM leader WHERE term = $1)';

/** One statement makes a change, tells the pool and logs why, and only in the leader's term. */
const logged = (change: string): string => `
  WITH changed AS (${change} RETURNING name, "poolName"),
  stamped AS (
    UPDATE pools SET
      "scaledAt" = CASE $4::text WHEN 'scaled' THEN $5::timestamptz ELSE "scaledAt" END,
      "failedAt" = CASE $4 WHEN 'failed' THEN $5 ELSE "failedAt" END,
      failures = CASE $4 WHEN 'failed' THEN failures + 1 WHEN 'worked' THEN 0 ELSE failures END
    WHERE name IN (SELECT "poolName" FROM changed))
  INSERT INTO scaling_decisions (pool, action, board, reason)
  SELECT "poolName", $2, name, $3 FROM changed RETURNING pool, action, board, reason`;

const CREATE = logged(`
  INSERT INTO managed_boards (name, "poolName", provider, state, since)
  SELECT unnest($6::text[]), name, provider, 'adding', $5 FROM pools
  WHERE name = $7 AND provider = $8 AND NOT "dryRun" AND ${LEADS}
  ON CONFLICT DO NOTHING`);

const MOVE = logged(`
  UPDATE managed_boards SET state = $8, since = $5, "offlineSince" = NULL, "unneededSince" = NULL
  WHERE name = $6 AND state = $7 AND ${LEADS}`);

/** The record of the boards that the autoscaler added. Each change comes before its effect. */
@Injectable()
export class ManagedBoards {
  constructor(
    private readonly database: Database,
    private readonly ledger: Ledger,
    private readonly log: Log,
  ) {}

  /** Up to `count` names that are no other board's, within the provider's limit. */
  async freeNames(pool: PoolRow, provider: Provider, count: number): Promise<string[]> {
    const { prisma } = this.database;
    const managed = await prisma.managedBoard.findMany({ select: { name: true, provider: true } });
    const used = managed.filter((board) => board.provider === pool.provider).length;
    const length = Math.max(0, Math.min(count, provider.limit - used));
    const invent = () => `${pool.name.slice(0, NAME_STEM)}-${randomBytes(4).toString('hex')}`;
    const names = [...(provider.names ?? Array.from({ length }, invent))];
    // A board that is on, or that an operator has cordoned, is not the autoscaler's to take.
    const inUse = [{ online: true }, { slots: { some: { cordoned: true } } }];
    const others = await prisma.board.findMany({
      where: { name: { in: names }, ...(provider.names && { OR: inUse }) },
      select: { name: true },
    });
    const taken = new Set([...managed, ...others].map(({ name }) => name));
    return names.filter((name) => !taken.has(name)).slice(0, length);
  }

  create(term: number, pool: PoolRow, names: string[], reason: string): Promise<boolean> {
    const why = { action: 'add', reason, outcome: 'scaled' } as const;
    return this.commit(CREATE, term, why, [names, pool.name, pool.provider]);
  }

  /** False if the board had moved on, or this replica no longer leads. */
  move(term: number, board: BoardRow, to: ManagedState, why: Why): Promise<boolean> {
    return this.commit(MOVE, term, why, [board.name, board.state, to]);
  }

  private async commit(sql: string, term: number, why: Why, rest: unknown[]): Promise<boolean> {
    const values = [
      term,
      why.action,
      storable(why.reason),
      why.outcome ?? '',
      new Date(this.ledger.now()),
      ...rest,
    ];
    const decisions = await this.database.query(sql, values);
    for (const decision of decisions) this.log.info(decision, 'autoscaler');
    return decisions.length > 0;
  }
}
