import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { setMaxListeners } from 'node:events';
import { hasCode, messageOf } from '#errors';
import { Database } from '../database/database.js';
import { storable } from '../database/names.js';
import { BoardsService } from '../fleet/boards.service.js';
import { Leadership } from '../ledger/leadership.js';
import { Ledger } from '../ledger/ledger.js';
import { Log } from '../runtime/log.js';
import { TokensService } from '../tenants/tokens.service.js';
import { DecisionsService } from './decisions.service.js';
import { type BoardRow, ManagedBoards, type PoolRow } from './managed-boards.js';
import { Providers } from './providers/providers.js';

/** Scaling never costs a job its work, so its drains have no deadline worth the name. */
const DRAIN_SECONDS = 365 * 86_400;
const MOST_AT_ONCE = 16;
const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 300_000;

const withRemarks = (text: string, remarks: string): string =>
  remarks ? `${text}: ${remarks}` : text;

/**
 * Does what each managed board's state calls for. Every piece of work is safe to repeat, so a
 * new leader simply carries on from the rows.
 */
@Injectable()
export class Provisioner implements OnModuleDestroy {
  private readonly working = new Map<string, Promise<void>>();
  private readonly retries = new Map<string, { at: number; pauseMs: number }>();
  private readonly closing = new AbortController();

  constructor(
    private readonly database: Database,
    private readonly ledger: Ledger,
    private readonly leadership: Leadership,
    private readonly providers: Providers,
    private readonly managed: ManagedBoards,
    private readonly boards: BoardsService,
    private readonly tokens: TokensService,
    private readonly decisions: DecisionsService,
    private readonly log: Log,
  ) {
    setMaxListeners(MOST_AT_ONCE, this.closing.signal);
  }

  /** Starts the work in the background, since a hook may take minutes. */
  advance(term: number, pool: PoolRow): void {
    for (const { name, state } of pool.boards) {
      if (state === 'starting' || state === 'ready' || this.working.has(name)) continue;
      if (this.working.size >= MOST_AT_ONCE || this.closing.signal.aborted) return;
      if ((this.retries.get(name)?.at ?? 0) > Date.now()) continue;
      const work = this.work(term, pool, name)
        .catch((err: unknown) => this.log.warn({ err, board: name }, 'scaling a board failed'))
        .finally(() => this.working.delete(name));
      this.working.set(name, work);
    }
  }

  /** Ends the local agents that this replica started, and that a later leader has removed. */
  async sweep(): Promise<void> {
    const hosted = this.hosted();
    if (hosted.length === 0) return;
    const wanted = await this.database.prisma.managedBoard.findMany({
      where: { name: { in: hosted.map(({ board }) => board) }, state: { not: 'stopped' } },
    });
    const unwanted = hosted.filter(({ board }) => !wanted.some(({ name }) => name === board));
    await Promise.all(unwanted.map(({ stop }) => stop()));
  }

  /** Reopens a board whose drain is called off. */
  async reopen(board: string): Promise<void> {
    await this.working.get(board);
    await this.boards.uncordon(board);
  }

  async onModuleDestroy(): Promise<void> {
    this.closing.abort();
    await Promise.all(this.hosted().map(({ stop }) => stop()));
    await Promise.all(this.working.values());
  }

  private hosted() {
    return [...this.providers.all.values()].flatMap((provider) =>
      (provider.hosted?.() ?? []).map((board) => ({
        board,
        stop: () => provider.remove({ board, pool: '' }, this.closing.signal),
      })),
    );
  }

  private async work(term: number, pool: PoolRow, name: string): Promise<void> {
    // The caller's row may be from before the last piece of work ended.
    const board = await this.database.prisma.managedBoard.findUnique({ where: { name } });
    if (board?.state === 'adding') await this.add(term, board);
    else if (board?.state === 'draining') await this.drain(name);
    else if (board?.state === 'removing') await this.remove(term, board);
    else if (board?.state === 'stopped') await this.forget(term, pool, board);
  }

