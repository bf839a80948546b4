import { Module } from '@nestjs/common';
import { DesignsModule } from '../designs/designs.module.js';
import { Mirror } from './mirror.js';
import { Scheduler } from './scheduler.js';

@Module({ imports: [DesignsModule], providers: [Scheduler, Mirror] })
export class SchedulingModule {}
