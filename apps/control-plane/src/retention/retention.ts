import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Catalogue } from '../blobs/catalogue.js';
import { Database } from '../database/database.js';
import { Leadership } from '../ledger/leadership.js';
import { Log } from '../runtime/log.js';
import { Loops } from '../runtime/loops.js';
import { Settings } from '../runtime/settings.js';
import { RETENTION_SETTINGS, RULES, type RetentionSettings } from './rules.js';

const BATCH_ROWS = 1000;
/** How soon a replica that has become the leader begins. */
const TICK_MS = 500;

/** Deletes what has been kept for long enough, on the leader, a batch at a time. */
@Injectable()
export class Retention implements OnApplicationBootstrap {
  private readonly values: RetentionSettings;
  private dueAt = 0;

  constructor(
    private readonly database: Database,
    private readonly catalogue: Catalogue,
    private readonly leadership: Leadership,
    private readonly loops: Loops,
    private readonly log: Log,
    settings: Settings,
  ) {
    this.values = settings.section(RETENTION_SETTINGS);
  }

  onApplicationBootstrap(): void {
    const intervalMs = this.values.HOTSEAT_CLEAN_UP_SECONDS * 1000;
    const loop = this.loops.start('cleaning up', Math.min(TICK_MS, intervalMs), async () => {
      if (this.leadership.term === undefined || performance.now() < this.dueAt) return;
      const deleted = await this.sweep();
      if (Object.values(deleted).some(Boolean)) this.log.info({ deleted }, 'cleaned up');
      if (Object.values(deleted).includes(BATCH_ROWS)) loop.wake();
      else this.dueAt = performance.now() + intervalMs;
    });
  }

  /** One batch of each rule. One that fails does not hold up the others. */
  async sweep(): Promise<Record<string, number>> {
    const deleted: Record<string, number> = {};
    const attempt = async (rule: string, work: Promise<number>): Promise<void> => {
      deleted[rule] = await work.catch((err: unknown) => {
        this.log.warn({ err, rule }, 'a clean-up rule failed, and will be tried again');
        return 0;
      });
    };
    for (const { name, setting, statement } of RULES) {
      const rows = this.database.query(statement, [this.values[setting], BATCH_ROWS]);
      await attempt(
        name,
        rows.then(({ length }) => length),
      );
    }
    const grace = this.values.HOTSEAT_KEEP_UNUSED_BLOBS_SECONDS;
    await attempt('blobs', this.catalogue.deleteUnused(grace, BATCH_ROWS));
    return deleted;
  }
}
