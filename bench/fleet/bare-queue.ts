import { createPostgresBackend, Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import pLimit from 'p-limit';

const IN_FLIGHT = 64;

/** Jobs a second through BullMQ alone: each added by itself, taken by a worker, and removed. */
export async function bareQueueRate(
  jobs: number,
  databaseUrl: string,
  redisUrl?: string,
): Promise<number> {
  let left = 0;
  let drained = (): void => undefined;
  const work = (): Promise<void> => {
    if (--left === 0) drained();
    return Promise.resolve();
  };
  const redis = redisUrl ? new Redis(redisUrl, { maxRetriesPerRequest: null }) : undefined;
  const connection = { connectionString: databaseUrl, schema: 'bare', migrate: true };
  const [queue, worker] = redis
    ? [
        new Queue('bare', { connection: redis }),
        new Worker('bare', work, { connection: redis, concurrency: IN_FLIGHT }),
      ]
    : [
        new Queue('bare', { connection }, createPostgresBackend),
        new Worker('bare', work, { connection, concurrency: IN_FLIGHT }, createPostgresBackend),
      ];
  const rateOver = async (count: number): Promise<number> => {
    left = count;
    const done = new Promise<void>((resolve) => (drained = resolve));
    const began = performance.now();
    await pLimit(IN_FLIGHT).map(Array.from({ length: count }), () =>
      queue.add('job', {}, { removeOnComplete: true }),
    );
    await done;
    return (count * 1000) / (performance.now() - began);
  };
  await rateOver(jobs / 10);
  const rate = await rateOver(jobs);
  await Promise.all([worker.close(), queue.close()]);
  redis?.disconnect();
  return rate;
}
