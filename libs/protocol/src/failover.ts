import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, HotseatError, messageOf } from '#errors';
import type { CallOptions, ConnectionOptions, ServiceClient } from './client.js';
import { Replica } from './replica.js';
import type { Service } from './service.js';

export interface FailoverOptions extends Omit<ConnectionOptions, 'address'> {
  /** HOST:PORT of each replica, in order of preference. */
  addresses: readonly string[];
  /** A server that answers nothing for this long counts as lost. */
  silenceMs?: number;
}

export const DEFAULT_SILENCE_MS = 10_000;
/** Each address's head start over the next, as in Happy Eyeballs (RFC 8305). */
const HEAD_START_MS = 250;

class Failover<S extends Service> {
  private readonly replicas: Replica<S>[];
  private current?: Replica<S>;
  private choosing?: Promise<Replica<S>>;
  private first = 0;
  private race?: AbortController;

  constructor(service: S, { addresses, silenceMs = DEFAULT_SILENCE_MS, ...to }: FailoverOptions) {
    this.replicas = addresses.map((address) => new Replica(service, { ...to, address }, silenceMs));
  }

  async single(method: string, request: unknown, options: CallOptions): Promise<unknown> {
    const replica = await this.choose(options);
    const call = replica.begin(method, request, options);
    try {
      return await call.answer;
    } catch (error) {
      throw this.blame(replica, call.explain(error));
    } finally {
      call.end();
    }
  }

  async *stream(method: string, request: unknown, options: CallOptions): AsyncGenerator {
    const replica = await this.choose(options);
    const call = replica.begin(method, request, options);
    try {
      yield* call.answer as AsyncGenerator;
    } catch (error) {
      throw this.blame(replica, call.explain(error));
    } finally {
      call.end();
    }
  }

  close(): void {
    this.race?.abort();
    for (const replica of this.replicas) replica.close();
  }

  private blame(replica: Replica<S>, error: unknown): unknown {
    if (replica === this.current && hasCode(error, 'unavailable', 'timeout')) {
      this.current = undefined;
      this.first = this.replicas.indexOf(replica) + 1;
    }
    return error;
  }

  /** Callers share one search, but each leaves it at its own deadline or signal. */
  private choose({ signal, timeoutMs }: CallOptions): Replica<S> | Promise<Replica<S>> {
    if (this.replicas.length === 1) return this.replicas[0];
    if (this.current) return this.current;
    const search = (this.choosing ??= this.search().finally(() => (this.choosing = undefined)));
    return new Promise((resolve, reject) => {
      const cancel = (): void => reject(new HotseatError('cancelled', 'the call was aborted.'));
      const expire = (): void => reject(new HotseatError('timeout', 'no server has answered.'));
      const timer = timeoutMs === undefined ? undefined : setTimeout(expire, timeoutMs);
      if (signal?.aborted) cancel();
      signal?.addEventListener('abort', cancel);
      void search.then(resolve, reject).finally(() => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', cancel);
      });
    });
  }

  private async search(): Promise<Replica<S>> {
    const race = (this.race = new AbortController());
    const probes = this.replicas.map(async (_, turn) => {
      const replica = this.replicas[(this.first + turn) % this.replicas.length];
      await sleep(turn * HEAD_START_MS, undefined, { signal: race.signal });
      await replica.probe(race.signal);
      return replica;
    });
    try {
      return (this.current = await Promise.any(probes));
    } catch (error) {
      const causes = (error as AggregateError).errors.map(messageOf);
      throw new HotseatError('unavailable', causes.join('; '));
    } finally {
      race.abort();
    }
  }
}

/**
 * As `connect`, for a service with replicas. Calls go to one that answers, and after a loss to the
 * next. No call is repeated here: only its caller knows whether that is safe.
 */
export function connectReplicas<S extends Service>(
  service: S,
  to: FailoverOptions,
): ServiceClient<S> {
  const failover = new Failover(service, to);
  const stubs = Object.entries(service.methods).map(([key, { responseStream }]) => [
    key,
    (request: unknown, options: CallOptions = {}) =>
      failover[responseStream ? 'stream' : 'single'](key, request, options),
  ]);
  return { ...Object.fromEntries(stubs), close: () => failover.close() } as ServiceClient<S>;
}
