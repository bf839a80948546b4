import { Global, Module } from '@nestjs/common';
import { Census } from './census.js';
import { Chronicle } from './chronicle.js';
import { MetricsController } from './metrics.controller.js';
import { Metrics } from './metrics.js';

@Global()
@Module({
  controllers: [MetricsController],
  providers: [Metrics, Census, Chronicle],
  exports: [Metrics],
})
export class MetricsModule {}
