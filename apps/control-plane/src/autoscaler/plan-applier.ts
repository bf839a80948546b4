import { Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import type { PoolPlan, ScalingStep } from '#scheduler';
import { Database } from '../database/database.js';
import { type Decision, DecisionsService } from './decisions.service.js';
import { ManagedBoards, type PoolRow } from './managed-boards.js';
import { Providers } from './providers/providers.js';
import { Provisioner } from './provisioner.js';
import { Templates } from './templates.js';

/** A decision that holds from pass to pass. It is logged when its key first appears. */
type Standing = Omit<Decision, 'pool'> & { key: string };
type BoardStep = Extract<ScalingStep, { board: string }>;

const STATUS_REFRESH_MS = 10_000;
const PREEMPTING = 'preempt';
const NEXT_STATE = {
  ready: 'ready',
  drain: 'draining',
  keep: 'ready',
  remove: 'removing',
  'give-up': 'removing',
} as const;

const dateOf = (ms: number | null): Date | null => (ms === null ? null : new Date(ms));

function standingOf(step: ScalingStep, dryRun: boolean): Standing {
  const { kind: action, reason } = step;
  const mode = dryRun ? 'dry ' : '';
  if (step.kind === 'add') {
    const boards = `${step.count} ${step.count === 1 ? 'board' : 'boards'}`;
    return { key: `${mode}add ${boards}`, action, reason: `${boards}: ${reason}`, dryRun };
  }
  if ('board' in step)
    return { key: `${mode}${action} ${step.board}`, action, board: step.board, reason, dryRun };
  return { key: `${mode}${action} ${reason}`, action, reason, dryRun };
}

/** Writes one pool's plan to the database. The provisioner then acts on what is written. */
@Injectable()
export class PlanApplier {
  constructor(
    private readonly database: Database,
    private readonly providers: Providers,
    private readonly managed: ManagedBoards,
    private readonly templates: Templates,
    private readonly provisioner: Provisioner,
    private readonly decisions: DecisionsService,
  ) {}

  /** True if a board's state has changed, so that `pool` is out of date. */
  async apply(term: number, pool: PoolRow, { load, steps, watches }: PoolPlan): Promise<boolean> {
    await this.saveWatches(pool, watches);
    const standing: Standing[] = [];
    let changed = false;
    for (const step of steps) {
      if (!pool.dryRun && 'board' in step) {
        changed = (await this.move(term, pool, step)) || changed;
      } else if (!pool.dryRun && step.kind === 'add') {
        const provider = this.providers.all.get(pool.provider);
        const names = provider ? await this.managed.freeNames(pool, provider, step.count) : [];
        if (names.length > 0) {
          changed = (await this.managed.create(term, pool, names, step.reason)) || changed;
          continue;
        }
        const lack = provider ? 'has no more' : "is not in the control plane's settings";
        const reason = `more boards are wanted, but provider ${pool.provider} ${lack}`;
        standing.push(standingOf({ kind: 'wait', reason }, false));
      } else {
        standing.push(standingOf(step, pool.dryRun));
      }
    }
    await this.logNew(pool, standing);
    await this.saveStatus(pool, load, standing);
    return changed;
  }

  private async move(term: number, pool: PoolRow, step: BoardStep): Promise<boolean> {
    const { kind: action, reason } = step;
    const board = pool.boards.find(({ name }) => name === step.board);
    if (!board) return false;
    if (action === 'keep') await this.provisioner.reopen(board.name);
    if (action === 'ready') await this.templates.learnFrom(pool, board.name);
    const outcomes = {
      ready: 'worked',
      drain: 'scaled',
      keep: 'scaled',
      remove: undefined,
      'give-up': board.state === 'starting' ? 'failed' : undefined,
    } as const;
    const why = { action, reason, outcome: outcomes[action] };
    return this.managed.move(term, board, NEXT_STATE[action], why);
  }

  private async logNew(pool: PoolRow, standing: Standing[]): Promise<void> {
    for (const { key, ...decision } of standing) {
      if (!pool.standing.includes(key))
        await this.decisions.record({ pool: pool.name, ...decision });
    }
    const preempts = (key: string): boolean => key.startsWith(PREEMPTING);
    if (pool.standing.some(preempts) && !standing.some(({ key }) => preempts(key))) {
      const reason = 'the headroom no longer keeps any job out';
      await this.decisions.record({ pool: pool.name, action: 'release', reason });
    }
  }

  private async saveWatches(pool: PoolRow, watches: PoolPlan['watches']): Promise<void> {
    for (const [at, { name, ...watch }] of watches.entries()) {
      const { state, offlineSince, unneededSince } = pool.boards[at];
      const data = {
        offlineSince: dateOf(watch.offlineSince),
        unneededSince: dateOf(watch.unneededSince),
      };
      if (isDeepStrictEqual(data, { offlineSince, unneededSince })) continue;
      await this.database.prisma.managedBoard.updateMany({ where: { name, state }, data });
    }
  }

  private async saveStatus(pool: PoolRow, load: PoolPlan['load'], standing: Standing[]) {
    const data = {
      ...load,
      waitingSince: dateOf(load.waitingSince),
      standing: standing.map(({ key }) => key),
    };
    const isRecent = Date.now() - (pool.observedAt?.getTime() ?? 0) < STATUS_REFRESH_MS;
    if (isRecent && isDeepStrictEqual({ ...pool, ...data }, pool)) return;
    await this.database.prisma.pool.updateMany({
      where: { name: pool.name },
      data: { ...data, observedAt: new Date() },
    });
  }
}
