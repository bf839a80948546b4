import { type JobSpec, validateSteps } from '#jobfile';
import { jobStateToWire, TenantServiceDefinition } from '#protocol/client';
import { type ClientOptions, Connection, type RequestOptions } from './connection.js';
import {
  type Design,
  type DesignFile,
  designOf,
  prepareUpload,
  type PushOptions,
} from './designs.js';
import { type ControlOptions, JobWatcher, type TenantConnection } from './job-watcher.js';
import type { WaitOptions, WatchOptions } from './job-watcher.js';
import { hasEnded, type Job, type JobEvent, JobFailedError, jobOf, type JobState } from './job.js';
import { withinRate } from './retries.js';
import { Session } from './session.js';
import { Snapshots } from './snapshots.js';
import { submissionOf, type SubmitOptions } from './submission.js';

/** A destination may stay busy for ever, and the caller should hear of that. */
const MIGRATION_TIMEOUT_MS = 30_000;
const ABANDON_TIMEOUT_MS = 5000;

/** A tenant's designs, jobs and sessions. With the admin's token it reads and controls all jobs. */
export class HotseatClient {
  readonly snapshots: Snapshots;
  private readonly connection: TenantConnection;
  private readonly stubs: TenantConnection['stubs'];
  private readonly watcher: JobWatcher;

  constructor(options: ClientOptions = {}) {
    this.connection = new Connection(TenantServiceDefinition, options);
    this.stubs = this.connection.stubs;
    this.watcher = new JobWatcher(this.connection);
    this.snapshots = new Snapshots(this.connection);
  }

  /** Stores a package, or vendor partials, and points `name` at it. */
  async pushDesign(
    name: string,
    files: DesignFile | DesignFile[],
    options: PushOptions = {},
  ): Promise<Design> {
    const upload = await prepareUpload(name, [files].flat(), options);
    const send = (call: { signal: AbortSignal }) => this.stubs.pushDesign(upload.parts(), call);
    if (!upload.repeatable) return designOf(await this.connection.once(options, send));
    return designOf(
      await this.connection.repeatable(options, (call) =>
        withinRate(this.connection.reconnectMs, call.signal, () => send(call)),
      ),
    );
  }

  /** By its name or its digest. */
  async getDesign(design: string, options: RequestOptions = {}): Promise<Design> {
    return designOf(
      await this.connection.repeatable(options, (call) => this.stubs.getDesign({ design }, call)),
    );
  }

  listDesigns(options: RequestOptions & { limit?: number } = {}): Promise<Design[]> {
    return this.connection.list(options, async (page, call) => {
      const { designs, nextPageToken } = await this.stubs.listDesigns(page, call);
      return [designs.map((design) => designOf({ design })), nextPageToken];
    });
  }

  /** Drops the name. Jobs of the design go on. */
  async deleteDesign(name: string, options: RequestOptions = {}): Promise<void> {
    await this.connection.once(options, (call) => this.stubs.deleteDesign({ name }, call));
  }

  async submit(spec: JobSpec, options: RequestOptions & SubmitOptions = {}): Promise<Job> {
    return this.enqueue({ ...spec, steps: validateSteps(spec.steps), session: false }, options);
  }

  /**
   * Submits a job and returns it once it has succeeded, or throws a `JobFailedError`. A job whose
   * wait is aborted or times out is cancelled, since its caller never learns its id, unless the
   * caller has an idempotency key with which to find it again.
   */
  async run(spec: JobSpec, options: WaitOptions & SubmitOptions = {}): Promise<Job> {
    const began = Date.now();
    const { id } = await this.submit(spec, options);
    const timeoutMs = (options.timeoutMs ?? Infinity) - (Date.now() - began);
    const job = await this.wait(id, { ...options, timeoutMs }).catch((error: unknown) =>
      this.abandon(id, options, error),
    );
    if (job.state !== 'succeeded') throw new JobFailedError(job);
    return job;
  }

  getJob(id: string, options: RequestOptions = {}): Promise<Job> {
    return this.watcher.get(id, options);
  }

  /** Newest first. */
  listJobs(options: RequestOptions & { states?: JobState[]; limit?: number } = {}): Promise<Job[]> {
    const states = options.states?.map(jobStateToWire);
    return this.connection.list(options, async (page, call) => {
      const { jobs, nextPageToken } = await this.stubs.listJobs({ ...page, states }, call);
      return [jobs.map((job) => jobOf({ job })), nextPageToken];
    });
  }

