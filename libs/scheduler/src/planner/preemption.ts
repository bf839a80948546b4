// Who may take whose slot. Preemption settles because each rule makes strict progress in one
// measure and never undoes an earlier one: guarantees met, then priorities running, then the
// evenness of shares. So nothing but a tenant's own job takes a slot within its guarantee.
import type { EvictionCause, JobView } from '../fleet.js';
import type { Account } from './accounts.js';
import { ascending, lesser, type Order } from './heap.js';
import type { Fit } from './layout.js';
import type { Pass } from './pass.js';
import type { Runner } from './seats.js';
import { byTurn, byVictimOrder, surplus, type Victims } from './victims.js';

export interface Claim {
  readonly job: JobView;
  readonly account: Account;
  readonly fit: Fit;
}

export interface Preemption {
  readonly victim: Runner;
  readonly cause: EvictionCause;
}

const bySurplus: Order<Runner> = (a, b) =>
  ascending(surplus(b.account), surplus(a.account)) || byVictimOrder(a, b);

/** A job must not be put where headroom would evict it again. */
function mayReplace(pass: Pass, { job, account }: Claim, victim: Runner): boolean {
  if (victim.job === job) return false;
  const own = victim.account === account;
  if (!own && !account.hasRoom) return false;
  const guaranteed = account.borrowed + (own ? 0 : 1) <= 0;
  return guaranteed || pass.margins.admits(victim.seat.slot.pool, job.priority, 0);
}

function outranked(pass: Pass, victims: Victims, claim: Claim): Preemption | undefined {
  const { job, account } = claim;
  const reclaims = (other: Runner) => account.borrowed < 0 && other.account !== account;
  let victim: Runner | undefined;
  for (const group of claim.fit) {
    const { all } = victims.in(group);
    for (const other of [all.first(), all.firstOf(account)]) {
      if (!other || (other.account !== account && other.account.borrowed <= 0)) continue;
      if (!reclaims(other) && other.job.priority >= job.priority) continue;
      if (mayReplace(pass, claim, other)) victim = lesser(byVictimOrder, victim, other);
    }
  }
  return victim && { victim, cause: reclaims(victim) ? 'reclaim' : 'priority' };
}

function overShare(pass: Pass, victims: Victims, claim: Claim): Preemption | undefined {
  let victim: Runner | undefined;
  for (const group of claim.fit) {
    const other = victims.in(group).overShare(claim.job.priority);
    if (other && claim.account.isOwedBy(other.account) && mayReplace(pass, claim, other)) {
      victim = lesser(bySurplus, victim, other);
    }
  }
  return victim && { victim, cause: 'fair-share' };
}

function pastSlice(pass: Pass, victims: Victims, claim: Claim): Preemption | undefined {
  const { timeSliceMs } = pass.fleet.policy;
  if (timeSliceMs === null) return undefined;
  const { job, account } = claim;
  let victim: Runner | undefined;
  for (const group of claim.fit) {
    const equals = victims.in(group).pastSlice(job.priority, timeSliceMs);
    for (const other of [equals?.first(), equals?.firstOf(account)]) {
      if (!other || (other.account !== account && !account.trails(other.account))) continue;
      if (mayReplace(pass, claim, other)) victim = lesser(byTurn, victim, other);
    }
  }
  return victim && { victim, cause: 'time-slice' };
}

export function findVictim(pass: Pass, victims: Victims, claim: Claim): Preemption | undefined {
  return (
    outranked(pass, victims, claim) ??
    overShare(pass, victims, claim) ??
    pastSlice(pass, victims, claim)
  );
}

/** Evicts borrowers until each entry of the headroom has its open slots. */
export function restoreHeadroom(pass: Pass, victims: Victims): void {
  // A slot that is opened for one pool counts for the whole fleet too, so pools go first.
  const entries = pass.fleet.headroom.toSorted(
    (a, b) => Number(a.pool === null) - Number(b.pool === null),
  );
  for (const entry of entries) {
    const groups = pass.layout.groups.filter(
      ({ sample }) => (entry.pool ?? sample.pool) === sample.pool,
    );
    while (pass.margins.isShort(entry)) {
      let victim: Runner | undefined;
      for (const group of groups) {
        victim = lesser(byVictimOrder, victim, victims.in(group).all.first());
      }
      if (!victim || victim.account.borrowed <= 0 || victim.job.priority >= entry.priority) break;
      pass.preempt(victim, 'headroom');
    }
  }
}
