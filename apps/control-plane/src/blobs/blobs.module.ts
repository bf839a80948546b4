import { Module } from '@nestjs/common';
import { Database } from '../database/database.js';
import { Log } from '../runtime/log.js';
import { Readiness } from '../runtime/readiness.js';
import { Settings } from '../runtime/settings.js';
import { BlobStore, PostgresBlobStore } from './blob-store.js';
import { BlobsService } from './blobs.service.js';
import { Catalogue } from './catalogue.js';
import { S3_SETTINGS } from './s3-settings.js';
import { StoreBinding } from './store-binding.js';
import { TenantKeys } from './tenant-keys.js';

async function chooseStore(settings: Settings, database: Database, log: Log): Promise<BlobStore> {
  const values = settings.section(S3_SETTINGS);
  if (values.HOTSEAT_S3_BUCKET === undefined) return new PostgresBlobStore(database);
  const { S3BlobStore } = await import('./s3-blob-store.js');
  return new S3BlobStore(values.HOTSEAT_S3_BUCKET, values, log);
}

@Module({
  providers: [
    BlobsService,
    Catalogue,
    TenantKeys,
    StoreBinding,
    { provide: BlobStore, useFactory: chooseStore, inject: [Settings, Database, Log] },
  ],
  exports: [BlobsService, Catalogue],
})
export class BlobsModule {
  constructor(readiness: Readiness, binding: StoreBinding) {
    readiness.require('blobs', () => binding.confirm());
  }
}
