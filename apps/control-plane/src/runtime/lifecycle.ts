import { Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import { Log } from './log.js';
import { seconds, Settings, settingsSection } from './settings.js';
import { within } from './within.js';

const HOUR = 3600;
const SETTINGS = settingsSection({
  HOTSEAT_SHUTDOWN_DELAY_SECONDS: seconds(0, 0, HOUR),
  HOTSEAT_SHUTDOWN_SECONDS: seconds(4, 0, HOUR),
});

/** Where this replica is in its life, and the part of a shutdown before anything is closed. */
@Injectable()
export class Lifecycle {
  phase: 'starting' | 'serving' | 'stopping' = 'starting';
  private readonly steps: (() => unknown)[] = [];
  private readonly delayMs: number;
  private readonly limitMs: number;

  constructor(
    private readonly log: Log,
    settings: Settings,
  ) {
    const values = settings.section(SETTINGS);
    this.delayMs = values.HOTSEAT_SHUTDOWN_DELAY_SECONDS * 1000;
    this.limitMs = values.HOTSEAT_SHUTDOWN_SECONDS * 1000;
  }

  /** All steps run together, while the database, the queue and the listeners are still open. */
  onDrain(step: () => unknown): void {
    this.steps.push(step);
  }

  async drain(): Promise<void> {
    if (this.phase === 'stopping') return;
    this.phase = 'stopping';
    this.log.info('stopping');
    await sleep(this.delayMs);
    const steps = Promise.allSettled(this.steps.map((step) => Promise.resolve().then(step)));
    await within(this.limitMs, steps).catch(() =>
      this.log.warn('HOTSEAT_SHUTDOWN_SECONDS has passed; unrecorded operations will be repeated'),
    );
  }
}
