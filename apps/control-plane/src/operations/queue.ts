import { createPostgresBackend, Queue, runMigrations, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { HotseatError, messageOf } from '#errors';
import { withClient } from '../database/migrations.js';

const QUEUE = 'operations';
const SCHEMA = 'bullmq';
/** Workers mostly wait for agents. */
export const CONCURRENCY = 256;
/** Operations that are committed together travel together: a queue job costs more than an order. */
const OPERATIONS_PER_JOB = 32;

export interface Delivery {
  operationId: string;
  slotId: string;
  /** How often it has failed so far. */
  failures: number;
}

export interface OperationQueue {
  add(deliveries: Delivery[], delayMs?: number): Promise<void>;
  /** Resolves if the queue answers. */
  check(): Promise<unknown>;
  /** Leaves further deliveries to other replicas. Adding still works. */
  stopTaking(): Promise<void>;
  close(): Promise<void>;
}

export interface QueueSettings {
  databaseUrl: string;
  /** Without it, the queue is kept in Postgres. */
  redisUrl?: string;
  deliver: (delivery: Delivery) => Promise<void>;
  onError: (error: unknown) => void;
}

/** Brings BullMQ's own tables in Postgres up to date, under its own lock. */
export const migrateQueue = (databaseUrl: string): Promise<number> =>
  withClient(databaseUrl, (client) =>
    runMigrations(client, SCHEMA).catch((error: unknown) => {
      const message = `cannot set up the queue in schema ${SCHEMA}: ${messageOf(error)}`;
      throw new HotseatError('unsupported', message, { cause: error });
    }),
  );

function openBackend({ databaseUrl, redisUrl, deliver, onError }: QueueSettings) {
  const processor = ({ data }: { data: Delivery[] }): Promise<unknown> =>
    Promise.all(data.map(deliver));
  const working = { concurrency: CONCURRENCY, runRetryDelay: 500 };
  if (redisUrl) {
    const connection = new Redis(redisUrl, { maxRetriesPerRequest: null }).on('error', onError);
    const shared = { connection, prefix: 'hotseat' };
    const worker = new Worker<Delivery[]>(QUEUE, processor, { ...shared, ...working });
    return { queue: new Queue<Delivery[]>(QUEUE, shared), worker, connection };
  }
  const connection = { connectionString: databaseUrl, schema: SCHEMA, max: 4 };
  return {
    queue: new Queue(QUEUE, { connection }, createPostgresBackend),
    worker: new Worker(QUEUE, processor, { connection, ...working }, createPostgresBackend),
  };
}

/** BullMQ only delivers. The operations table says what is to be done, and when to try again. */
export function openQueue(settings: QueueSettings): OperationQueue {
  const { queue, worker, connection } = openBackend(settings);
  queue.on('error', settings.onError);
  worker.on('error', settings.onError);
  return {
    async add(deliveries, delay) {
      const opts = { delay, removeOnComplete: true, removeOnFail: true };
      const jobs = [];
      for (let at = 0; at < deliveries.length; at += OPERATIONS_PER_JOB) {
        jobs.push({
          name: 'operations',
          data: deliveries.slice(at, at + OPERATIONS_PER_JOB),
          opts,
        });
      }
      await queue.addBulk(jobs);
    },
    check: () => queue.isPaused(),
    stopTaking: () => worker.pause(true),
    async close() {
      if (!connection) {
        // On Postgres, a close during the opening leaves the listening connection open, and a
        // forced one leaves the timer of the worker's wait.
        await Promise.allSettled([worker.waitUntilReady(), queue.waitUntilReady()]);
        void worker.getBackend().disconnectBlocking();
      }
      await Promise.allSettled([worker.close(true), queue.close()]);
      connection?.disconnect();
    },
  };
}
