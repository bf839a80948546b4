import { Module } from '@nestjs/common';
import { BlobsModule } from '../blobs/blobs.module.js';
import { AgentLinks } from './agent-links.js';
import { BoardsRpc } from './boards.rpc.js';
import { BoardsService } from './boards.service.js';
import { FleetRpc } from './fleet.rpc.js';
import { LeasesService } from './leases.service.js';
import { RegistrationService } from './registration.service.js';

@Module({
  imports: [BlobsModule],
  providers: [RegistrationService, LeasesService, BoardsService, AgentLinks, FleetRpc, BoardsRpc],
  exports: [AgentLinks, BoardsService],
})
export class FleetModule {}
