import { Module, type DynamicModule } from '@nestjs/common';
import { AutoscalerModule } from './autoscaler/autoscaler.module.js';
import { RetentionModule } from './retention/retention.module.js';
import { DashboardModule } from './dashboard/dashboard.module.js';
import { DatabaseModule } from './database/database.module.js';
import { JobsModule } from './jobs/jobs.module.js';
import { LedgerModule } from './ledger/ledger.module.js';
import { MetricsModule } from './metrics/metrics.module.js';
import { OperationsModule } from './operations/operations.module.js';
import { RestModule } from './rest/rest.module.js';
import { RpcModule } from './rpc/rpc.module.js';
import { HealthController } from './runtime/health.controller.js';
import type { Log } from './runtime/log.js';
import { RuntimeModule } from './runtime/runtime.module.js';
import type { Settings } from './runtime/settings.js';
import { SchedulingModule } from './scheduling/scheduling.module.js';
import { UsageModule } from './tenants/usage.module.js';

@Module({
  imports: [
    DatabaseModule,
    LedgerModule,
    MetricsModule,
    JobsModule,
    SchedulingModule,
    OperationsModule,
    AutoscalerModule,
    RetentionModule,
    UsageModule,
    RpcModule,
    DashboardModule,
    RestModule,
  ],
  controllers: [HealthController],
})
export class AppModule {
  static with(settings: Settings, log: Log): DynamicModule {
    return { module: AppModule, imports: [RuntimeModule.with(settings, log)] };
  }
}
