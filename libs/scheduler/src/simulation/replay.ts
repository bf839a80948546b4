import { HotseatError } from '#errors';
import type { Action, EvictionCause, Fleet, OnPreempt, Plan } from '../fleet.js';
import { plan } from '../plan.js';
import { Heap } from '../planner/heap.js';
import { type Job, jobsOf, type Slot, slotsOf } from './records.js';
import { type Scenario, TICK_MS, toMs, type TraceJob } from './scenario.js';
import { Tenant } from './tenant.js';

export interface Outcome {
  readonly jobs: readonly Job[];
  readonly preemptions: Partial<Record<EvictionCause, number>>;
  readonly lostMs: number;
  /** Time that slots spent in loads, saves and clears, and in waiting for the port. */
  readonly switchingMs: number;
}

export interface ReplayOptions {
  /** Told how many slots, jobs and tenants each pass looks at. It may throw to end the replay. */
  spend: (records: number) => void;
  /** How many of each tenant's queued jobs a pass is shown at first. It changes no outcome. */
  window?: number;
  /** Plan after every event, even one that gives the planner nothing new to decide. */
  eager?: boolean;
}

/** The operation on a slot ends, or its job does. */
interface SlotEvent {
  at: number;
  slot: Slot;
  job: Job;
  epoch: number;
}

function named<T>(records: Map<string, T>, id: string): T {
  const found = records.get(id);
  if (!found) throw new HotseatError('internal', `the plan names ${id}, which does not exist.`);
  return found;
}

function jobServedBy(action: Action): string | undefined {
  return action.kind === 'evict' ? action.successor?.job : action.job;
}

/** A discrete-event simulation of the control plane and its boards around the real planner. */
export class Replay {
  private now = 0;
  private wakeAt = Infinity;
  private queued = 0;
  /** Since the last pass, a slot has come free or a queue has a new head. */
  private changed = false;
  private readonly outcome;
  private readonly slots: Slot[];
  private readonly slotsById: Map<string, Slot>;
  private readonly jobsById = new Map<string, Job>();
  private readonly tenants = new Map<string, Tenant>();
  private readonly activeTenants = new Set<Tenant>();
  private readonly events = new Heap<SlotEvent>(
    (a, b) => a.at - b.at || (a.slot.id < b.slot.id ? -1 : 1),
  );
  private readonly rules: Pick<Fleet, 'policy' | 'headroom'>;

  constructor(
    trace: readonly TraceJob[],
    private readonly onPreempt: OnPreempt,
    private readonly scenario: Scenario,
    private readonly options: ReplayOptions,
  ) {
    const preemptions: Outcome['preemptions'] = {};
    this.outcome = { jobs: jobsOf(trace, onPreempt), preemptions, lostMs: 0, switchingMs: 0 };
    this.slots = slotsOf(scenario);
    this.slotsById = new Map(this.slots.map((slot) => [slot.id, slot]));
    for (const id of new Set(trace.map((job) => job.tenant))) {
      this.tenants.set(id, new Tenant(id, scenario));
    }
    const { minRunSeconds, timeSliceSeconds, headroom } = scenario;
    this.rules = {
      policy: {
        minRunMs: toMs(minRunSeconds),
        timeSliceMs: timeSliceSeconds === null ? null : toMs(timeSliceSeconds),
        idleSessionMs: null,
      },
      headroom: headroom ? [{ pool: null, ...headroom }] : [],
    };
  }

  run(): Outcome {
    const { jobs } = this.outcome;
    for (let arrived = 0; ;) {
      const next = Math.min(jobs.at(arrived)?.submittedAt ?? Infinity, this.nextEventAt());
      // With every slot idle and nothing to come, whoever still waits would wait for ever.
      if (next === Infinity) return this.outcome;
      this.now = Math.min(next, this.wakeAt);
      while (this.nextEventAt() === this.now) this.handle(this.events.pop());
      while (jobs.at(arrived)?.submittedAt === this.now) this.admit(jobs[arrived++]);
      if (this.changed || this.wakeAt === this.now || this.options.eager) this.pass();
    }
  }

  private nextEventAt(): number {
    for (let next; (next = this.events.top); this.events.pop()) {
      if (next.epoch === next.slot.epoch) return next.at;
    }
    return Infinity;
  }

  private pass(): void {
    this.changed = false;
    this.wakeAt = Infinity;
    if (this.queued === 0 && !this.scenario.headroom && !this.options.eager) return;
    const { actions, wakeAt } = this.decide();
    for (const action of actions) this.apply(action);
    if (wakeAt !== null) this.wakeAt = Math.max(toMs(wakeAt / 1000), this.now + TICK_MS);
  }

