import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode } from '#errors';
import type { CallOptions, Service, ServiceClient } from '#protocol/client';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2000;

/** A server that shuts down cancels the calls that it has open. */
export const isLoss = (error: unknown): boolean => hasCode(error, 'unavailable', 'cancelled');

export const isRateLimit = (error: unknown): boolean => hasCode(error, 'rate-limited');

/** Pauses that double, each jittered so that clients cut off together do not return together. */
export class Backoff {
  private pauses = 0;

  async pause(signal: AbortSignal | undefined): Promise<void> {
    const most = Math.min(FIRST_PAUSE_MS * 2 ** this.pauses++, LONGEST_PAUSE_MS);
    await sleep((most * (1 + Math.random())) / 2, undefined, { signal });
  }

  reset(): void {
    this.pauses = 0;
  }
}

/** A call that is over the rate limit is refused before it does anything, so any may be repeated. */
export async function withinRate<T>(
  patienceMs: number,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  const deadline = Date.now() + patienceMs;
  const backoff = new Backoff();
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!isRateLimit(error) || Date.now() >= deadline) throw error;
    }
    await backoff.pause(signal);
  }
}

/** The same stubs, of which the unary ones wait out the rate limit. */
export function paced<S extends Service>(
  service: S,
  stubs: ServiceClient<S>,
  patienceMs: number,
): ServiceClient<S> {
  type Unary = (request: unknown, options?: CallOptions) => Promise<unknown>;
  const unary = Object.entries(service.methods)
    .filter(([, method]) => !method.requestStream && !method.responseStream)
    .map(([key]): [string, Unary] => {
      const stub = (stubs as unknown as Record<string, Unary>)[key];
      return [
        key,
        (request, call) => withinRate(patienceMs, call?.signal, () => stub(request, call)),
      ];
    });
  return { ...stubs, ...Object.fromEntries(unary) };
}
