import { setTimeout as sleep } from 'node:timers/promises';
import { HotseatError } from '#errors';
import type { TenantServiceDefinition } from '#protocol/client';
import type { Connection, RequestOptions } from './connection.js';
import { eventOf, hasEnded, type Job, type JobEvent, jobOf } from './job.js';
import { Backoff, isLoss, isRateLimit } from './retries.js';

export type TenantConnection = Connection<TenantServiceDefinition>;

export interface WatchOptions extends RequestOptions {
  /** Leaves out events up to this sequence number. */
  after?: number;
}

export interface WaitOptions extends RequestOptions {
  /** Gets each of the job's events, from its first. */
  onEvent?: (event: JobEvent) => void;
}

export interface ControlOptions extends RequestOptions {
  /** False returns once the request is recorded, without waiting for it to take effect. */
  wait?: boolean;
  /** Gets the job each time that it is looked at and the request has not yet taken effect. */
  onWaiting?: (job: Job) => void;
}

const FIRST_POLL_MS = 10;
const SLOWEST_POLL_MS = 250;
const POLL_GROWTH = 1.3;
const MAX_SEQUENCE = 0xffffffff;

/** The ways of waiting for a job. All of them survive a restart of the control plane. */
export class JobWatcher {
  constructor(private readonly connection: TenantConnection) {}

  async get(id: string, options: RequestOptions): Promise<Job> {
    const { connection } = this;
    return jobOf(
      await connection.repeatable(options, (call) => connection.stubs.getJob({ id }, call)),
    );
  }

  async *events(id: string, options: WatchOptions): AsyncGenerator<JobEvent> {
    let { after = 0 } = options;
    if (!Number.isInteger(after) || after < 0 || after > MAX_SEQUENCE) {
      throw new HotseatError('invalid-input', `after must be an event's number, not ${after}.`);
    }
    const scope = this.connection.scope(options, () => `job ${id} had not ended`);
    const { signal } = scope;
    const backoff = new Backoff();
    try {
      for (let ended = false, limited = false; ;) {
        // This is also what waits for a lost server, and gives up on it.
        if (!limited) ended = hasEnded(await this.get(id, { signal }));
        limited = false;
        try {
          for await (const response of this.connection.stubs.watchJob({ id, after }, { signal })) {
            const event = eventOf(response);
            after = event.sequence;
            backoff.reset();
            yield event;
            if (hasEnded(event)) return;
          }
          if (ended) return;
        } catch (error) {
          limited = isRateLimit(error);
          if (!limited && !isLoss(error)) throw error;
        }
        await backoff.pause(signal);
      }
    } catch (error) {
      signal.throwIfAborted();
      throw error;
    } finally {
      scope.end();
    }
  }

  wait(id: string, options: WaitOptions): Promise<Job> {
    let state = 'not known to have ended';
    const follow = async (call: { signal: AbortSignal }): Promise<Job> => {
      for await (const event of this.events(id, call)) {
        state = `still ${event.state}`;
        options.onEvent?.(event);
      }
      return this.get(id, call);
    };
    return this.connection.once(options, follow, () => `job ${id} was ${state}`);
  }

  /**
   * Makes a request, then waits until `done` or the job's end. It polls, because the reason for a
   * wait changes without an event.
   */
  settle(
    request: (call: { signal: AbortSignal }) => Promise<Job>,
    goal: { name: string; done: (job: Job) => boolean },
    options: ControlOptions,
  ): Promise<Job> {
    let job: Job | undefined;
    const overdue = (): string => {
      if (!job) return 'the server had not answered';
      const why = job.reason ?? `it is ${job.state}`;
      return `job ${job.id} had not ${goal.name}: ${why}`;
    };
    const poll = async (call: { signal: AbortSignal }): Promise<Job> => {
      job = await request(call);
      let pause = FIRST_POLL_MS;
      while (options.wait !== false && !hasEnded(job) && !goal.done(job)) {
        options.onWaiting?.(job);
        await sleep(pause, undefined, call);
        pause = Math.min(pause * POLL_GROWTH, SLOWEST_POLL_MS);
        job = await this.get(job.id, call);
      }
      return job;
    };
    return this.connection.once(options, poll, overdue);
  }
}
