import { HotseatError } from '#errors';
import {
  connectReplicas,
  DEFAULT_SILENCE_MS,
  type Service,
  type ServiceClient,
} from '#protocol/client';
import { Transport, type TransportOptions } from '#protocol/client';
import { parseAddresses } from './address.js';
import { Backoff, isLoss, paced } from './retries.js';

export interface ClientOptions {
  /** HOST:PORT, or several with commas. The default is `HOTSEAT_URL`, or else 127.0.0.1:7420. */
  url?: string;
  /** The default is `HOTSEAT_TOKEN`. */
  token?: string;
  /** Such as `{ ca }`. The defaults are `HOTSEAT_TLS_CA` and its kin. A `grpcs://` URL needs none. */
  tls?: TransportOptions;
  /** How long to ride out the rate limit, or the loss of a server that has answered: 30 s. */
  reconnectMs?: number;
  /** A server that answers nothing for this long counts as lost. The default is 10 s. */
  silenceMs?: number;
}

export interface RequestOptions {
  /** Aborting it fails the request as `cancelled`. */
  signal?: AbortSignal;
  /** Fails the request as `timeout` after this long. */
  timeoutMs?: number;
}

/** One request's lifetime. Its signal's reason is the error that the request fails with. */
interface Scope {
  signal: AbortSignal;
  end(): void;
}

const DEFAULT_RECONNECT_MS = 30_000;
const MAX_PAGE_SIZE = 1000;
/** Node fires a longer timer at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** A service's stubs, with time-outs, cancellation, and retries of what is safe to repeat. */
export class Connection<S extends Service> {
  readonly stubs: ServiceClient<S>;
  readonly reconnectMs: number;
  private readonly silenceMs: number;
  private readonly servers: number;
  private readonly requests = new Set<AbortController>();
  private answered = false;
  private closure?: HotseatError;

  constructor(service: S, options: ClientOptions) {
    const addresses = parseAddresses(options.url ?? process.env.HOTSEAT_URL ?? '');
    const token = (options.token ?? process.env.HOTSEAT_TOKEN)?.trim();
    if (!token) {
      throw new HotseatError(
        'unauthenticated',
        'no token was given. Set HOTSEAT_TOKEN to one from "hotseat tenant create", or to the admin token.',
      );
    }
    this.reconnectMs = options.reconnectMs ?? DEFAULT_RECONNECT_MS;
    this.silenceMs = options.silenceMs ?? DEFAULT_SILENCE_MS;
    this.servers = addresses.length;
    const transport = new Transport(process.env, options.tls);
    const stubs = connectReplicas(service, {
      addresses,
      token,
      transport,
      silenceMs: this.silenceMs,
    });
    this.stubs = paced(service, stubs, this.reconnectMs);
  }

  /** `overdue` says what had not happened when the time ran out. */
  scope(options: RequestOptions, overdue = (): string => 'the server had not answered'): Scope {
    if (this.closure) throw this.closure;
    const { signal, timeoutMs = Infinity } = options;
    const request = new AbortController();
    const cancel = (): void =>
      request.abort(new HotseatError('cancelled', 'the request was aborted.'));
    const expire = (): void =>
      request.abort(new HotseatError('timeout', `after ${timeoutMs / 1000} s, ${overdue()}.`));
    const timer = timeoutMs <= MAX_TIMER_MS ? setTimeout(expire, timeoutMs) : undefined;
    if (signal?.aborted) cancel();
    signal?.addEventListener('abort', cancel);
    this.requests.add(request);
    return {
      signal: request.signal,
      end: () => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', cancel);
        this.requests.delete(request);
      },
    };
  }

  /** Does `work` once, within the options' limits. */
  async once<T>(
    options: RequestOptions,
    work: (call: { signal: AbortSignal }) => Promise<T>,
    overdue?: () => string,
  ): Promise<T> {
    const scope = this.scope(options, overdue);
    const { signal } = scope;
    try {
      signal.throwIfAborted();
      const result = await work({ signal });
      this.answered = true;
      return result;
    } catch (error) {
      signal.throwIfAborted();
      throw error;
    } finally {
      scope.end();
    }
  }

  /** As `once`, for work that does no harm if the server sees it twice. */
  repeatable<T>(
    options: RequestOptions,
    work: (call: { signal: AbortSignal }) => Promise<T>,
  ): Promise<T> {
    return this.once(options, async (call) => {
      const backoff = new Backoff();
      let deadline = 0;
      for (let attempts = 1; ; attempts++) {
        const began = Date.now();
        try {
          return await work(call);
        } catch (error) {
          // An attempt that lasted had a server, so its failure begins a new outage.
          const lasted = Date.now() - began > Math.max(this.reconnectMs, 2 * this.silenceMs);
          if (deadline === 0 || lasted) {
            deadline = Date.now() + this.reconnectMs;
            backoff.reset();
          }
          // A wrong address should be reported at once, and not waited for.
          const hopeless = !this.answered && attempts > this.servers;
          if (!isLoss(error) || hopeless || Date.now() >= deadline) throw error;
          await backoff.pause(call.signal);
        }
      }
    });
  }

  /** Reads a paged list to its end, or to `limit` items. */
  list<Item>(
    options: RequestOptions & { limit?: number },
    read: (
      page: { pageToken: string; pageSize: number },
      call: { signal: AbortSignal },
    ) => Promise<[items: Item[], nextPageToken: string]>,
  ): Promise<Item[]> {
    const { limit = Infinity } = options;
    return this.repeatable(options, async (call) => {
      const all: Item[] = [];
      for (let pageToken = ''; all.length < limit;) {
        const pageSize = Math.min(MAX_PAGE_SIZE, Math.ceil(limit - all.length));
        const [items, next] = await read({ pageToken, pageSize }, call);
        all.push(...items);
        if (!next) break;
        pageToken = next;
      }
      return all;
    });
  }

  close(): void {
    this.closure ??= new HotseatError('cancelled', 'the client was closed.');
    for (const request of this.requests) request.abort(this.closure);
    this.stubs.close();
  }
}

/** Protobuf makes every nested message optional, even one that the server always sends. */
export function present<T>(field: T | undefined): T {
  if (field !== undefined) return field;
  throw new HotseatError(
    'unsupported',
    'the server sent an answer that this client cannot read. Upgrade it.',
  );
}

export function requirePriority(field: string, priority: number | undefined): void {
  if (priority === undefined || (priority | 0) === priority) return;
  throw new HotseatError(
    'invalid-input',
    `${field} must be a whole number of 32 bits, not ${priority}.`,
  );
}
