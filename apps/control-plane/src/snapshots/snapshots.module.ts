import { Module } from '@nestjs/common';
import { BlobsModule } from '../blobs/blobs.module.js';
import { SnapshotsService } from './snapshots.service.js';

@Module({ imports: [BlobsModule], providers: [SnapshotsService], exports: [SnapshotsService] })
export class SnapshotsModule {}
