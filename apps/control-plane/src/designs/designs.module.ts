import { Module } from '@nestjs/common';
import { BlobsModule } from '../blobs/blobs.module.js';
import { Admission } from './admission.js';
import { DesignsRpc } from './designs.rpc.js';
import { DesignsService } from './designs.service.js';
import { Uploads } from './upload.js';

@Module({
  imports: [BlobsModule],
  providers: [Admission, DesignsService, DesignsRpc, Uploads],
  exports: [Uploads, DesignsService],
})
export class DesignsModule {}
