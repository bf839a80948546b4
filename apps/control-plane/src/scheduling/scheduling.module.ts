import { Module } from '@nestjs/common';
import { DesignsModule } from '../designs/designs.module.js';
import { Mirror } from './mirror.js';
import { Reasons } from './reasons.js';
import { Scheduler } from './scheduler.js';
import { UsageService } from './usage.service.js';

@Module({
  imports: [DesignsModule],
  providers: [Scheduler, Mirror, Reasons, UsageService],
  exports: [Scheduler, UsageService],
})
export class SchedulingModule {}