  /** The job's history and then each new event, up to its last. */
  events(id: string, options: WatchOptions = {}): AsyncGenerator<JobEvent> {
    return this.watcher.events(id, options);
  }

  /** Returns the job once it has ended, in whichever way. */
  wait(id: string, options: WaitOptions = {}): Promise<Job> {
    return this.watcher.wait(id, options);
  }

  /** Saves the job and keeps it off the board until it is resumed. */
  suspend(id: string, options: ControlOptions = {}): Promise<Job> {
    return this.watcher.settle(
      this.order('suspendJob', id),
      { name: 'been suspended', done: (job) => job.state === 'suspended' || !job.held },
      options,
    );
  }

  /** Returns when the job runs again, or when its `reason` says why it must wait for a slot. */
  resume(id: string, options: ControlOptions = {}): Promise<Job> {
    const done = ({ state, reason, held, asleep }: Job): boolean =>
      state === 'running' ||
      held ||
      asleep ||
      ((state === 'queued' || state === 'suspended') && !!reason);
    return this.watcher.settle(this.order('resumeJob', id), { name: 'resumed', done }, options);
  }

  /**
   * Moves the job to another slot, within `board` and `slot` if given. After 30 s by default it
   * fails as `timeout`, with the reason; the request still stands.
   */
  migrate(
    id: string,
    options: ControlOptions & { board?: string; slot?: string } = {},
  ): Promise<Job> {
    const { board, slot, timeoutMs = MIGRATION_TIMEOUT_MS } = options;
    return this.watcher.settle(
      async (call) => jobOf(await this.stubs.migrateJob({ id, board, slot }, call)),
      { name: 'moved, and will when it can', done: (job) => !job.migrating },
      { ...options, timeoutMs },
    );
  }

  cancel(id: string, options: ControlOptions = {}): Promise<Job> {
    return this.watcher.settle(
      this.order('cancelJob', id),
      { name: 'been cancelled', done: hasEnded },
      options,
    );
  }

  /** Returns once the circuit is in a slot, unless `wait` is false. Close the session after use. */
  async openSession(
    spec: Omit<JobSpec, 'steps'>,
    options: ControlOptions & SubmitOptions = {},
  ): Promise<Session> {
    let id: string | undefined;
    const submit = async (call: RequestOptions): Promise<Job> => {
      const job = await this.enqueue(
        { ...spec, steps: [], session: true },
        { ...call, idempotencyKey: options.idempotencyKey },
      );
      id = job.id;
      return job;
    };
    const job = await this.watcher
      .settle(submit, { name: 'started', done: ({ startedAt }) => startedAt !== null }, options)
      .catch((error: unknown) => this.abandon(id, options, error));
    if (hasEnded(job)) throw new JobFailedError(job);
    return this.session(job.id);
  }

  /**
   * Takes up a session that is already open, perhaps from another process. It is told of every
   * rollback so far, except the first `rollbacks`.
   */
  session(id: string, { rollbacks = 0 }: { rollbacks?: number } = {}): Session {
    return new Session(this.connection, id, rollbacks);
  }

  /** Fails requests in flight. Jobs and sessions carry on. */
  close(): void {
    this.connection.close();
  }

  /** These do nothing the second time. A migration would move the job again, so it is sent once. */
  private order(method: 'suspendJob' | 'resumeJob' | 'cancelJob', id: string) {
    return async (options: RequestOptions): Promise<Job> =>
      jobOf(await this.connection.repeatable(options, (call) => this.stubs[method]({ id }, call)));
  }

  private async enqueue(
    job: JobSpec & { session: boolean },
    options: RequestOptions & SubmitOptions,
  ): Promise<Job> {
    const request = submissionOf(job, options);
    return jobOf(
      await this.connection.repeatable(options, (call) => this.stubs.submitJob(request, call)),
    );
  }

  private async abandon(
    id: string | undefined,
    options: SubmitOptions,
    error: unknown,
  ): Promise<never> {
    if (options.idempotencyKey) throw error;
    // The caller needs the first failure, not one from tidying up after it.
    if (id) await this.cancel(id, { timeoutMs: ABANDON_TIMEOUT_MS }).catch(() => undefined);
    throw error;
  }
}
