/** The autoscaler's decisions: the planner's latest pass and the pools in, steps out. */
import { backlogOf, canRun, Packing } from './autoscale-demand.js';
import { isFree, PoolFacts } from './autoscale-pool.js';
import { cheapestToLose, unneededBoards } from './autoscale-shrink.js';
import type {
  BoardWatch,
  ManagedBoardView,
  Observation,
  PoolPlan,
  PoolView,
  ScalingStep,
} from './autoscale-types.js';

const FIRST_BACKOFF_MS = 5000;
const LONGEST_BACKOFF_MS = 600_000;

const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;
const seconds = (ms: number): string => `${Math.round(ms / 100) / 10} s`;
const wait = (reason: string): ScalingStep => ({ kind: 'wait', reason });

const isCooling = ({ pool, now }: PoolFacts): boolean =>
  pool.scaledAt !== null && now < pool.scaledAt + pool.cooldownMs;

/** Boards that are serving or soon will be. */
const sizeOf = (facts: PoolFacts): number => facts.boardsIn('adding', 'starting', 'ready').length;

function stepOfDrain(facts: PoolFacts, board: ManagedBoardView, size: number) {
  const { pool, now } = facts;
  const slots = facts.slotsOf(board.name);
  const keep = (reason: string) => ({ kind: 'keep', reason }) as const;
  const isEmpty = facts.busySlotsOf(board.name).length === 0;
  if (size < pool.maxBoards && facts.isOnline(board.name)) {
    if (size < pool.minBoards) return keep(`the pool's minimum is ${pool.minBoards}`);
    const overdue = facts.backlog.filter(({ since }) => now - since >= pool.scaleUpAfterMs);
    if (overdue.some((job) => slots.some((slot) => canRun(job, slot))))
      return keep('jobs are waiting that it can run');
    if (!isEmpty && now - board.since >= pool.boardTimeoutMs)
      return keep(`it still had jobs after ${seconds(pool.boardTimeoutMs)}`);
  }
  const isClosed = slots.every(({ cordoned }) => cordoned);
  return isEmpty && isClosed ? ({ kind: 'remove', reason: 'it is drained' } as const) : undefined;
}

/** Moves each board on from the state that it is in. */
function followBoards(facts: PoolFacts): ScalingStep[] {
  const { pool, now } = facts;
  const limit = seconds(pool.boardTimeoutMs);
  const steps: ScalingStep[] = [];
  let size = sizeOf(facts);
  for (const view of facts.boardsIn('starting', 'ready', 'draining')) {
    const { name: board, state, since } = view;
    if (state === 'draining') {
      const step = stepOfDrain(facts, view, size);
      if (step) steps.push({ ...step, board });
      if (step?.kind === 'keep') size++;
    } else if (facts.isOnline(board)) {
      if (state === 'starting')
        steps.push({ kind: 'ready', board, reason: 'it is online, and takes jobs' });
    } else if (view.abandoned) {
      steps.push({ kind: 'give-up', board, reason: 'its agent has ended' });
    } else if (state === 'starting' && now - since >= pool.boardTimeoutMs) {
      steps.push({ kind: 'give-up', board, reason: `it did not come online within ${limit}` });
    } else if (state === 'ready' && now - (view.offlineSince ?? now) >= pool.boardTimeoutMs) {
      steps.push({ kind: 'give-up', board, reason: `it has been offline for ${limit}` });
    }
  }
  return steps;
}

function whyNotYet(facts: PoolFacts): string | undefined {
  const { failures, failedAt } = facts.pool;
  const backoff = Math.min(FIRST_BACKOFF_MS * 2 ** (failures - 1), LONGEST_BACKOFF_MS);
  if (failures > 0 && facts.now < (failedAt ?? 0) + backoff)
    return `the last one failed to start, so the next is tried ${seconds(backoff)} after it`;
  if (isCooling(facts) && sizeOf(facts) >= facts.pool.minBoards)
    return `the cooldown of ${seconds(facts.pool.cooldownMs)} has not passed`;
  return undefined;
}

