import { Injectable } from '@nestjs/common';
import { createHash } from 'node:crypto';
import { HotseatError } from '#errors';
import { BlobStore } from './blob-store.js';

export const digestOf = (bytes: Uint8Array): string =>
  createHash('sha256').update(bytes).digest('hex');

/** Each tenant's builds and snapshots, by the digest of their content. */
@Injectable()
export class BlobsService {
  constructor(private readonly store: BlobStore) {}

  async put(tenantId: string, bytes: Uint8Array): Promise<string> {
    const digest = digestOf(bytes);
    await this.store.put(`${tenantId}/${digest}`, bytes);
    return digest;
  }

  async get(tenantId: string, digest: string, what: 'build' | 'snapshot'): Promise<Uint8Array> {
    const bytes = await this.store.get(`${tenantId}/${digest}`);
    if (bytes && digestOf(bytes) === digest) return bytes;
    const remedy = what === 'build' ? ' Push the design again.' : '';
    const fault = bytes ? 'is damaged' : 'is missing';
    throw new HotseatError(
      'corrupt',
      `the stored ${what} ${digest.slice(0, 12)} ${fault}.${remedy}`,
    );
  }
}
