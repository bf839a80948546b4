import { Module } from '@nestjs/common';
import { SchedulingModule } from '../scheduling/scheduling.module.js';
import { TenantsModule } from './tenants.module.js';
import { UsageReportService } from './usage-report.service.js';
import { UsageRpc } from './usage.rpc.js';

/** Apart from `TenantsModule`, so that the scheduler may import that one. */
@Module({
  imports: [SchedulingModule, TenantsModule],
  providers: [UsageReportService, UsageRpc],
  exports: [UsageReportService],
})
export class UsageModule {}
