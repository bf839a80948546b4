import { Module } from '@nestjs/common';
import { BlobStore, PostgresBlobStore } from './blob-store.js';
import { BlobsService } from './blobs.service.js';
import { Catalogue } from './catalogue.js';
import { TenantKeys } from './tenant-keys.js';

@Module({
  providers: [
    BlobsService,
    Catalogue,
    TenantKeys,
    { provide: BlobStore, useClass: PostgresBlobStore },
  ],
  exports: [BlobsService, Catalogue],
})
export class BlobsModule {}
