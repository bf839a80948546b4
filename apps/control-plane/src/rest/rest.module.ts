import { Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { LiveEvents } from '../activity/live-events.js';
import { OverviewService } from '../activity/overview.service.js';
import { TimelineService } from '../activity/timeline.service.js';
import { AuditModule } from '../audit/audit.module.js';
import { AutoscalerModule } from '../autoscaler/autoscaler.module.js';
import { DesignsModule } from '../designs/designs.module.js';
import { DesignFitsService } from '../fleet/design-fits.service.js';
import { FleetModule } from '../fleet/fleet.module.js';
import { SlotsService } from '../fleet/slots.service.js';
import { JobsModule } from '../jobs/jobs.module.js';
import { SnapshotsModule } from '../snapshots/snapshots.module.js';
import { TenantsModule } from '../tenants/tenants.module.js';
import { UsageModule } from '../tenants/usage.module.js';
import { ActivityController } from './controllers/activity.controller.js';
import { AutoscalerController } from './controllers/autoscaler.controller.js';
import { DesignsController } from './controllers/designs.controller.js';
import { FleetController } from './controllers/fleet.controller.js';
import { JobsController } from './controllers/jobs.controller.js';
import { RecordsController } from './controllers/records.controller.js';
import { SnapshotsController } from './controllers/snapshots.controller.js';
import { TenantsController } from './controllers/tenants.controller.js';
import { TokensController } from './controllers/tokens.controller.js';
import { FrontDoor } from './front-door.js';

@Module({
  imports: [
    AuditModule,
    AutoscalerModule,
    DesignsModule,
    DiscoveryModule,
    FleetModule,
    JobsModule,
    SnapshotsModule,
    TenantsModule,
    UsageModule,
  ],
  controllers: [
    ActivityController,
    AutoscalerController,
    DesignsController,
    FleetController,
    JobsController,
    RecordsController,
    SnapshotsController,
    TenantsController,
    TokensController,
  ],
  providers: [
    DesignFitsService,
    FrontDoor,
    LiveEvents,
    OverviewService,
    SlotsService,
    TimelineService,
  ],
})
export class RestModule {}
