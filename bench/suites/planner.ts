// The cost of one pass of the planner, against the same pass for a tenth of the slots and jobs.
import { type DesignView, type Fleet, type JobView, plan, type SlotView } from '#scheduler';
import type { Suite } from '../measurement.js';

const SLOTS = 10_000;
const WAITING_PER_SLOT = 10;
const TENANTS = 100;
const DESIGNS = 500;
const SIGNATURES = 8;
const POOLS = 2;
const PRIORITIES = 10;
const NOW = 3_600_000;
const ROUNDS = 15;

type Load = 'empty' | 'pressed' | 'settled';
const LOADS: Record<Load, string> = {
  empty: 'an empty fleet',
  pressed: 'a full fleet under preemption pressure',
  settled: 'a full fleet with nothing to do',
};

/** The Park-Miller generator, so that every run plans the same fleet. */
function seeded(): (below: number) => number {
  let state = 1;
  return (below) => (state = (state * 48_271) % 0x7fffffff) % below;
}

function designOf(n: number): DesignView {
  const builds = Array.from({ length: 1 + (n % 3) }, (_, step) => ({
    digest: `build-${n}-${step}`,
    slotSignature: `signature-${(n + step) % SIGNATURES}`,
    stateClass: 'names',
    stateFrames: 10 + (n % 90),
    frameCount: 400,
  }));
  return { id: `design-${n}`, preemptible: true, builds };
}

function slotOf(n: number, job: JobView | undefined): SlotView {
  const board = `board-${Math.floor(n / 10)}`;
  return {
    id: `${board}/${n % 10}`,
    board,
    name: `${n % 10}`,
    pool: `pool-${Math.floor(n / 10) % POOLS}`,
    signature: job?.design.builds[0].slotSignature ?? `signature-${n % SIGNATURES}`,
    readback: true,
    state: job ? 'running' : 'free',
    leaving: false,
    jobId: job?.id ?? null,
    reservedFor: null,
    buildDigest: `build-${n % DESIGNS}-0`,
    cordoned: false,
    drainBy: null,
    quarantinedUntil: null,
  };
}

function fleetOf(size: number, load: Load): Fleet {
  const random = seeded();
  const designs = Array.from({ length: DESIGNS }, (_, n) => designOf(n));
  const tenants = Array.from({ length: TENANTS }, (_, n) => ({
    id: `tenant-${n}`,
    weight: 1 + (n % 4),
    guaranteedSlots: load === 'settled' ? 0 : size / TENANTS / 2,
    maxSlots: null,
    maxNeverSlots: 1,
    usage: random(1e6),
  }));
  const running = load === 'empty' ? 0 : size;
  const runningFrom = load === 'settled' ? PRIORITIES : 0;
  const jobs = Array.from({ length: running + size * WAITING_PER_SLOT }, (_, n): JobView => {
    const runs = n < running;
    return {
      id: `job-${1e6 + n}`,
      // Half of the tenants hold the whole fleet.
      tenant: tenants[random(runs ? TENANTS / 2 : TENANTS)].id,
      priority: random(PRIORITIES) + (runs ? runningFrom : 0),
      design: designs[random(DESIGNS)],
      onPreempt: random(10) === 0 ? 'restart' : 'save',
      state: runs ? 'running' : 'waiting',
      since: n,
      held: false,
      asleep: false,
      activeAt: null,
      stateClass: runs ? 'names' : null,
      migration: null,
      preemptions: random(3),
      expiresAt: null,
      checkpointAt: null,
    };
  });
  const slots = Array.from({ length: size }, (_, n) =>
    slotOf(n, n < running ? jobs[n] : undefined),
  );
  const policy = { minRunMs: 1000, timeSliceMs: null, idleSessionMs: null };
  return { policy, tenants, slots, jobs, headroom: [] };
}

/** Processor time for one pass, collection included, as the mean of `passes`. */
function cost(fleet: Fleet, passes: number): number {
  const before = process.cpuUsage();
  for (let pass = 0; pass < passes; pass++) plan(fleet, NOW);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / passes;
}

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

export const run: Suite = (report) => {
  for (const load of Object.keys(LOADS) as Load[]) {
    const [small, large] = [fleetOf(SLOTS / 10, load), fleetOf(SLOTS, load)];
    const rounds = Array.from({ length: ROUNDS }, () => [cost(small, 10), cost(large, 1)]);
    const { length } = plan(large, NOW).actions;
    report({
      name: `a pass for 10,000 slots and 100,000 waiting jobs, on ${LOADS[load]} (${length} actions)`,
      unit: 'ms',
      value: median(rounds.map((round) => round[1])),
      baseline: { name: 'a tenth of each', value: median(rounds.map((round) => round[0])) },
      target: { atMost: 12 },
    });
  }
  return Promise.resolve(undefined);
};
