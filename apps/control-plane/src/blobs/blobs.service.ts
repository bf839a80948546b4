import { Injectable } from '@nestjs/common';
import { createHash } from 'node:crypto';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';
import { Catalogue } from './catalogue.js';
import { seal, unseal } from './envelope.js';
import { TenantKeys } from './tenant-keys.js';

export const digestOf = (bytes: Uint8Array): string =>
  createHash('sha256').update(bytes).digest('hex');

const contextOf = (tenantId: string, digest: string): string => `blob/${tenantId}/${digest}`;

/** Each tenant's builds and snapshots, by the digest of their content, under the tenant's key. */
@Injectable()
export class BlobsService {
  constructor(
    private readonly database: Database,
    private readonly catalogue: Catalogue,
    private readonly keys: TenantKeys,
  ) {}

  /** Must come before any other use. Checks the master key, and encrypts what is not encrypted. */
  async open(): Promise<void> {
    await this.keys.open();
    const { blobEntry } = this.database.prisma;
    for (const { tenantId, digest } of await blobEntry.findMany({ where: { plaintext: true } })) {
      const bytes = await this.catalogue.read(tenantId, digest);
      if (bytes && digestOf(bytes) === digest) await this.put(tenantId, bytes);
      await blobEntry.updateMany({ where: { tenantId, digest }, data: { plaintext: false } });
    }
  }

  /** Ignores the tenant's storage limit, since to refuse a snapshot is to lose work. */
  async put(tenantId: string, bytes: Uint8Array): Promise<string> {
    const digest = digestOf(bytes);
    const sealed = seal(await this.keys.forWriting(tenantId), contextOf(tenantId, digest), bytes);
    await this.catalogue.write(tenantId, { digest, size: bytes.length }, sealed);
    return digest;
  }

  /** Stores all of them, or none if the new ones would pass the tenant's storage limit. */
  async putWithinLimit(tenantId: string, blobs: Uint8Array[]): Promise<void> {
    const entries = blobs.map((bytes) => ({ digest: digestOf(bytes), size: bytes.length }));
    await this.catalogue.reserve(tenantId, entries);
    for (const bytes of blobs) await this.put(tenantId, bytes);
  }

  async get(tenantId: string, digest: string, what: 'build' | 'snapshot'): Promise<Uint8Array> {
    const sealed = await this.catalogue.read(tenantId, digest);
    const bytes =
      sealed && unseal(await this.keys.forReading(tenantId), contextOf(tenantId, digest), sealed);
    if (bytes && digestOf(bytes) === digest) return bytes;
    const remedy = what === 'build' ? ' Push the design again.' : '';
    const fault = sealed ? 'is damaged' : 'is missing';
    throw new HotseatError(
      'corrupt',
      `the stored ${what} ${digest.slice(0, 12)} ${fault}.${remedy}`,
    );
  }
}
