import { Module } from '@nestjs/common';
import { BlobsModule } from '../blobs/blobs.module.js';
import { DesignsRpc } from './designs.rpc.js';
import { DesignsService } from './designs.service.js';

@Module({
  imports: [BlobsModule],
  providers: [DesignsService, DesignsRpc],
  exports: [DesignsService],
})
export class DesignsModule {}