/** `served` holds the jobs that earlier pools have boards coming for, and gets this pool's. */
function grow(facts: PoolFacts, served: Set<string>): ScalingStep[] {
  const { pool, now } = facts;
  const coming = facts.boardsIn('adding', 'starting').length;
  // A board that is on its way out still draws power, or costs money.
  const room = Math.max(
    0,
    pool.maxBoards - sizeOf(facts) - facts.boardsIn('draining', 'removing').length,
  );
  const hindrance = whyNotYet(facts);
  const packing = new Packing(pool.template);
  const belowMinimum = Math.min(room, Math.max(0, pool.minBoards - sizeOf(facts)));
  while (packing.boards < coming + belowMinimum) packing.addBoard();

  let unmet = false;
  const shortfall = facts.headroomShortfall;
  for (let slot = 0; slot < shortfall && !unmet; slot++) unmet = !packing.take(null, coming + room);
  const jobs = facts.backlog.filter((job) => !served.has(job.id) && packing.suits(job));
  for (const job of jobs) {
    const overdue = now - job.since >= pool.scaleUpAfterMs;
    if (!packing.take(job, overdue ? coming + room : 0)) unmet ||= overdue;
    // While a pool's provider is failing, the next pool is left to serve its jobs.
    else if (!pool.dryRun && pool.failures === 0) served.add(job.id);
  }

  const count = packing.boards - coming;
  if (count === 0) {
    const limit = `more boards are wanted, but the pool's maximum is ${pool.maxBoards}`;
    return unmet && pool.maxBoards > 0 ? [wait(limit)] : [];
  }
  if (hindrance) return [wait(`more boards are wanted, but ${hindrance}`)];
  const causes = [
    belowMinimum > 0 && `the pool's minimum is ${pool.minBoards}`,
    shortfall > 0 && `its headroom lacks ${counted(shortfall, 'slot')}`,
    jobs.length > 0 &&
      `${counted(jobs.length, 'job')} waiting, the longest for ${seconds(now - jobs[0].since)}`,
  ];
  return [{ kind: 'add', count, reason: causes.filter(Boolean).join('; ') }];
}

function shrink(facts: PoolFacts, watches: BoardWatch[]): ScalingStep[] {
  const { pool, now } = facts;
  const excess = facts.boardsIn('ready').length - pool.maxBoards;
  if (excess > 0) {
    const reason = `the pool's maximum is ${pool.maxBoards}`;
    const boards = cheapestToLose(facts).slice(0, excess);
    return boards.map(({ name }) => ({ kind: 'drain', board: name, reason }));
  }
  const due = watches.filter(
    ({ unneededSince }) => unneededSince !== null && now - unneededSince >= pool.scaleDownAfterMs,
  );
  if (due.length > 0 && isCooling(facts))
    return [
      wait(`a board is unneeded, but the cooldown of ${seconds(pool.cooldownMs)} has not passed`),
    ];
  return due.map(({ name: board }) => {
    const busy = facts.busySlotsOf(board).length;
    const how = busy > 0 ? `other boards have room for its ${counted(busy, 'job')}` : 'it is idle';
    const reason = `${how}, and it has been unneeded for ${seconds(pool.scaleDownAfterMs)}`;
    return { kind: 'drain', board, reason };
  });
}

/** The planner does the preempting. This puts it on record. */
function headroomAtWork(facts: PoolFacts): ScalingStep[] {
  const { headroomSlots, headroomPriority } = facts.pool;
  if (headroomSlots === 0) return [];
  const free = facts.open.filter(isFree).length;
  const victims = facts.open.flatMap((slot) => facts.jobIn(slot) ?? []);
  const evicts = free < headroomSlots && victims.some((job) => facts.yieldsToHeadroom(job));
  const holdsBack = free > 0 && facts.backlog.some((job) => job.priority < headroomPriority);
  if (!evicts && !holdsBack) return [];
  const reason = `jobs below priority ${headroomPriority} yield, to keep ${counted(headroomSlots, 'slot')} free`;
  return [{ kind: 'preempt', reason }];
}

function planPool(facts: PoolFacts, served: Set<string>): PoolPlan {
  const { pool, now } = facts;
  const unneeded = unneededBoards(facts);
  const watches = pool.boards.map(({ name, offlineSince, unneededSince }) => ({
    name,
    offlineSince: facts.isOnline(name) ? null : (offlineSince ?? now),
    unneededSince: unneeded.includes(name) ? (unneededSince ?? now) : null,
  }));
  const followed = followBoards(facts);
  const growth = grow(facts, served);
  // Those steps change what the pool has, so its size is judged afresh once they are taken.
  const isSettled = followed.length === 0 || pool.dryRun;
  const isGrowing = growth.some(({ kind }) => kind === 'add');
  const sizing = isSettled ? [...growth, ...(isGrowing ? [] : shrink(facts, watches))] : [];
  const standing = isSettled ? [] : growth.filter(({ kind }) => kind === 'wait');
  const steps = [...headroomAtWork(facts), ...followed, ...sizing, ...standing];
  return { load: facts.load, steps, watches };
}

/** One plan for each pool. A job that several pools could run makes only the first of them grow. */
export function autoscale(pools: readonly PoolView[], seen: Observation): PoolPlan[] {
  const jobs = new Map(
    seen.fleet.jobs.filter(({ state }) => state !== 'waiting').map((job) => [job.id, job]),
  );
  const reserved = new Set(seen.fleet.slots.map(({ reservedFor }) => reservedFor));
  for (const job of seen.fleet.jobs) if (reserved.has(job.id)) jobs.set(job.id, job);
  const backlog = backlogOf(seen).filter(({ id }) => !reserved.has(id));
  const served = new Set<string>();
  return pools.map((pool) => planPool(new PoolFacts(pool, seen, jobs, backlog), served));
}
