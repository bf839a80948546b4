import type { Account } from './accounts.js';
import { append, ascending, Heap, type Order } from './heap.js';
import type { Layout, Fit } from './layout.js';
import type { Pass } from './pass.js';
import type { Group, Runner } from './seats.js';

const borrows = (account: Account): number => Number(account.borrowed > 0);

/** A restart throws work away, so it costs more than any save, and more the longer it has run. */
function byCost(a: Runner, b: Runner): number {
  if (a.how !== b.how) return a.how === 'save' ? -1 : 1;
  return a.how === 'save' ? a.frames - b.frames : b.job.since - a.job.since;
}

const byLoss: Order<Runner> = (a, b) =>
  a.job.priority - b.job.priority ||
  byCost(a, b) ||
  a.job.preemptions - b.job.preemptions ||
  ascending(b.job.id, a.job.id);

/** Borrowers, lowest priority, cheapest to move, least often preempted, latest submitted. */
export const byVictimOrder: Order<Runner> = (a, b) =>
  borrows(b.account) - borrows(a.account) || byLoss(a, b);

export const byTurn: Order<Runner> = (a, b) => a.job.since - b.job.since || byLoss(a, b);

/** A tenant of weight 0 keeps nothing against others, so it comes before any share. */
export const surplus = ({ borrowed, tenant }: Account): number => {
  if (borrowed <= 0) return -1;
  return tenant.weight > 0 ? (borrowed - 1) / tenant.weight : Infinity;
};

function firstStaying(runners: Heap<Runner> | undefined): Runner | undefined {
  while (runners?.top && !runners.top.seat.runner) runners.pop();
  return runners?.top;
}

interface Standing {
  readonly runners: Heap<Runner>;
  first: Runner;
  excess: number;
}

/** Running jobs by their tenant's `excess`, then by `order`. It follows the pass's evictions. */
class Ranking {
  private readonly byAccount = new Map<Account, Heap<Runner>>();
  private readonly standings: Heap<Standing>;

  constructor(
    runners: readonly Runner[],
    order: Order<Runner>,
    private readonly excessOf: (account: Account) => number,
  ) {
    const lists = new Map<Account, Runner[]>();
    for (const runner of runners) append(lists, runner.account, runner);
    const standings = [...lists].map(([account, list]) => {
      const own = new Heap(order, list);
      this.byAccount.set(account, own);
      return { runners: own, first: own.top ?? list[0], excess: excessOf(account) };
    });
    this.standings = new Heap(
      (a, b) => ascending(b.excess, a.excess) || order(a.first, b.first),
      standings,
    );
  }

  firstOf(account: Account): Runner | undefined {
    return firstStaying(this.byAccount.get(account));
  }

  first(): Runner | undefined {
    for (let top = this.standings.top; top; top = this.standings.top) {
      const first = firstStaying(top.runners);
      if (!first) {
        this.standings.pop();
        continue;
      }
      const excess = this.excessOf(first.account);
      if (first === top.first && excess === top.excess) return first;
      top.first = first;
      top.excess = excess;
      this.standings.settle();
    }
    return undefined;
  }
}

function byPriority(runners: readonly Runner[], rank: (equals: Runner[]) => Ranking) {
  const levels = new Map<number, Runner[]>();
  for (const runner of runners) append(levels, runner.job.priority, runner);
  return new Map([...levels].map(([priority, equals]) => [priority, rank(equals)]));
}

/** The jobs of one group that may be preempted, in each order that the policy asks for. */
class Candidates {
  private readonly runners: Runner[] = [];
  private chain?: Ranking;
  private shares?: Map<number, Ranking>;
  private turns?: Map<number, Ranking>;
  private moves?: Map<Fit, Heap<Runner>>;

  constructor(
    private readonly pass: Pass,
    group: Group,
  ) {
    for (const { usable, runner } of group.seats) {
      if (usable && runner && pass.mayPreempt(runner)) this.runners.push(runner);
    }
  }

  get all(): Ranking {
    return (this.chain ??= new Ranking(this.runners, byLoss, borrows));
  }

  overShare(priority: number): Runner | undefined {
    this.shares ??= byPriority(this.runners, (equals) => new Ranking(equals, byLoss, surplus));
    return this.shares.get(priority)?.first();
  }

  pastSlice(priority: number, sliceMs: number): Ranking | undefined {
    this.turns ??= byPriority(
      this.runners.filter(({ job, how }) => how === 'save' && this.pass.isDue(job.since + sliceMs)),
      (equals) => new Ranking(equals, byTurn, (one) => (one.borrowed > 0 ? one.share : -1)),
    );
    return this.turns.get(priority);
  }

  /** For each choice of other slots, the first job that could move there with its state. */
  *movable(layout: Layout): Generator<[Runner, Fit]> {
    if (!this.moves) {
      const lists = new Map<Fit, Runner[]>();
      for (const runner of this.runners) {
        if (runner.how !== 'save' || runner.job.migration) continue;
        const fit = layout.fitOf(runner.job);
        if (fit.length > 1) append(lists, fit, runner);
      }
      this.moves = new Map([...lists].map(([fit, list]) => [fit, new Heap(byLoss, list)]));
    }
    for (const [fit, runners] of this.moves) {
      const first = firstStaying(runners);
      if (first) yield [first, fit];
    }
  }
}

/** Nothing is ranked until somebody needs a victim, which keeps a quiet pass cheap. */
export class Victims {
  private readonly byGroup = new Map<Group, Candidates>();

  constructor(private readonly pass: Pass) {}

  in(group: Group): Candidates {
    let candidates = this.byGroup.get(group);
    if (!candidates) {
      candidates = new Candidates(this.pass, group);
      this.byGroup.set(group, candidates);
    }
    return candidates;
  }
}
