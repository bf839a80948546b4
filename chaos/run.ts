import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '#errors';
import { lfsr } from '#examples';
import type { HotseatClient } from '#sdk';
import { doubleRuns, leakedSlots, lostJobs, wrongResults } from './checks.js';
import { type Fault, faultsFor, LEASE_MS } from './faults.js';
import { Random } from './random.js';
import type { Rig, RigOptions } from './rig/rig.js';
import { until } from './rig/until.js';
import { Workload } from './workload.js';

export interface Goal {
  seed: string;
  preemptions: number;
  faults: number;
}

export interface Summary {
  jobs: number;
  preemptions: number;
  rollbacks: number;
  /** How many of each kind. */
  faults: Map<string, number>;
  /** By the name of each check. */
  violations: Record<string, string[]>;
}

export const CHAOS_RIG: RigOptions = {
  replicas: 2,
  boards: ['a', 'b', 'c'].map((name) => ({ name: `board-${name}`, slots: 3 })),
  durable: true,
  settings: {
    HOTSEAT_LEASE_SECONDS: String(LEASE_MS / 1000),
    HOTSEAT_CHECKPOINT_SECONDS: '0.5',
    HOTSEAT_TIME_SLICE_SECONDS: '0.9',
    HOTSEAT_MIN_RUN_SECONDS: '0.05',
    HOTSEAT_QUARANTINE_SECONDS: '3',
  },
};

const PROGRAMS = { long: 14, short: 3, session: 1 };
const PAUSE_BETWEEN_FAULTS_MS = [200, 2000] as const;
const LONGEST_CALM_MS = 5000;
const COUNT_EVERY_MS = 200;
const SETTLE_MS = 60_000;
const REFILL_MS = 15_000;

/** Only those that ended with a durable snapshot. */
const PREEMPTIONS = `SELECT count(*)::int AS count FROM events WHERE kind = 'saved'`;
const PENDING = `SELECT "slotId" FROM operations WHERE state = 'pending'`;

const preemptionsSoFar = async ({ postgres }: Rig): Promise<number> =>
  (await postgres.query<{ count: number }>(PREEMPTIONS))[0].count;

/** Inflicts faults, several at a time, until the goal is met. Returns once all are undone. */
async function inflictFaults(
  rig: Rig,
  goal: Goal,
  signal: AbortSignal,
  log: (line: string) => void,
) {
  const random = new Random(goal.seed);
  const faults = faultsFor(rig, random.fork('faults'));
  const inflicted: string[] = [];
  const failures: string[] = [];
  const active = new Set<Fault>();
  const clashes = ({ needs }: Fault): boolean =>
    [...active].some((other) => other.needs.some((part) => needs.includes(part)));
  const stopped = (): boolean => signal.aborted || failures.length + rig.crashes().length > 0;
  let preemptions = 0;
  while (inflicted.length < goal.faults || preemptions < goal.preemptions) {
    await sleep(random.integer(...PAUSE_BETWEEN_FAULTS_MS));
    // Faults keep step with the work, so that on a slow machine they still land on a busy fleet.
    const due = Math.min((inflicted.length + 1) / goal.faults, 1) * goal.preemptions;
    const latest = Date.now() + LONGEST_CALM_MS;
    await until('more preemptions', async () => {
      // Postgres may be down.
      preemptions = await preemptionsSoFar(rig).catch(() => preemptions);
      if (preemptions >= due || Date.now() > latest) return true;
      return sleep(COUNT_EVERY_MS, false);
    });
    const fault = faults.next().value;
    await until('an earlier fault to end', () => !clashes(fault));
    if (stopped()) break;
    inflicted.push(fault.kind);
    log(
      `fault ${inflicted.length}, after ${preemptions} preemptions: ${fault.kind} (${fault.target})`,
    );
    active.add(fault);
    void fault
      .inflict()
      .catch((error: unknown) => failures.push(`after ${fault.kind}: ${messageOf(error)}`))
      .finally(() => active.delete(fault));
  }
  await until('the last faults to end', () => active.size === 0);
  return { inflicted, failures };
}

/** Opens a session for each slot, all at once, and returns the slots that they got. */
async function refill(client: HotseatClient, count: number): Promise<string[]> {
  const opened = await Promise.allSettled(
    Array.from({ length: count }, () =>
      client.openSession({ design: lfsr.name }, { timeoutMs: REFILL_MS }),
    ),
  );
  const sessions = opened.flatMap((each) => (each.status === 'fulfilled' ? each.value : []));
  const jobs = await Promise.all(sessions.map(({ id }) => client.getJob(id)));
  return jobs.map(({ board, slot }) => `${board ?? ''}/${slot ?? ''}`);
}

async function findLeaks(rig: Rig, client: HotseatClient): Promise<string[]> {
  // If they never are, the check says which.
  await rig.allFree().catch(() => undefined);
  const offered = rig.boards.flatMap(({ name, slotNames }) => slotNames.map((s) => `${name}/${s}`));
  const boards = await rig.admin.listBoards();
  const pending = (await rig.postgres.query<{ slotId: string }>(PENDING)).map((row) => row.slotId);
  return leakedSlots({ offered, boards, pending, refilled: await refill(client, offered.length) });
}

/** Runs the workload under faults until the goal is met or `signal` aborts, and judges it. */
export async function runChaos(
  rig: Rig,
  goal: Goal,
  signal: AbortSignal,
  log: (line: string) => void,
): Promise<Summary> {
  const client = await rig.tenant('chaos');
  const workload = new Workload(client, PROGRAMS, new Random(goal.seed).fork('workload'));
  const { inflicted, failures } = await inflictFaults(rig, goal, signal, log).finally(() =>
    workload.finish(SETTLE_MS),
  );
  const { submissions, errors } = workload;
  const jobs = await client.listJobs();
  const preemptions = await preemptionsSoFar(rig);
  const leaks = await findLeaks(rig, client);
  const finished = submissions.flatMap(({ id, results }) => (id && results ? id : []));
  const faults = new Map<string, number>();
  for (const kind of inflicted.toSorted()) faults.set(kind, (faults.get(kind) ?? 0) + 1);
  const met = preemptions >= goal.preemptions && inflicted.length >= goal.faults;
  return {
    jobs: submissions.length,
    preemptions,
    rollbacks: jobs.reduce((sum, job) => sum + job.rollbacks, 0),
    faults,
    violations: {
      'no job lost': lostJobs(submissions, jobs),
      'no wrong result': wrongResults(submissions),
      'no job running twice at once': doubleRuns(rig.stays(), finished),
      'no slot leaked': leaks,
      'no crash or unexpected error': [...rig.crashes(), ...failures, ...errors],
      'enough preemptions and faults': met ? [] : ['the run ended before it had met its goal'],
    },
  };
}
