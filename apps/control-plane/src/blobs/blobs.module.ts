import { Module } from '@nestjs/common';
import { BlobStore, PostgresBlobStore } from './blob-store.js';
import { BlobsService } from './blobs.service.js';

@Module({
  providers: [BlobsService, { provide: BlobStore, useClass: PostgresBlobStore }],
  exports: [BlobsService],
})
export class BlobsModule {}
