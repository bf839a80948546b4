import { Injectable, type BeforeApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { Database } from '../database/database.js';
import { Lifecycle } from '../runtime/lifecycle.js';
import { Log } from '../runtime/log.js';
import { Loops } from '../runtime/loops.js';
import { Settings } from '../runtime/settings.js';

/** A new leader is in place well before any agent's lease can run out. */
const TERMS_PER_AGENT_LEASE = 3;
const RENEWALS_PER_TERM = 5;

const CLAIM = `
  UPDATE leader SET holder = $1, term = term + (holder <> $1)::int,
    "expiresAt" = now() + $2 * interval '1 millisecond'
  WHERE holder = $1 OR "expiresAt" < now() RETURNING term`;

/** Elects the one replica that plans. Every replica serves calls and carries out operations. */
@Injectable()
export class Leadership
  extends EventEmitter<{ elected: [] }>
  implements OnModuleInit, BeforeApplicationShutdown
{
  private readonly holder = randomUUID();
  private readonly lengthMs: number;
  private held?: { term: number; until: number };

  constructor(
    private readonly database: Database,
    private readonly loops: Loops,
    private readonly lifecycle: Lifecycle,
    private readonly log: Log,
    settings: Settings,
  ) {
    super();
    this.lengthMs = (settings.values.HOTSEAT_LEASE_SECONDS * 1000) / TERMS_PER_AGENT_LEASE;
  }

  /** Set while this replica leads. A replica that stalls may be wrong, so the ledger checks it. */
  get term(): number | undefined {
    return this.held && performance.now() < this.held.until ? this.held.term : undefined;
  }

  onModuleInit(): void {
    const renewing = this.loops.start(
      'renewing leadership',
      this.lengthMs / RENEWALS_PER_TERM,
      () => this.claim(),
    );
    this.lifecycle.onDrain(() => renewing.stop().then(() => this.resign()));
  }

  /** A start that fails is not drained. */
  beforeApplicationShutdown(): Promise<void> {
    return this.resign();
  }

  private async resign(): Promise<void> {
    if (!this.held) return;
    this.held = undefined;
    const resign = `UPDATE leader SET "expiresAt" = now() WHERE holder = $1`;
    await this.database.query(resign, [this.holder]).catch(() => undefined);
  }

  private async claim(): Promise<void> {
    const until = performance.now() + this.lengthMs;
    const rows = await this.database.query<{ term: number }>(CLAIM, [this.holder, this.lengthMs]);
    const term = rows.at(0)?.term;
    const [before, wasLeading] = [this.held?.term, this.term !== undefined];
    this.held = term === undefined ? undefined : { term, until };
    if (term !== before)
      this.log.info({ term }, term ? 'this replica leads' : 'another replica leads');
    if (term && !wasLeading) this.emit('elected');
  }
}
