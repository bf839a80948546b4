import { Module } from '@nestjs/common';
import { BlobsModule } from '../blobs/blobs.module.js';
import { DesignsModule } from '../designs/designs.module.js';
import { JobsModule } from '../jobs/jobs.module.js';
import { Forks } from './forks.js';
import { SnapshotCatalogue } from './snapshot-catalogue.js';
import { SnapshotsRpc } from './snapshots.rpc.js';
import { SnapshotsService } from './snapshots.service.js';

@Module({
  imports: [BlobsModule, DesignsModule, JobsModule],
  providers: [SnapshotsService, SnapshotCatalogue, Forks, SnapshotsRpc],
  exports: [SnapshotsService, SnapshotCatalogue],
})
export class SnapshotsModule {}
