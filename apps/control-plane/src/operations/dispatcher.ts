import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { Database } from '../database/database.js';
import { ChangeFeed } from '../ledger/change-feed.js';
import { REDELIVERY_MS } from '../ledger/transitions.js';
import { Lifecycle } from '../runtime/lifecycle.js';
import { Log } from '../runtime/log.js';
import { Loops } from '../runtime/loops.js';
import { Readiness } from '../runtime/readiness.js';
import { Settings } from '../runtime/settings.js';
import { Executor } from './executor.js';
import { Pace } from './pace.js';
import { CONCURRENCY, openQueue, type Delivery, type OperationQueue } from './queue.js';

const SWEEP_MS = 500;
const DRAIN_POLL_MS = 10;

const TAKE_OVERDUE = `
  UPDATE operations SET "dueAt" = now() + $1 * interval '1 millisecond'
  WHERE id IN (
    SELECT id FROM operations WHERE state = 'pending' AND "dueAt" <= now()
    ORDER BY "dueAt" LIMIT 1000 FOR UPDATE SKIP LOCKED
  ) RETURNING id AS "operationId", "slotId", failures`;

/** Queues each operation once it is committed, and again for as long as it stays pending. */
@Injectable()
export class Dispatcher implements OnApplicationBootstrap, OnModuleDestroy {
  private queue?: OperationQueue;
  private readonly underWay = new Set<string>();
  private readonly workers = pLimit(CONCURRENCY);
  private adding = 0;

  constructor(
    private readonly database: Database,
    private readonly feed: ChangeFeed,
    private readonly executor: Executor,
    private readonly pace: Pace,
    private readonly settings: Settings,
    private readonly loops: Loops,
    private readonly lifecycle: Lifecycle,
    private readonly readiness: Readiness,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    const queue = openQueue({
      databaseUrl: this.settings.values.DATABASE_URL,
      redisUrl: this.settings.values.REDIS_URL,
      deliver: (delivery) => this.workers(() => this.work(delivery)),
      onError: (err) => this.log.warn({ err }, 'the queue reported an error'),
    });
    this.queue = queue;
    this.readiness.require('queue', () => queue.check());
    this.feed.on('committed', ({ operations }) =>
      this.enqueue(operations.map(({ id, slotId }) => ({ operationId: id, slotId, failures: 0 }))),
    );
    const sweep = this.loops.start('finding overdue operations', SWEEP_MS, async () => {
      // Behind a backlog, operations are late without being lost, and copies would only add to it.
      if (this.workers.activeCount > CONCURRENCY / 2) return;
      this.enqueue(await this.database.query<Delivery>(TAKE_OVERDUE, [REDELIVERY_MS]));
    });
    this.lifecycle.onDrain(async () => {
      await Promise.all([queue.stopTaking(), sweep.stop()]);
      // What an operation leads to is queued too, so that another replica goes on at once.
      const busy = (): boolean => this.workers.pendingCount + this.underWay.size + this.adding > 0;
      while (this.queue && busy()) await sleep(DRAIN_POLL_MS);
    });
  }

  async onModuleDestroy(): Promise<void> {
    const { queue } = this;
    this.queue = undefined;
    await queue?.close();
  }

  private enqueue(deliveries: Delivery[], delayMs?: number): void {
    if (deliveries.length === 0 || !this.queue) return;
    this.adding += 1;
    void this.queue
      .add(deliveries, delayMs)
      .catch((err: unknown) => {
        this.log.warn({ err }, 'operations could not be queued, and will be tried again');
      })
      .finally(() => (this.adding -= 1));
  }

  private work(delivery: Delivery): Promise<void> {
    return new Promise<void>((release) => {
      const timer = setTimeout(release, this.pace.patienceMs);
      void this.deliver(delivery).then(() => {
        clearTimeout(timer);
        release();
      });
    });
  }

  private async deliver(delivery: Delivery): Promise<void> {
    const { operationId } = delivery;
    if (this.underWay.has(operationId)) return;
    this.underWay.add(operationId);
    try {
      const retry = await this.executor.execute(delivery);
      if (retry) this.enqueue([{ ...delivery, failures: retry.failures }], retry.delayMs);
    } catch (err) {
      this.log.warn(
        { err, operationId, slotId: delivery.slotId },
        'an operation could not be recorded, and will be repeated',
      );
    } finally {
      this.underWay.delete(operationId);
    }
  }
}
