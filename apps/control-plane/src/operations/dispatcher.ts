import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Database } from '../database/database.js';
import { ChangeFeed } from '../ledger/change-feed.js';
import { REDELIVERY_MS } from '../ledger/transitions.js';
import { Log } from '../runtime/log.js';
import { Loops } from '../runtime/loops.js';
import { Settings } from '../runtime/settings.js';
import { Executor } from './executor.js';
import { openQueue, type Delivery, type OperationQueue } from './queue.js';

const SWEEP_MS = 500;

const TAKE_OVERDUE = `
  UPDATE operations SET "dueAt" = now() + $1 * interval '1 millisecond'
  WHERE id IN (
    SELECT id FROM operations WHERE state = 'pending' AND "dueAt" <= now()
    ORDER BY "dueAt" LIMIT 1000 FOR UPDATE SKIP LOCKED
  ) RETURNING id AS "operationId", "slotId"`;

/** Queues each operation once it is committed, and again for as long as it stays pending. */
@Injectable()
export class Dispatcher implements OnApplicationBootstrap, OnModuleDestroy {
  private queue?: OperationQueue;
  private readonly underWay = new Set<string>();

  constructor(
    private readonly database: Database,
    private readonly feed: ChangeFeed,
    private readonly executor: Executor,
    private readonly settings: Settings,
    private readonly loops: Loops,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    this.queue = openQueue({
      databaseUrl: this.settings.values.DATABASE_URL,
      redisUrl: this.settings.values.REDIS_URL,
      deliver: (delivery) => this.deliver(delivery),
      onError: (err) => this.log.warn({ err }, 'the queue reported an error'),
    });
    this.feed.on('committed', ({ operations }) =>
      this.enqueue(operations.map(({ id, slotId }) => ({ operationId: id, slotId }))),
    );
    this.loops.start('finding overdue operations', SWEEP_MS, async () =>
      this.enqueue(await this.database.query<Delivery>(TAKE_OVERDUE, [REDELIVERY_MS])),
    );
  }

  async onModuleDestroy(): Promise<void> {
    const { queue } = this;
    this.queue = undefined;
    await queue?.close();
  }

  private enqueue(deliveries: Delivery[], delayMs?: number): void {
    if (deliveries.length === 0) return;
    this.queue?.add(deliveries, delayMs).catch((err: unknown) => {
      this.log.warn({ err }, 'operations could not be queued, and will be tried again');
    });
  }

  private async deliver(delivery: Delivery): Promise<void> {
    const { operationId } = delivery;
    if (this.underWay.has(operationId)) return;
    this.underWay.add(operationId);
    try {
      const retryInMs = await this.executor.execute(delivery);
      if (retryInMs !== undefined) this.enqueue([delivery], retryInMs);
    } catch (err) {
      this.log.warn(
        { err, operationId },
        'an operation could not be recorded, and will be repeated',
      );
    } finally {
      this.underWay.delete(operationId);
    }
  }
}
