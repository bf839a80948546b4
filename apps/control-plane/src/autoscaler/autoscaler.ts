import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { autoscale, type PoolView } from '#scheduler';
import { Database } from '../database/database.js';
import { Leadership } from '../ledger/leadership.js';
import { Ledger } from '../ledger/ledger.js';
import { Log } from '../runtime/log.js';
import { type Loop, Loops } from '../runtime/loops.js';
import { seconds, Settings, settingsSection } from '../runtime/settings.js';
import { Scheduler } from '../scheduling/scheduler.js';
import { DecisionsService } from './decisions.service.js';
import { HeadroomService } from './headroom.service.js';
import { type BoardRow, type PoolRow, WITH_BOARDS } from './managed-boards.js';
import { PlanApplier } from './plan-applier.js';
import { Providers } from './providers/providers.js';
import { Provisioner } from './provisioner.js';
import { Templates } from './templates.js';

const SETTINGS = settingsSection({ HOTSEAT_AUTOSCALE_SECONDS: seconds(1, 0.05) });
const PRUNE_EVERY_MS = 600_000;
const LOOK_LIMIT_MS = 2000;
/** The planner's latest pass may be from just before a new agent registered. */
const VIEW_LAG_MS = 3000;

const msOf = (time: Date | null): number | null => time?.getTime() ?? null;

/** The loop: on the leader, it looks at the planner's latest pass, decides and acts. */
@Injectable()
export class Autoscaler implements OnApplicationBootstrap {
  private readonly intervalMs: number;
  private loop?: Loop;
  private onlookers: (() => void)[] = [];

  constructor(
    private readonly database: Database,
    private readonly ledger: Ledger,
    private readonly leadership: Leadership,
    private readonly scheduler: Scheduler,
    private readonly headroom: HeadroomService,
    private readonly decisions: DecisionsService,
    private readonly providers: Providers,
    private readonly templates: Templates,
    private readonly applier: PlanApplier,
    private readonly provisioner: Provisioner,
    private readonly loops: Loops,
    private readonly log: Log,
    settings: Settings,
  ) {
    this.intervalMs = settings.section(SETTINGS).HOTSEAT_AUTOSCALE_SECONDS * 1000;
  }

  onApplicationBootstrap(): void {
    this.loop = this.loops.start('autoscaling', this.intervalMs, async () => {
      const onlookers = this.onlookers.splice(0);
      await this.pass().finally(() => onlookers.forEach((resolve) => resolve()));
    });
    const pruneMs = Math.min(PRUNE_EVERY_MS, this.decisions.keepMs);
    this.loops.start('pruning decisions', pruneMs, () => this.decisions.prune());
  }

  /** Runs a pass now, so that a caller sees the effect of its change. */
  async look(): Promise<void> {
    const looked = new Promise<void>((resolve) => this.onlookers.push(resolve));
    this.loop?.wake();
    await Promise.race([looked, sleep(LOOK_LIMIT_MS, undefined, { ref: false })]);
  }

  private async pass(): Promise<void> {
    await this.headroom.refresh();
    await this.provisioner.sweep();
    const { term } = this.leadership;
    if (term === undefined) return;
    await this.headroom.expire();
    const pools = await this.database.prisma.pool.findMany({
      orderBy: { name: 'asc' },
      include: WITH_BOARDS,
    });
    const views = await Promise.all(pools.map((pool) => this.viewOf(pool)));
    const seen = this.scheduler.view();
    if (!seen || pools.length === 0) return;
    const plans = autoscale(views, { ...seen, now: this.ledger.now() });
    for (const [at, pool] of pools.entries()) {
      try {
        if (await this.applier.apply(term, pool, plans[at])) this.loop?.wake();
        else if (!pool.dryRun) this.provisioner.advance(term, pool);
      } catch (err) {
        this.log.warn({ err, pool: pool.name }, 'scaling a pool failed');
      }
    }
  }

  private async viewOf(pool: PoolRow): Promise<PoolView> {
    return {
      ...pool,
      scaleUpAfterMs: pool.scaleUpAfterSeconds * 1000,
      scaleDownAfterMs: pool.scaleDownAfterSeconds * 1000,
      cooldownMs: pool.cooldownSeconds * 1000,
      boardTimeoutMs: pool.boardTimeoutSeconds * 1000,
      template: await this.templates.of(pool),
      scaledAt: msOf(pool.scaledAt),
      failedAt: msOf(pool.failedAt),
      boards: pool.boards.map((board) => ({
        ...board,
        since: board.since.getTime(),
        offlineSince: msOf(board.offlineSince),
        unneededSince: msOf(board.unneededSince),
        abandoned: this.isAbandoned(board),
      })),
    };
  }

  private isAbandoned({ name, provider, since }: BoardRow): boolean {
    const hosted = this.providers.all.get(provider)?.hosted?.();
    return hosted?.includes(name) === false && this.ledger.now() - since.getTime() > VIEW_LAG_MS;
  }
}
