// Made-up tenants whose work keeps the scheduler busy, for a first look at the dashboard.
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, messageOf } from '#errors';
import { type Example, lfsr, shaChain, sorter } from '#examples';
import { AdminClient, HotseatClient } from '#sdk';
import type { Stack } from './stack.js';

type Seconds = [least: number, most: number];

/** Runs one job at a time, so the number of lanes bounds what is queued. */
interface Lane {
  tenant: keyof typeof TENANTS;
  name: string;
  priority: number;
  /** How long each job wants a slot for, and the pause before the next. */
  run: Seconds;
  rest: Seconds;
}

const TENANTS = {
  'sample-ledger': { example: shaChain, limits: { weight: 1, maxSlots: 8 } },
  'sample-radio': { example: lfsr, limits: { weight: 1, maxSlots: 8 } },
  'sample-trading': { example: sorter, limits: { weight: 2, maxSlots: 4 } },
};

const BATCH: Lane[] = [
  { tenant: 'sample-ledger', name: 'chain-audit', priority: 5, run: [25, 40], rest: [1, 3] },
  { tenant: 'sample-radio', name: 'noise-sweep', priority: 10, run: [15, 30], rest: [1, 4] },
  { tenant: 'sample-trading', name: 'backtest', priority: 20, run: [10, 20], rest: [2, 5] },
  { tenant: 'sample-ledger', name: 'archive-proof', priority: 5, run: [20, 35], rest: [1, 3] },
  { tenant: 'sample-radio', name: 'channel-model', priority: 15, run: [10, 25], rest: [2, 5] },
];
const URGENT: Lane[] = [
  { tenant: 'sample-trading', name: 'order-book', priority: 90, run: [2, 5], rest: [3, 7] },
  { tenant: 'sample-radio', name: 'live-scan', priority: 60, run: [3, 6], rest: [5, 10] },
];

const MAX_BATCH_LANES = 12;
/** The jobs are sessions that run a few cycles now and then: they hold slots, and not the CPU. */
const TICK = { ms: 1000, cycles: 200 };
const MOVES_PER_TICK = 0.02;
/** Ends the jobs that a killed `dev` leaves in its data folder. */
const TIMEOUT_SECONDS = 90;
const TIDY_UP = { timeoutMs: 2000, wait: false };

const pick = ([least, most]: Seconds): number => (least + Math.random() * (most - least)) * 1000;

async function runJob(client: HotseatClient, lane: Lane, serial: number, signal: AbortSignal) {
  const example: Example = TENANTS[lane.tenant].example;
  const { priority } = lane;
  const spec = { design: example.name, name: `${lane.name}-${serial}`, priority };
  // Not aborted in flight, or the job's id would be lost.
  const session = await client.openSession({ ...spec, timeout: TIMEOUT_SECONDS }, { wait: false });
  try {
    const steps = example.steps({ count: 1_000_000, seed: serial });
    await session.call(
      steps.filter((step) => 'write' in step),
      { signal },
    );
    for (let left = pick(lane.run); left > 0; left -= TICK.ms) {
      await session.run(TICK.cycles, { signal });
      await sleep(TICK.ms, undefined, { signal });
      if (BATCH.includes(lane) && Math.random() < MOVES_PER_TICK) {
        await client.migrate(session.id, { signal, wait: false }).catch((error: unknown) => {
          if (!hasCode(error, 'refused')) throw error;
        });
      }
    }
    await session.close({ signal });
  } catch (error) {
    await client.cancel(session.id, TIDY_UP).catch(() => undefined);
    throw error;
  }
}

async function tokenFor(admin: AdminClient, name: Lane['tenant'], signal: AbortSignal) {
  try {
    return (await admin.createTenant(name, { ...TENANTS[name].limits, signal })).token;
  } catch (error) {
    if (!hasCode(error, 'already-exists')) throw error;
    const request = { role: 'tenant', holder: name, label: 'sample load' } as const;
    return (await admin.createToken(request, { signal })).token;
  }
}

/** Runs until the stack stops. A failure ends the load, and not the stack. */
export async function runSampleLoad(stack: Stack, log: (line: string) => void): Promise<void> {
  const { signal } = stack;
  setMaxListeners(Infinity, signal);
  const to = { url: stack.grpc, tls: { ca: stack.ca ?? '', cert: '', key: '' } };
  const admin = new AdminClient({ ...to, token: stack.adminToken });
  const clients = new Map<Lane['tenant'], HotseatClient>();
  const close = (): void => [admin, ...clients.values()].forEach((client) => client.close());
  signal.addEventListener('abort', () => setTimeout(close, TIDY_UP.timeoutMs).unref());
  let serial = 0;

  async function drive(lane: Lane, client: HotseatClient): Promise<void> {
    await sleep(pick(URGENT.includes(lane) ? lane.rest : [0, 1]), undefined, { signal });
    for (;;) {
      // Someone at the dashboard may cancel a job or lower a quota, and the lane goes on.
      await runJob(client, lane, ++serial, signal).catch((error: unknown) => {
        if (hasCode(error, 'unauthenticated')) throw error;
      });
      await sleep(pick(lane.rest), undefined, { signal });
    }
  }

  try {
    const slots = (await admin.listBoards({ signal })).flatMap((board) => board.slots).length;
    const batch = Array.from(
      { length: Math.min(slots, MAX_BATCH_LANES) },
      (_, at) => BATCH[at % BATCH.length],
    );
    for (const name of Object.keys(TENANTS) as Lane['tenant'][]) {
      const { example } = TENANTS[name];
      const client = new HotseatClient({ ...to, token: await tokenFor(admin, name, signal) });
      clients.set(name, client);
      await client.pushDesign(example.name, example.package, { signal });
    }
    await Promise.allSettled(
      [...clients].flatMap(([name, client]) =>
        [...batch, ...URGENT]
          .filter(({ tenant }) => tenant === name)
          .map((lane) => drive(lane, client)),
      ),
    );
  } catch (error) {
    if (!signal.aborted) log(`The sample load cannot run here: ${messageOf(error)}`);
  } finally {
    close();
  }
}
