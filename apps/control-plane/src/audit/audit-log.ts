import { Injectable, type BeforeApplicationShutdown } from '@nestjs/common';
import pLimit from 'p-limit';
import { v7 as uuid } from 'uuid';
import { Database } from '../database/database.js';
import type { AuditEntry } from '../database/generated/client.js';
import { Log } from '../runtime/log.js';
import { Loops } from '../runtime/loops.js';
import { RateLimits } from '../tenants/rate-limits.js';

type Deed = Omit<AuditEntry, 'id' | 'at' | 'count'>;

const WRITE_MS = 250;
const BATCH = 2000;
/** What waits in memory while the database is away. */
const MAX_PENDING = 50_000;
/** An actor's failed calls get an entry each up to this rate, and beyond it are only counted. */
const FAILURE_BURST = 100;
const FAILURES_PER_SECOND = 0.1;
const TALLY_MS = 60_000;

const entryOf = (deed: Deed): AuditEntry => ({ ...deed, id: uuid(), at: new Date(), count: 1 });

/** Writes the audit log in batches, so that a call pays for no round trip of its own. */
@Injectable()
export class AuditLog implements BeforeApplicationShutdown {
  private readonly pending: AuditEntry[] = [];
  private readonly tallies = new Map<string, AuditEntry>();
  private readonly failures = new RateLimits();
  private readonly inTurn = pLimit(1);
  private lost = 0;

  constructor(
    private readonly database: Database,
    private readonly log: Log,
    loops: Loops,
  ) {
    loops.start('writing the audit log', WRITE_MS, () => {
      this.closeTallies(TALLY_MS);
      return this.write();
    });
  }

  record(deed: Deed): void {
    const who = `${deed.role} ${deed.actor}`;
    if (deed.outcome === 'ok' || !this.failures.take(who, FAILURES_PER_SECOND, FAILURE_BURST)) {
      this.add(entryOf(deed));
      return;
    }
    const key = `${who} ${deed.tokenId} ${deed.action} ${deed.outcome}`;
    const tally = this.tallies.get(key);
    if (tally) tally.count++;
    else this.tallies.set(key, entryOf({ ...deed, object: '', detail: '' }));
  }

  /** Tries to write what waits. What cannot be written now is tried again later. */
  async settle(): Promise<void> {
    await this.write().catch((err: unknown) => this.log.warn({ err }, 'audit entries must wait'));
  }

  /** As `settle`, with the counts of floods that are still going on. */
  settleAll(): Promise<void> {
    this.closeTallies(0);
    return this.settle();
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.settleAll();
  }

  private add(entry: AuditEntry): void {
    if (this.pending.length < MAX_PENDING) this.pending.push(entry);
    else this.lost += entry.count;
  }

  private closeTallies(ageMs: number): void {
    for (const [key, tally] of this.tallies) {
      if (Date.now() - tally.at.getTime() < ageMs) continue;
      this.tallies.delete(key);
      this.add(tally);
    }
  }

  private write(): Promise<void> {
    return this.inTurn(async () => {
      if (this.lost > 0) this.log.error({ calls: this.lost }, 'audit entries were lost');
      this.lost = 0;
      for (let left = this.pending.length; left > 0; left -= BATCH) {
        const batch = this.pending.slice(0, BATCH);
        // A batch is sent again if its answer was lost, so it may be there already.
        await this.database.query(
          `INSERT INTO audit_entries SELECT * FROM json_populate_recordset(NULL::audit_entries, $1)
           ON CONFLICT DO NOTHING`,
          [JSON.stringify(batch)],
        );
        this.pending.splice(0, batch.length);
      }
    });
  }
}
