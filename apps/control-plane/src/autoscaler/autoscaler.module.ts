import { Module } from '@nestjs/common';
import { FleetModule } from '../fleet/fleet.module.js';
import { SchedulingModule } from '../scheduling/scheduling.module.js';
import { TenantsModule } from '../tenants/tenants.module.js';
import { Autoscaler } from './autoscaler.js';
import { AutoscalerRpc } from './autoscaler.rpc.js';
import { DecisionsService } from './decisions.service.js';
import { HeadroomService } from './headroom.service.js';
import { ManagedBoards } from './managed-boards.js';
import { PlanApplier } from './plan-applier.js';
import { PoolsService } from './pools.service.js';
import { Providers } from './providers/providers.js';
import { Provisioner } from './provisioner.js';
import { Templates } from './templates.js';

@Module({
  imports: [FleetModule, SchedulingModule, TenantsModule],
  providers: [
    Autoscaler,
    AutoscalerRpc,
    DecisionsService,
    HeadroomService,
    ManagedBoards,
    PlanApplier,
    PoolsService,
    Providers,
    Provisioner,
    Templates,
  ],
  exports: [DecisionsService, HeadroomService, PoolsService],
})
export class AutoscalerModule {}
