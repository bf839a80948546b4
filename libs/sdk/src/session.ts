import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type Results, type Step, validateSteps } from '#jobfile';
import { resultsFromWire } from '#protocol';
import type { RequestOptions } from './connection.js';
import type { TenantConnection } from './job-watcher.js';
import { type Job, jobOf } from './job.js';

const ALL_BITS = 0xffffffff;

/**
 * A circuit whose registers a program drives. Calls run one at a time, in the order in which they
 * were made, and each runs once even if the session is preempted or the server restarts. A call
 * that is aborted or times out after it was sent still runs to its end on the circuit.
 */
export class Session {
  private earlierCalls: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly connection: TenantConnection,
    /** The id of the session's job. */
    readonly id: string,
  ) {}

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
    const request = { id: this.id, callId: randomUUID(), steps: validateSteps(steps) };
    const { stubs } = this.connection;
    const { results } = await this.inTurn(options, (call) => stubs.callSession(request, call));
    return resultsFromWire(results);
  }

  /** Waits for earlier calls, then ends the session as succeeded and frees its slot. */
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
    this.earlierCalls = Promise.allSettled([earlier, answer]).then(() => undefined);
    return answer;
  }
}
