import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Log } from './log.js';

const PAUSE_AFTER_FAILURE_MS = 250;

/** Background work that runs on a timer and on demand, never twice at once, and outlives errors. */
export class Loop {
  private wanted = false;
  private stopped = false;
  private interrupt?: () => void;
  private readonly ended: Promise<void>;

  constructor(intervalMs: number, work: () => Promise<void>, failed: (error: unknown) => void) {
    this.ended = this.run(intervalMs, work, failed);
  }

  /** Runs the work soon, and once more if it is running now. */
  wake(): void {
    this.wanted = true;
    this.interrupt?.();
  }

  stop(): Promise<void> {
    this.stopped = true;
    this.wake();
    return this.ended;
  }

  private async run(intervalMs: number, work: () => Promise<void>, failed: (e: unknown) => void) {
    await Promise.resolve();
    while (!this.stopped) {
      this.wanted = false;
      try {
        await work();
      } catch (error) {
        failed(error);
        await new Promise((resolve) => setTimeout(resolve, PAUSE_AFTER_FAILURE_MS));
      }
      await this.rest(intervalMs);
    }
  }

  private async rest(intervalMs: number): Promise<void> {
    if (!this.wanted) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, intervalMs);
        this.interrupt = () => {
          clearTimeout(timer);
          resolve();
        };
      });
      this.interrupt = undefined;
    }
    await new Promise(setImmediate);
  }
}

@Injectable()
export class Loops implements OnModuleDestroy {
  private readonly all: Loop[] = [];

  constructor(private readonly log: Log) {}

  start(name: string, intervalMs: number, work: () => Promise<void>): Loop {
    const loop = new Loop(intervalMs, work, (err) => this.log.warn({ err }, `${name} failed`));
    this.all.push(loop);
    return loop;
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.all.map((loop) => loop.stop()));
  }
}
