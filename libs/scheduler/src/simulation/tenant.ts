import type { TenantView } from '../fleet.js';
import { Heap } from '../planner/heap.js';
import { queueOrder } from '../planner/queue.js';
import type { Job } from './records.js';
import type { Scenario } from './scenario.js';

/** The service's default. */
const USAGE_HALF_LIFE_SECONDS = 86_400;
const USAGE_MEAN_LIFE_SECONDS = USAGE_HALF_LIFE_SECONDS / Math.LN2;

/** A tenant of equal weight and no quota, with its queue of jobs that have no slot in sight. */
export class Tenant implements TenantView {
  readonly weight = 1;
  readonly guaranteedSlots = 0;
  readonly maxSlots = null;
  readonly maxNeverSlots: number;
  usage = 0;
  /** Its jobs that have come and not ended. */
  jobs = 0;
  private running = 0;
  private chargedAt = 0;
  /** The start of the queue, in order. All of it goes before all of `rest`. */
  private readonly front: Job[] = [];
  private readonly rest: Heap<Job>;
  private readonly order: (a: Job, b: Job) => number;

  constructor(
    readonly id: string,
    scenario: Scenario,
  ) {
    this.maxNeverSlots = scenario.slots;
    this.order = queueOrder(scenario.timeSliceSeconds !== null);
    this.rest = new Heap(this.order);
  }

  /** Brings its usage up to `now`, from when on `change` more of its jobs run. */
  charge(now: number, change = 0): void {
    const faded = -Math.expm1((this.chargedAt - now) / 1000 / USAGE_MEAN_LIFE_SECONDS);
    this.usage += (this.running * USAGE_MEAN_LIFE_SECONDS - this.usage) * faded;
    this.chargedAt = now;
    this.running += change;
  }

  get queued(): number {
    return this.front.length + this.rest.size;
  }

  enqueue(job: Job): void {
    const before = this.front.findIndex((other) => this.order(job, other) < 0);
    if (before < 0) this.rest.push(job);
    else this.front.splice(before, 0, job);
  }

  /** Takes out a job that `head` last gave. */
  dequeue(job: Job): void {
    this.front.splice(this.front.indexOf(job), 1);
  }

  /** The first `count` jobs of its queue. */
  head(count: number): readonly Job[] {
    const { front, rest } = this;
    if (front.length > count) for (const job of front.splice(count)) rest.push(job);
    while (front.length < count) {
      const next = rest.pop();
      if (!next) break;
      front.push(next);
    }
    return front;
  }
}
