import { Module, type DynamicModule } from '@nestjs/common';
import { Lifecycle } from './lifecycle.js';
import { Log } from './log.js';
import { Loops } from './loops.js';
import { Readiness } from './readiness.js';
import { Settings } from './settings.js';

@Module({})
export class RuntimeModule {
  static with(settings: Settings, log: Log): DynamicModule {
    return {
      module: RuntimeModule,
      global: true,
      providers: [
        { provide: Settings, useValue: settings },
        { provide: Log, useValue: log },
        Loops,
        Lifecycle,
        Readiness,
      ],
      exports: [Settings, Log, Loops, Lifecycle, Readiness],
    };
  }
}
