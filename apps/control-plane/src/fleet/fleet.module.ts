import { Module } from '@nestjs/common';
import { BlobsModule } from '../blobs/blobs.module.js';
import { AgentLinks } from './agent-links.js';
import { FleetRpc } from './fleet.rpc.js';
import { FleetService } from './fleet.service.js';

@Module({
  imports: [BlobsModule],
  providers: [FleetService, AgentLinks, FleetRpc],
  exports: [AgentLinks],
})
export class FleetModule {}
