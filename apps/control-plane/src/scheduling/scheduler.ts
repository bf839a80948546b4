import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { plan } from '#scheduler';
import { Database } from '../database/database.js';
import { ChangeFeed } from '../ledger/change-feed.js';
import { Ledger } from '../ledger/ledger.js';
import { Loops } from '../runtime/loops.js';
import { applyAction } from './apply.js';
import { Mirror } from './mirror.js';

const PASS_EVERY_MS = 1000;

const WRITE_REASONS = `
  UPDATE jobs SET "waitReason" = given.reason
  FROM unnest($1::uuid[], $2::text[]) given (id, reason) WHERE jobs.id = given.id`;

/** Plans whenever anything changes, and commits the plan. */
@Injectable()
export class Scheduler implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly ledger: Ledger,
    private readonly feed: ChangeFeed,
    private readonly mirror: Mirror,
    private readonly loops: Loops,
  ) {}

  onApplicationBootstrap(): void {
    const loop = this.loops.start('planning', PASS_EVERY_MS, () => this.pass());
    for (const change of ['committed', 'noticed', 'gap'] as const) {
      this.feed.on(change, () => loop.wake());
    }
  }

  private async pass(): Promise<void> {
    const { actions, reasons } = plan(await this.mirror.current());
    await Promise.all(
      actions.map((action) =>
        this.ledger.change({ jobs: [action.job], slots: [action.slot] }, (draft) =>
          applyAction(draft, action),
        ),
      ),
    );
    await this.explain(reasons);
  }

  private async explain(reasons: ReadonlyMap<string, string>): Promise<void> {
    const fresh = [...reasons].filter(
      ([id, reason]) => this.mirror.jobs.get(id)?.waitReason !== reason,
    );
    if (fresh.length === 0) return;
    await this.database.query(WRITE_REASONS, [
      fresh.map(([id]) => id),
      fresh.map(([, why]) => why),
    ]);
    for (const [id, waitReason] of fresh) {
      const job = this.mirror.jobs.get(id);
      if (job) job.waitReason = waitReason;
    }
  }
}
