import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';
import { Loops } from '../runtime/loops.js';
import { Settings } from '../runtime/settings.js';
import { endOf, type Grant, readGrants, settingsGrant, unknownToken } from './grant.js';
import { hashOf } from './secrets.js';

const REFRESH_MS = 1000;
/** Nothing that was read longer ago admits a call, even if the database cannot be reached. */
const TRUST_MS = 2000;
const IDLE_MS = 60_000;
const MAX_CACHED = 10_000;
const LAST_USE_STEP_MS = 60_000;

interface OpenCall {
  grant: Grant;
  end: (why: HotseatError) => void;
}

/**
 * The tokens in use on this replica. One query a second reads them all again, because an agent
 * calls too seldom to gain from a cache whose entries merely expire.
 */
@Injectable()
export class Grants {
  private readonly admin: Grant;
  private readonly cache = new LRUCache<string, { grant: Grant; readAt: number }>({
    max: MAX_CACHED,
    ttl: IDLE_MS,
    updateAgeOnGet: true,
  });
  private readonly reading = new Map<string, Promise<Grant | undefined>>();
  private readonly open = new Set<OpenCall>();
  private readonly used = new Set<string>();
  /** Rises with each change made here, so that a read that overlapped one is not kept. */
  private changes = 0;

  constructor(
    private readonly database: Database,
    settings: Settings,
    loops: Loops,
  ) {
    this.admin = settingsGrant(hashOf(settings.values.HOTSEAT_ADMIN_TOKEN));
    loops.start('reading tokens', REFRESH_MS, () => this.refresh());
  }

  /** Finds a token that has ended too, so that its refusal can name it. */
  async find(token: string): Promise<Grant> {
    if (!token) {
      const message =
        'no token was sent. Set HOTSEAT_TOKEN, or send "authorization: Bearer TOKEN".';
      throw new HotseatError('unauthenticated', message);
    }
    const hash = hashOf(token);
    if (hash === this.admin.hash) return this.admin;
    const cached = this.cache.get(hash);
    if (cached && performance.now() - cached.readAt < TRUST_MS) return cached.grant;
    const grant = await (this.reading.get(hash) ?? this.read(hash));
    if (!grant) throw unknownToken();
    return grant;
  }

  noteUse({ tokenId, lastUsedAt }: Grant): void {
    if (tokenId && Date.now() - (lastUsedAt?.getTime() ?? 0) > LAST_USE_STEP_MS) {
      this.used.add(tokenId);
    }
  }

  /** Calls `end` if the token ends before the returned function is called. */
  hold(grant: Grant, end: OpenCall['end']): () => void {
    const call = { grant, end };
    if (grant !== this.admin) this.open.add(call);
    return () => this.open.delete(call);
  }

  /** Makes a change to these tokens, or to their tenant, count here at once. */
  changed(tokens: Pick<Grant, 'hash' | 'revokedAt' | 'expiresAt'>[]): void {
    this.changes++;
    this.reading.clear();
    for (const { hash } of tokens) this.cache.delete(hash);
    const byHash = new Map(tokens.map((token) => [token.hash, token]));
    this.endCalls((grant) => endOf(byHash.get(grant.hash) ?? grant));
  }

  private read(hash: string): Promise<Grant | undefined> {
    const { changes } = this;
    const readAt = performance.now();
    const reading = readGrants(this.database, [hash])
      .then((found) => {
        const grant = found.at(0);
        if (grant && changes === this.changes) this.cache.set(hash, { grant, readAt });
        return grant;
      })
      .finally(() => this.reading.delete(hash));
    this.reading.set(hash, reading);
    return reading;
  }

  private async refresh(): Promise<void> {
    this.endCalls(endOf);
    const hashes = new Set(this.cache.keys());
    for (const { grant } of this.open) hashes.add(grant.hash);
    if (hashes.size === 0) return;
    await this.writeUses();
    const { changes } = this;
    const readAt = performance.now();
    const grants = await readGrants(this.database, [...hashes]);
    const found = new Map(grants.map((grant) => [grant.hash, grant]));
    this.endCalls(({ hash }) => {
      const grant = found.get(hash);
      if (grant) return endOf(grant);
      return hashes.has(hash) ? unknownToken() : undefined;
    });
    if (changes !== this.changes) return;
    for (const grant of grants) {
      const cached = this.cache.peek(grant.hash);
      if (cached && cached.readAt < readAt) Object.assign(cached, { grant, readAt });
    }
  }

  private endCalls(whyEnded: (grant: Grant) => HotseatError | undefined): void {
    for (const call of this.open) {
      const why = whyEnded(call.grant);
      if (why) call.end(why);
    }
  }

  private async writeUses(): Promise<void> {
    if (this.used.size === 0) return;
    const ids = [...this.used];
    this.used.clear();
    // Replicas write the same rows in different orders, and would deadlock if they waited.
    await this.database.query(
      `UPDATE tokens SET "lastUsedAt" = now()
       WHERE id IN (SELECT id FROM tokens WHERE id = ANY($1) FOR UPDATE SKIP LOCKED)`,
      [ids],
    );
  }
}
