import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { HotseatError } from '#errors';
import { Database } from '../database/database.js';
import { BlobStore, PostgresBlobStore, StoreOutage } from './blob-store.js';

const markerKey = (id: string): string => `hotseat-store-${id}`;
const markerOf = (id: string): Buffer => Buffer.from(`hotseat blob store, version 1: ${id}\n`);

const IN_POSTGRES =
  'HOTSEAT_S3_BUCKET is set, but this database keeps its designs and snapshots in Postgres, and they cannot be moved. Nothing has changed: unset it, or start on a new database.';
const IN_S3 =
  'this database keeps its designs and snapshots in S3. Nothing has changed: set HOTSEAT_S3_BUCKET and the other HOTSEAT_S3 settings as they were.';

/**
 * Ties a database to the store that holds its blobs, by a marker in that store. In any other store
 * each snapshot would seem to be missing, and its job would give it up.
 */
@Injectable()
export class StoreBinding {
  constructor(
    private readonly database: Database,
    private readonly store: BlobStore,
  ) {}

  /** A database without blobs takes the store that it is given. Any other refuses a change. */
  async open(): Promise<void> {
    try {
      if (!(await this.database.prisma.blobEntry.findFirst())) await this.bind();
      const fault = await this.fault();
      if (fault) throw new HotseatError('invalid-input', fault);
    } catch (error) {
      if (!(error instanceof StoreOutage)) throw error;
      const message = `cannot use ${error.detail.replace(/\.$/, '')}. Check the HOTSEAT_S3 settings.`;
      throw new HotseatError('unavailable', message);
    }
  }

  /** Throws a `StoreOutage` unless the store answers, and is this database's. */
  async confirm(): Promise<void> {
    const fault = await this.fault();
    if (fault) throw new StoreOutage(fault);
  }

  private async bind(): Promise<void> {
    const { externalStore } = this.database.prisma;
    if (this.store instanceof PostgresBlobStore) {
      await externalStore.deleteMany();
      return;
    }
    await externalStore.createMany({ data: { marker: randomUUID() }, skipDuplicates: true });
    const { marker } = await externalStore.findFirstOrThrow();
    await this.store.put(markerKey(marker), markerOf(marker));
  }

  private async fault(): Promise<string | undefined> {
    const bound = await this.database.prisma.externalStore.findFirst();
    if (this.store instanceof PostgresBlobStore) return bound ? IN_S3 : undefined;
    if (!bound) return IN_POSTGRES;
    const key = markerKey(bound.marker);
    const found = await this.store.get(key);
    if (found && markerOf(bound.marker).equals(found)) return undefined;
    return `the bucket is not this database's: it lacks the object ${key}. Check HOTSEAT_S3_BUCKET and HOTSEAT_S3_PREFIX. To change buckets, copy every object, and that one last.`;
  }
}