  private async add(term: number, board: BoardRow): Promise<void> {
    const url = this.providers.agentUrl;
    if (!url) return;
    const { name, poolName: pool } = board;
    const request = { role: 'agent', holder: name, label: `autoscaler, pool ${pool}` };
    const { info, token } = await this.tokens.create(request);
    const data = { tokenIds: { push: info.id } };
    await this.database.prisma.managedBoard.update({ where: { name }, data });
    if (this.leadership.term !== term) return;
    let remarks: string;
    try {
      const order = { board: name, pool, url, token };
      remarks = await this.providers.get(board.provider).add(order, this.closing.signal);
    } catch (error) {
      if (this.closing.signal.aborted) return;
      const reason = `provider ${board.provider} could not add it: ${messageOf(error)}`;
      // The provider may have got half way, so it is asked to clean up.
      const why = { action: 'fail', reason, outcome: 'failed' } as const;
      await this.managed.move(term, board, 'removing', why);
      return;
    }
    const reason = withRemarks(`provider ${board.provider} has started it`, remarks);
    await this.managed.move(term, board, 'starting', { action: 'start', reason });
  }

  /** Closes the board to new jobs. True once it has none, by the ledger's own rows. */
  private async drain(name: string): Promise<boolean> {
    const where = { boardName: name, state: { not: 'removed' } } as const;
    const slots = await this.database.prisma.slot.findMany({ where });
    if (slots.every(({ drainBy }) => drainBy))
      return slots.every(({ jobId, reservedFor }) => !jobId && !reservedFor);
    await this.boards.drain(name, DRAIN_SECONDS);
    return false;
  }

  private async remove(term: number, board: BoardRow): Promise<void> {
    const { name, poolName: pool } = board;
    if (!(await this.drain(name)) || this.leadership.term !== term) return;
    let remarks: string;
    try {
      const provider = this.providers.get(board.provider);
      remarks = await provider.remove({ board: name, pool }, this.closing.signal);
    } catch (error) {
      if (!this.closing.signal.aborted) await this.removalFailed(board, messageOf(error));
      return;
    }
    this.retries.delete(name);
    const reason = withRemarks(`provider ${board.provider} has stopped it`, remarks);
    await this.managed.move(term, board, 'stopped', { action: 'stop', reason });
  }

  /** It is tried for ever, since a board that is left on costs money. */
  private async removalFailed(board: BoardRow, cause: string): Promise<void> {
    const { name, poolName: pool } = board;
    const last = this.retries.get(name)?.pauseMs;
    const pauseMs = last ? Math.min(2 * last, LONGEST_RETRY_MS) : FIRST_RETRY_MS;
    this.retries.set(name, { at: Date.now() + pauseMs, pauseMs });
    const lastError = storable(cause);
    if (lastError === board.lastError) return;
    const reason = `provider ${board.provider} could not remove it, and will be asked again: ${cause}`;
    await this.decisions.record({ pool, action: 'fail', board: name, reason });
    await this.database.prisma.managedBoard.update({ where: { name }, data: { lastError } });
  }

  private async forget(term: number, pool: PoolRow, board: BoardRow): Promise<void> {
    const { prisma } = this.database;
    const { name } = board;
    for (const id of board.tokenIds) await this.tokens.revoke(id).catch(unlessGone);
    if (
      await prisma.slot.count({
        where: { boardName: name, state: { notIn: ['offline', 'removed'] } },
      })
    ) {
      if (this.ledger.now() - board.since.getTime() < pool.boardTimeoutSeconds * 1000) return;
      const reason = 'it is still online, so its provider is asked again to remove it';
      await this.managed.move(term, board, 'removing', { action: 'fail', reason });
      return;
    }
    await this.boards.remove(name).catch(unlessGone);
    await prisma.managedBoard.deleteMany({ where: { name, state: 'stopped' } });
  }
}

function unlessGone(error: unknown): void {
  if (!hasCode(error, 'not-found')) throw error;
}
