import type { JobView } from '../fleet.js';
import type { Account } from './accounts.js';
import { ascending, Heap, type Order } from './heap.js';
import type { Fit } from './layout.js';
import type { Pass } from './pass.js';
import type { Claim } from './preemption.js';

export const wantsSlot = (job: JobView): boolean =>
  !job.held &&
  !job.asleep &&
  (job.state === 'waiting' || (job.state === 'running' && job.migration !== null));

const bySubmission: Order<JobView> = (a, b) => b.priority - a.priority || ascending(a.id, b.id);
const byLongestWait: Order<JobView> = (a, b) =>
  b.priority - a.priority || a.since - b.since || ascending(a.id, b.id);

/** Of one tenant's jobs. With time slices, a job that has had its turn goes to the back. */
export const queueOrder = (timeSliced: boolean): Order<JobView> =>
  timeSliced ? byLongestWait : bySubmission;

/**
 * One tenant's jobs that have the same choice of slots. If the first gets none then nor would the
 * rest, so a long backlog is neither sorted nor tried job by job.
 */
interface Line {
  readonly fit: Fit;
  readonly jobs: JobView[];
  first: JobView;
  rest: Heap<JobView> | undefined;
}

/** A tenant's place in the queue, as of its last turn. */
interface Turn {
  readonly account: Account;
  readonly lines: Heap<Line>;
  line: Line;
  borrowed: number;
  share: number;
}

function formLines(pass: Pass, order: Order<JobView>): Map<Account, Line[]> {
  // The limit on `never` jobs stops only them, so they queue apart.
  const tenants = new Map<string, { yielding: Map<Fit, Line>; never: Map<Fit, Line> }>();
  for (const job of pass.fleet.jobs) {
    if (!wantsSlot(job) || pass.given.has(job.id)) continue;
    let tenant = tenants.get(job.tenant);
    if (!tenant) tenants.set(job.tenant, (tenant = { yielding: new Map(), never: new Map() }));
    const lines = job.onPreempt === 'never' ? tenant.never : tenant.yielding;
    const fit = pass.layout.fitOf(job);
    const line = lines.get(fit);
    if (!line) lines.set(fit, { fit, jobs: [job], first: job, rest: undefined });
    else {
      line.jobs.push(job);
      if (order(job, line.first) < 0) line.first = job;
    }
  }
  return new Map(
    [...tenants.values()].map(({ yielding, never }) => {
      const lines = [...yielding.values(), ...never.values()];
      return [pass.accounts.of(lines[0].first), lines];
    }),
  );
}

function advance(line: Line, order: Order<JobView>): boolean {
  line.rest ??= new Heap(order, line.jobs);
  line.rest.pop();
  const next = line.rest.top;
  if (next) line.first = next;
  return next !== undefined;
}

/** Guarantees, then priority, then the smallest share, then the least past usage. */
const byEntitlement = (a: Turn, b: Turn): number =>
  Number(b.borrowed < 0) - Number(a.borrowed < 0) ||
  b.line.first.priority - a.line.first.priority ||
  ascending(a.share, b.share) ||
  a.borrowed - b.borrowed ||
  a.account.usagePerWeight - b.account.usagePerWeight;

/** Offers the jobs that want a slot to `place` in turn. Each slot given changes who is next. */
export function serveQueue(pass: Pass, place: (claim: Claim) => boolean): void {
  const order = queueOrder(pass.fleet.policy.timeSliceMs !== null);
  const turns: Turn[] = [];
  const formed = formLines(pass, order);
  pass.accounts.discountUsage();
  for (const [account, list] of formed) {
    for (const { fit, jobs } of list) {
      for (const group of fit) group.demand += jobs.length / fit.length;
    }
    const lines = new Heap<Line>((a, b) => order(a.first, b.first), list);
    const { borrowed, share } = account;
    turns.push({ account, lines, line: lines.top ?? list[0], borrowed, share });
  }
  const queue = new Heap<Turn>(
    (a, b) => byEntitlement(a, b) || order(a.line.first, b.line.first),
    turns,
  );
  for (let turn = queue.top; turn; turn = queue.top) {
    const { account, lines, line } = turn;
    if (place({ job: line.first, account, fit: line.fit }) && advance(line, order)) lines.settle();
    else lines.pop();
    if (lines.top) {
      turn.line = lines.top;
      turn.borrowed = account.borrowed;
      turn.share = account.share;
      queue.settle();
    } else queue.pop();
  }
}
