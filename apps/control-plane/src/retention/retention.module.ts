import { Module } from '@nestjs/common';
import { BlobsModule } from '../blobs/blobs.module.js';
import { Retention } from './retention.js';

@Module({ imports: [BlobsModule], providers: [Retention] })
export class RetentionModule {}
