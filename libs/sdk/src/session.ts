import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { hasCode, HotseatError } from '#errors';
import { type Results, type Step, validateSteps } from '#jobfile';
import { resultsFromWire } from '#protocol/client';
import type { RequestOptions } from './connection.js';
import type { TenantConnection } from './job-watcher.js';
import { type Job, jobOf } from './job.js';

const ALL_BITS = 0xffffffff;

/**
 * A circuit whose registers a program drives. Calls run one at a time, in the order in which they
 * were made, and each runs once even if the session is preempted or the server restarts. A call
 * that is aborted or times out after it was sent still runs to its end on the circuit.
 *
 * For each time that the session loses work, one call fails as `rolled-back`. Calls that were
 * waiting behind that one are `refused`, unsent, and later ones run.
 */
export class Session {
  private earlierCalls: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly connection: TenantConnection,
    /** The id of the session's job. */
    readonly id: string,
    private told: number,
  ) {}

  /** How many rollbacks this session's caller has been told of. */
  get rollbacks(): number {
    return this.told;
  }

  async read(address: number, options?: RequestOptions): Promise<number> {
    return Number((await this.call([{ read: { address, name: 'value' } }], options)).value);
  }

  async write(address: number, value: number, options?: RequestOptions): Promise<void> {
    await this.call([{ write: { address, value } }], options);
  }

  /** Runs until `(register & mask) == equals`. Without a mask, every bit must match. */
  async wait(
    address: number,
    { mask = ALL_BITS, equals }: { mask?: number; equals: number },
    options?: RequestOptions,
  ): Promise<void> {
    await this.call([{ wait: { address, mask, equals } }], options);
  }

  /** Runs exactly this many cycles. */
  async run(cycles: number, options?: RequestOptions): Promise<void> {
    await this.call([{ run: { cycles } }], options);
  }

  /** The SHA-256 of the circuit's state bits, in hex. */
  async digest(options?: RequestOptions): Promise<string> {
    return String((await this.call([{ digest: { name: 'value' } }], options)).value);
  }

  /** Runs several steps in one round trip. */
  async call(steps: readonly Step[], options: RequestOptions = {}): Promise<Results> {
    const { id, told: rollbacks } = this;
    const request = { id, callId: randomUUID(), steps: validateSteps(steps), rollbacks };
    const { results } = await this.inTurn(options, (call) => {
      if (rollbacks === this.told) return this.connection.stubs.callSession(request, call);
      throw new HotseatError(
        'refused',
        `the call was not sent: it was made before session ${id} was known to be rolled back.`,
      );
    });
    return resultsFromWire(results);
  }

  /** Waits for earlier calls, then ends the session as succeeded and frees its slot. Repeatable. */
  async close(options: RequestOptions = {}): Promise<Job> {
    const { stubs } = this.connection;
    return jobOf(await this.inTurn(options, (call) => stubs.closeSession({ id: this.id }, call)));
  }

  private inTurn<T>(
    options: RequestOptions,
    send: (call: { signal: AbortSignal }) => Promise<T>,
  ): Promise<T> {
    const earlier = this.earlierCalls;
    const answer = this.connection.once(
      options,
      async (call) => {
        await Promise.race([earlier, once(call.signal, 'abort')]);
        return this.connection.repeatable(call, send);
      },
      () => `a call to session ${this.id} had not ended`,
    );
    // Counted only when the caller gets the error, and not if the call was aborted first.
    const heard = answer.catch((error: unknown) => {
      if (hasCode(error, 'rolled-back')) this.told++;
      throw error;
    });
    this.earlierCalls = Promise.allSettled([earlier, heard]).then(() => undefined);
    return heard;
  }
}
