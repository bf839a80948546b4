import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { randomBytes } from 'node:crypto';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';
import type { TenantKey } from '../database/generated/client.js';
import { Log } from '../runtime/log.js';
import { Settings } from '../runtime/settings.js';
import { seal, unseal } from './envelope.js';
import { readMasterKeys, type MasterKey } from './master-keys.js';

const KEY_BYTES = 32;
const CACHED_KEYS = 10_000;
const ROTATION_LIMIT_MS = 120_000;

/** The lock holds a rotation back, so that no key is ever wrapped by a retired master key. */
const CREATE = `
  INSERT INTO tenant_keys ("tenantId", "masterKey", wrapped)
  SELECT $1, fingerprint, $3 FROM master_key WHERE fingerprint = $2 FOR SHARE
  ON CONFLICT DO NOTHING`;

const contextOf = (tenantId: string): string => `key/${tenantId}`;

/**
 * Each tenant's random key, kept wrapped by the master key. A fault here is never `corrupt`, which
 * would make a job give up a sound snapshot.
 */
@Injectable()
export class TenantKeys {
  private readonly masters: MasterKey[];
  private readonly cache = new LRUCache<string, Buffer>({ max: CACHED_KEYS });

  constructor(
    private readonly database: Database,
    private readonly log: Log,
    settings: Settings,
  ) {
    this.masters = readMasterKeys(settings);
  }

  /** Binds a new database to the master key, moves one from the previous key, or refuses. */
  async open(): Promise<void> {
    const [current] = this.masters;
    const { fingerprint } = current;
    const { prisma } = this.database;
    await prisma.masterKey.createMany({ data: { fingerprint }, skipDuplicates: true });
    await prisma.$transaction(
      async (tx) => {
        const [stored] = await tx.$queryRaw<{ fingerprint: string }[]>`
          SELECT fingerprint FROM master_key FOR UPDATE`;
        if (!this.master(stored.fingerprint)) {
          throw new HotseatError(
            'invalid-input',
            `HOTSEAT_MASTER_KEY (fingerprint ${fingerprint}) is not the key of this database (${stored.fingerprint}). Nothing is damaged: start with the right key, or give that as HOTSEAT_PREVIOUS_MASTER_KEY to change to this one.`,
          );
        }
        const stale = await tx.tenantKey.findMany({ where: { masterKey: { not: fingerprint } } });
        for (const row of stale) {
          const { tenantId } = row;
          const key = this.unwrap(row);
          if (!key) {
            this.log.error({ tenantId }, "a tenant's key does not open, and stays as it is");
            continue;
          }
          const wrapped = new Uint8Array(seal(current.bytes, contextOf(tenantId), key));
          const data = { masterKey: fingerprint, wrapped };
          await tx.tenantKey.update({ where: { tenantId }, data });
        }
        if (stored.fingerprint === fingerprint) return;
        await tx.masterKey.updateMany({ data: { fingerprint } });
        this.log.info({ from: stored.fingerprint, to: fingerprint }, 'changed the master key');
      },
      { timeout: ROTATION_LIMIT_MS },
    );
  }

  async forWriting(tenantId: string): Promise<Buffer> {
    if (!this.cache.has(tenantId)) {
      // The database takes the one that is wrapped by its present master key, unless it has a key.
      for (const { bytes, fingerprint } of this.masters) {
        const wrapped = seal(bytes, contextOf(tenantId), randomBytes(KEY_BYTES));
        await this.database.query(CREATE, [tenantId, fingerprint, wrapped]);
      }
    }
    return this.forReading(tenantId);
  }

  async forReading(tenantId: string): Promise<Buffer> {
    const cached = this.cache.get(tenantId);
    if (cached) return cached;
    const row = await this.database.prisma.tenantKey.findUnique({ where: { tenantId } });
    const key = row && this.unwrap(row);
    if (!key) {
      const message =
        "the tenant's key cannot be opened. If the master key has changed, the operator must restart this replica with the new one; if not, restore the table tenant_keys.";
      this.log.error({ tenantId, masterKey: row?.masterKey }, message);
      throw new HotseatError('unavailable', message);
    }
    this.cache.set(tenantId, key);
    return key;
  }

  private master(fingerprint: string): MasterKey | undefined {
    return this.masters.find((key) => key.fingerprint === fingerprint);
  }

  private unwrap({ tenantId, masterKey, wrapped }: TenantKey): Buffer | undefined {
    const master = this.master(masterKey);
    return master && unseal(master.bytes, contextOf(tenantId), wrapped);
  }
}
