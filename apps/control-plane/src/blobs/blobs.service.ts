import { Injectable } from '@nestjs/common';
import { createHash } from 'node:crypto';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';
import { Catalogue } from './catalogue.js';
import { seal, unseal } from './envelope.js';
import { StoreBinding } from './store-binding.js';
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
    private readonly binding: StoreBinding,
  ) {}

  /** Must come before any other use. Checks the key and the store, and encrypts what is not yet. */
  async open(): Promise<void> {
    await this.keys.open();
    await this.binding.open();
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
    let found = await this.read(tenantId, digest);
    if (typeof found === 'string') {
      // A job gives up a corrupt snapshot for good, so first rule out the store and a bad transfer.
      await this.binding.confirm();
      found = await this.read(tenantId, digest);
    }
    if (typeof found !== 'string') return found;
    await this.binding.confirm();
    const remedy = what === 'build' ? ' Push the design again.' : '';
    throw new HotseatError(
      'corrupt',
      `the stored ${what} ${digest.slice(0, 12)} is ${found}.${remedy}`,
    );
  }

  private async read(
    tenantId: string,
    digest: string,
  ): Promise<Uint8Array | 'missing' | 'damaged'> {
    const sealed = await this.catalogue.read(tenantId, digest);
    if (!sealed) return 'missing';
    const bytes = unseal(await this.keys.forReading(tenantId), contextOf(tenantId, digest), sealed);
    return bytes && digestOf(bytes) === digest ? bytes : 'damaged';
  }
}
