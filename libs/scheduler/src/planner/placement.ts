import { buildFor } from '../fit.js';
import type { JobView } from '../fleet.js';
import { howOnRequest } from './duties.js';
import { lesser, type Order } from './heap.js';
import type { Fit } from './layout.js';
import type { Pass } from './pass.js';
import { type Claim, findVictim, type Preemption } from './preemption.js';
import { leaveForReservation } from './reservations.js';
import type { Runner, Seat } from './seats.js';
import { byVictimOrder, type Victims } from './victims.js';

const isFree = (seat: Seat): boolean => seat.slot.state === 'free';

/** Free before leaving; then the slot that others need least, and that can do least. */
const byNeed: Order<Seat> = (a, b) =>
  Number(isFree(b)) - Number(isFree(a)) ||
  a.group.demand / a.group.usable - b.group.demand / b.group.usable ||
  Number(a.slot.readback) - Number(b.slot.readback);

/** The best open seat for a job, among those that headroom leaves to `priority`. */
function openSeat(pass: Pass, job: JobView, fit: Fit, priority: number): Seat | undefined {
  let loaded: Seat | undefined;
  let other: Seat | undefined;
  for (const group of fit) {
    const seat = group.openSeat();
    if (!seat || !pass.margins.admits(group.sample.pool, priority, 1)) continue;
    other = lesser(byNeed, other, seat);
    const build = buildFor(job, seat.slot);
    loaded = lesser(byNeed, loaded, build && group.freeSeatHolding(build.digest));
  }
  return loaded ?? other;
}

/** Headroom yields to a guarantee. */
const rankOf = ({ job, account }: Claim): number =>
  account.borrowed < 0 ? Infinity : job.priority;

/** Moves a job that is no more urgent to a free slot which the claimant cannot use itself. */
function makeRoom(pass: Pass, victims: Victims, claim: Claim): boolean {
  if (pass.freeSeats === 0) return false;
  const rank = rankOf(claim);
  let best: { mover: Runner; to: Seat } | undefined;
  for (const group of claim.fit) {
    if (!pass.margins.admits(group.sample.pool, rank, 0)) continue;
    for (const [mover, fit] of victims.in(group).movable(pass.layout)) {
      if (mover.job.priority > rank || (best && byVictimOrder(best.mover, mover) < 0)) continue;
      const to = openSeat(pass, mover.job, fit, mover.job.priority);
      if (to && isFree(to)) best = { mover, to };
    }
  }
  if (!best) return false;
  pass.place(best.mover.job, best.to);
  pass.evict(best.mover, 'save', 'make-room', claim.job);
  return true;
}

function placeWaiting(pass: Pass, victims: Victims, claim: Claim): boolean {
  const { job, account, fit } = claim;
  if (account.barsNever(job) || account.held > account.maxSlots) return false;
  if (account.hasRoom) {
    const seat = openSeat(pass, job, fit, rankOf(claim));
    if (seat) pass.place(job, seat);
    if (seat || makeRoom(pass, victims, claim)) return true;
  } else if (account.held < account.maxSlots) {
    // One of its own jobs is on the way out, so there is no call to evict another.
    return false;
  }
  const preemption = findVictim(pass, victims, claim);
  if (preemption) pass.preempt(preemption.victim, preemption.cause, job);
  return preemption !== undefined;
}

/** A running job gives up a slot as it takes one, so it competes as if it had already left. */
function placeMigrant(pass: Pass, victims: Victims, claim: Claim): boolean {
  const { job, account, fit } = claim;
  const runner = pass.layout.homes.get(job.id)?.runner;
  if (!runner || !howOnRequest(runner)) return false;
  const seat = openSeat(pass, job, fit, Infinity);
  let preemption: Preemption | undefined;
  if (seat) pass.place(job, seat);
  else {
    account.count(job, -1);
    preemption = findVictim(pass, victims, claim);
    account.count(job, 1);
    if (!preemption) return false;
    pass.preempt(preemption.victim, preemption.cause, job);
  }
  leaveForReservation(pass, job);
  return true;
}

/** Finds a job a slot by the least harmful means: an open one, a move, or a preemption. */
export function placeJob(pass: Pass, victims: Victims, claim: Claim): boolean {
  const place = claim.job.state === 'running' ? placeMigrant : placeWaiting;
  return place(pass, victims, claim);
}
