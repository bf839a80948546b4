import { hasCode, HotseatError } from '#errors';
import { connect, type CallOptions, type ConnectionOptions } from './client.js';
import type { Service } from './service.js';

/** An empty request asks after the whole server, and any answer shows that it is not frozen. */
const EMPTY = {
  encode: () => ({ finish: () => new Uint8Array() }),
  decode: () => ({}),
  fromPartial: () => ({}),
};

const HEALTH = {
  name: 'Health',
  fullName: 'grpc.health.v1.Health',
  methods: {
    check: {
      ...{ name: 'Check', requestType: EMPTY, responseType: EMPTY, options: {} },
      ...{ requestStream: false, responseStream: false },
    },
  },
} as const;

/** One miss may be our own event loop's fault. */
const MISSES = 2;

type AnyStub = (request: unknown, options: CallOptions) => unknown;

/**
 * One server. The kernel keeps a stopped process's sockets open, so while calls are open the
 * server is probed, and after `silenceMs` without an answer they fail as `unavailable`.
 */
export class Replica<S extends Service> {
  private stubs;
  private health;
  private readonly calls = new Set<AbortController>();
  private watchdog?: NodeJS.Timeout;
  private closed = false;

  constructor(
    private readonly service: S,
    private readonly to: ConnectionOptions,
    private readonly silenceMs: number,
  ) {
    this.stubs = connect(service, to);
    this.health = connect(HEALTH, to);
  }

  /** Fails as `unavailable` unless the server answers. */
  async probe(signal: AbortSignal): Promise<void> {
    try {
      await this.health.check({}, { signal, timeoutMs: this.silenceMs });
    } catch (error) {
      throw hasCode(error, 'timeout') ? this.silence() : error;
    }
  }

  /** Starts a call. Call `end` once it is over; `explain` gives the true cause of its failure. */
  begin(method: string, request: unknown, options: CallOptions) {
    const call = new AbortController();
    const cancel = (): void => call.abort();
    if (options.signal?.aborted) cancel();
    const stub = (this.stubs as unknown as Record<string, AnyStub>)[method];
    const answer = stub(request, { ...options, signal: call.signal });
    options.signal?.addEventListener('abort', cancel);
    this.calls.add(call);
    this.watch();
    return {
      answer,
      explain: (error: unknown): unknown =>
        hasCode(call.signal.reason, 'unavailable') ? call.signal.reason : error,
      end: (): void => {
        options.signal?.removeEventListener('abort', cancel);
        this.calls.delete(call);
      },
    };
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.watchdog);
    this.stubs.close();
    this.health.close();
  }

  private watch(): void {
    if (this.closed || this.calls.size === 0) return;
    this.watchdog ??= setTimeout(() => void this.inspect(), this.silenceMs / (MISSES + 1)).unref();
  }

  private async inspect(): Promise<void> {
    let misses = 0;
    while (misses < MISSES && this.calls.size > 0 && (await this.missesProbe())) misses++;
    if (misses === MISSES && !this.closed) {
      for (const call of this.calls) call.abort(this.silence());
      this.stubs.close();
      this.health.close();
      this.stubs = connect(this.service, this.to);
      this.health = connect(HEALTH, this.to);
    }
    this.watchdog = undefined;
    this.watch();
  }

  private missesProbe(): Promise<boolean> {
    return this.health.check({}, { timeoutMs: this.silenceMs / (MISSES + 1) }).then(
      () => false,
      (error: unknown) => hasCode(error, 'timeout'),
    );
  }

  private silence(): HotseatError {
    return new HotseatError(
      'unavailable',
      `${this.to.address} has not answered for ${this.silenceMs / 1000} s. Check that the server is not frozen or cut off.`,
    );
  }
}