  /**
   * A tenant's jobs here differ only in their turn, so while one of them is left waiting, those
   * behind it cannot matter. The planner is shown the head of each queue, and more only if it
   * serves all of that. This keeps the cost of a pass apart from the depth of the backlog.
   */
  private decide(): Plan {
    const tenants = [...this.activeTenants];
    for (const tenant of tenants) tenant.charge(this.now);
    for (let window = this.options.window ?? 2; ; window *= 4) {
      const jobs: Job[] = [];
      for (const { job, successor } of this.slots) {
        if (job) jobs.push(job);
        if (successor) jobs.push(successor);
      }
      for (const tenant of tenants) for (const job of tenant.head(window)) jobs.push(job);
      this.options.spend(this.slots.length + jobs.length + tenants.length);
      const { policy, headroom } = this.rules;
      const decided = plan({ policy, headroom, tenants, slots: this.slots, jobs }, this.now);
      if (decided.actions.length < window) return decided;
      const served = new Set(decided.actions.map(jobServedBy));
      const exhausted = (tenant: Tenant): boolean =>
        tenant.queued > window && tenant.head(window).every(({ id }) => served.has(id));
      if (!tenants.some(exhausted)) return decided;
    }
  }

  private apply(action: Action): void {
    const job = named(this.jobsById, action.job);
    const slot = named(this.slotsById, action.slot);
    if (action.kind === 'release') {
      this.reserve(slot, null);
      this.enqueue(job);
    } else if (action.kind === 'start' || action.kind === 'reserve') {
      if (slot.successor !== job) this.reserve(slot, job);
      if (action.kind === 'start') this.load(slot, job);
    } else if (action.kind === 'evict') {
      this.evict(slot, job, action.how);
      const { preemptions } = this.outcome;
      preemptions[action.cause] = (preemptions[action.cause] ?? 0) + 1;
      if (action.successor) this.reserve(slot, named(this.jobsById, action.successor.job));
    }
  }

  private tenantOf(job: Job): Tenant {
    return named(this.tenants, job.tenant);
  }

  private admit(job: Job): void {
    const tenant = this.tenantOf(job);
    tenant.jobs += 1;
    this.activeTenants.add(tenant);
    this.jobsById.set(job.id, job);
    this.enqueue(job);
  }

  private enqueue(job: Job): void {
    const tenant = this.tenantOf(job);
    tenant.enqueue(job);
    if (tenant.head(1)[0] === job) this.changed = true;
    this.queued += 1;
  }

  private reserve(slot: Slot, job: Job | null): void {
    slot.successor = job;
    slot.reservedFor = job?.id ?? null;
    if (!job) return;
    this.tenantOf(job).dequeue(job);
    this.queued -= 1;
  }

  private expect(slot: Slot, job: Job, at: number): void {
    this.events.push({ at, slot, job, epoch: ++slot.epoch });
  }

  /** A port serves its board's operations one at a time, in the order they were given. */
  private operate(slot: Slot, job: Job, seconds: number): void {
    slot.state = job.state = 'changing';
    slot.port.freeAt = Math.max(slot.port.freeAt, this.now) + toMs(seconds);
    this.outcome.switchingMs += slot.port.freeAt - this.now;
    this.expect(slot, job, slot.port.freeAt);
  }

  private load(slot: Slot, job: Job): void {
    this.reserve(slot, null);
    slot.job = job;
    slot.jobId = job.id;
    slot.buildDigest = job.stateClass = job.design.id;
    this.operate(slot, job, this.scenario.costs.load);
  }

  private evict(slot: Slot, job: Job, how: 'save' | 'restart'): void {
    const ran = this.now - job.since;
    if (how === 'save') job.remainingMs -= ran;
    else {
      this.outcome.lostMs += ran;
      job.stateClass = slot.buildDigest = null;
    }
    job.preemptions += 1;
    this.tenantOf(job).charge(this.now, -1);
    slot.leaving = true;
    this.operate(slot, job, this.scenario.costs[how === 'save' ? 'save' : 'clear']);
  }

  private handle(event: SlotEvent | undefined): void {
    if (!event) return;
    const { slot, job } = event;
    const tenant = this.tenantOf(job);
    job.since = this.now;
    if (slot.state === 'running') {
      job.finishedAt = this.now;
      tenant.charge(this.now, -1);
      if (--tenant.jobs === 0) this.activeTenants.delete(tenant);
      this.free(slot);
    } else if (slot.leaving) {
      job.state = 'waiting';
      this.enqueue(job);
      this.free(slot);
    } else {
      slot.state = job.state = 'running';
      job.startedAt ??= this.now;
      tenant.charge(this.now, 1);
      this.expect(slot, job, this.now + job.remainingMs);
      if (this.onPreempt === 'never') return;
      // Until it may be preempted, a running job is to the planner what a loading one is.
      this.wakeAt = Math.min(this.wakeAt, this.now + this.rules.policy.minRunMs);
    }
  }

  /** As in the service, the job that a slot is kept for starts at once. */
  private free(slot: Slot): void {
    this.changed = true;
    slot.state = 'free';
    slot.leaving = false;
    slot.job = slot.jobId = null;
    if (slot.successor) this.load(slot, slot.successor);
  }
}
