import { HotseatError } from '#errors';
import { noWrites, type JobRecord, type SlotRecord, type Writes } from './records.js';

/** The rows that a batch of changes works on, by id. */
export class Rows {
  readonly jobs = new Map<string, JobRecord>();
  readonly slots = new Map<string, SlotRecord>();

  put({ jobs, slots }: Pick<Writes, 'jobs' | 'slots'>): this {
    for (const job of jobs) this.jobs.set(job.id, job);
    for (const slot of slots) this.slots.set(slot.id, slot);
    return this;
  }
}

class Copies<Row extends object> {
  readonly taken = new Map<string, Row>();

  constructor(private readonly originals: ReadonlyMap<string, Row>) {}

  get(id: string | null): Row | undefined {
    if (id === null) return undefined;
    const original = this.originals.get(id);
    if (original && !this.taken.has(id)) this.taken.set(id, { ...original });
    return this.taken.get(id);
  }

  /** Rows are flat: a change replaces a nested value, and never edits it. */
  changed(): Row[] {
    return [...this.taken].flatMap(([id, copy]) => {
      const original = this.originals.get(id);
      const keys = Object.keys(copy) as (keyof Row)[];
      return original && keys.every((key) => copy[key] === original[key]) ? [] : [copy];
    });
  }
}

/** One change's private view of jobs and slots. If the change throws, nothing of it is kept. */
export class Draft {
  readonly added = noWrites();
  private readonly jobs: Copies<JobRecord>;
  private readonly slots: Copies<SlotRecord>;

  constructor(
    rows: Rows,
    /** The database's clock, which all replicas share. */
    readonly now: string,
  ) {
    this.jobs = new Copies(rows.jobs);
    this.slots = new Copies(rows.slots);
  }

  job(id: string | null): JobRecord | undefined {
    return this.jobs.get(id);
  }

  slot(id: string | null): SlotRecord | undefined {
    return this.slots.get(id);
  }

  /** The slot that holds `job` now, if any. */
  slotOf(job: JobRecord): SlotRecord | undefined {
    const slot = this.slot(job.slotId);
    return slot?.jobId === job.id ? slot : undefined;
  }

  addJob(job: JobRecord, steps: unknown): void {
    if (this.job(job.id)) throw new HotseatError('already-exists', `job ${job.id} exists.`);
    this.jobs.taken.set(job.id, job);
    this.added.programs.push({ jobId: job.id, steps });
  }

  /** Adds to the job's history. Call it after the change that it tells of. */
  record(job: JobRecord, kind: string, message: string): void {
    job.eventCount += 1;
    const { id: jobId, eventCount: sequence, state, slotId } = job;
    this.added.events.push({ jobId, sequence, kind, state, slotId, message, at: this.now });
  }

  /** The time `milliseconds` from now. */
  after(milliseconds: number): string {
    return new Date(Date.parse(this.now) + milliseconds).toISOString();
  }

  writes(): Writes {
    return { ...this.added, jobs: this.jobs.changed(), slots: this.slots.changed() };
  }
}
