// The whole control plane, with 1,000 boards of lightweight agents, on each queue backend.
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import pg from 'pg';
import { lfsr } from '#examples';
import { AdminClient, HotseatClient } from '#sdk';
import { bareQueueRate } from '../fleet/bare-queue.js';
import { LightFleet } from '../fleet/light-agents.js';
import { hasRedis, withPostgres, withRedis } from '../fleet/servers.js';
import { startService, type Service } from '../fleet/service.js';
import type { Report, Suite } from '../measurement.js';

const BOARDS = 1000;
const SLOTS = BOARDS * LightFleet.SLOTS_PER_BOARD;
/** In each round: a job for every slot, and then these, which end as soon as they start. */
const BACKLOG = SLOTS;
const ROUNDS = 3;
const ROUND_LIMIT_MS = 300_000;
const MEGABYTE = 1e6;

const inParallel = (count: number, work: (index: number) => Promise<unknown>): Promise<unknown> =>
  pLimit(64).map(Array(count).keys(), work);

async function until(condition: () => boolean | Promise<boolean>): Promise<void> {
  const deadline = Date.now() + ROUND_LIMIT_MS;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error('the fleet did not finish its jobs');
    await sleep(50);
  }
}

async function runRounds(service: Service, fleet: LightFleet, database: pg.Client) {
  const admin = new AdminClient({ url: service.grpc, token: service.adminToken });
  const { token } = await admin.createTenant('bench');
  await database.query('UPDATE tenants SET "callsPerSecond" = 1e6');
  await inParallel(BOARDS, async (index) => fleet.add(await admin.createAgentToken(`b${index}`)));
  const client = new HotseatClient({ url: service.grpc, token });
  await client.pushDesign('lfsr', [lfsr.package]);
  fleet.goOnline();
  const none = async (rows: string): Promise<boolean> =>
    (await database.query(`SELECT FROM ${rows} LIMIT 1`)).rowCount === 0;
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    fleet.endJobs(false);
    await inParallel(SLOTS + BACKLOG, () =>
      client.submit({ design: 'lfsr', steps: [{ run: { cycles: 1 } }] }),
    );
    await until(() => none(`slots WHERE state <> 'running'`));
    const [began, placedBefore] = [performance.now(), fleet.placed];
    fleet.endJobs(true);
    await until(() => fleet.placed - placedBefore >= BACKLOG);
    const rate = (BACKLOG * 1000) / (performance.now() - began);
    await until(() => none(`slots WHERE state <> 'free'`));
    if (!(await none(`jobs WHERE state <> 'succeeded'`))) throw new Error('a job did not succeed');
    rounds.push({ rate, ...(await service.memory()) });
  }
  client.close();
  admin.close();
  return rounds;
}

async function measure(report: Report, databaseUrl: string, redisUrl?: string): Promise<void> {
  const backend = redisUrl ? 'Redis' : 'Postgres';
  const bare = await bareQueueRate(BACKLOG, databaseUrl, redisUrl);
  const service = await startService({ DATABASE_URL: databaseUrl, REDIS_URL: redisUrl ?? '' });
  const fleet = new LightFleet(service.grpc);
  const database = new pg.Client(databaseUrl);
  await database.connect();
  try {
    const rounds = await runRounds(service, fleet, database);
    const [first, last] = [rounds[0], rounds[ROUNDS - 1]];
    report({
      name: `jobs placed on ${BOARDS} boards with the queue on ${backend}, median of ${ROUNDS} rounds`,
      unit: 'a second',
      value: rounds.map(({ rate }) => rate).sort((a, b) => a - b)[ROUNDS >> 1],
      baseline: { name: `bare BullMQ on ${backend}`, value: bare },
      target: { atLeast: 0.1 },
    });
    report({
      name: "the control plane's peak memory",
      unit: 'MB',
      value: last.peak / MEGABYTE,
      baseline: { name: 'the bound', value: 1000 },
      target: { atMost: 1 },
    });
    report({
      name: `its live heap after ${ROUNDS * (SLOTS + BACKLOG)} finished jobs`,
      unit: 'MB',
      value: last.heap / MEGABYTE,
      baseline: { name: `after ${SLOTS + BACKLOG}`, value: first.heap / MEGABYTE },
      target: { atMost: 1.05 },
    });
  } finally {
    await Promise.all([fleet.close(), database.end()]);
    await service.stop();
  }
}

export const run: Suite = async (report) => {
  await withPostgres((url) => measure(report, url));
  if (!hasRedis()) return 'the half on Redis needs redis-server';
  await withPostgres((url) => withRedis((redis) => measure(report, url, redis)));
  return undefined;
};
