import { Client, Metadata } from '@grpc/grpc-js';
import type { MethodDefinition, ServiceError } from '@grpc/grpc-js';
import { once } from 'node:events';
import { HotseatError } from '#errors';
import { grpcDefinition } from './service.js';
import type { Method, RequestOf, ResponseOf, Service, Sparse } from './service.js';
import { fromStatus } from './status.js';
import { Transport } from './tls/transport.js';

export interface CallOptions {
  signal?: AbortSignal;
  timeoutMs?: number;
}

export interface ConnectionOptions {
  /** HOST:PORT, perhaps after `grpcs://`. */
  address: string;
  token?: string;
  /** The default comes from the environment. */
  transport?: Transport;
  /** For a call to an agent: the board that its certificate must name. */
  board?: string;
}

type Many<T> = Iterable<T> | AsyncIterable<T>;

type Stub<M extends Method> = (
  request: M['requestStream'] extends true ? Many<Sparse<RequestOf<M>>> : Sparse<RequestOf<M>>,
  options?: CallOptions,
) => M['responseStream'] extends true ? AsyncGenerator<ResponseOf<M>> : Promise<ResponseOf<M>>;

export type ServiceClient<S extends Service> = {
  [Key in keyof S['methods']]: Stub<S['methods'][Key]>;
} & { close(): void };

type Wire = MethodDefinition<unknown, unknown>;

const CHANNEL_OPTIONS = {
  'grpc.initial_reconnect_backoff_ms': 100,
  'grpc.max_reconnect_backoff_ms': 2000,
  // Finds a dead peer behind a call that is meant to wait, such as a watch.
  'grpc.keepalive_time_ms': 15_000,
  'grpc.keepalive_timeout_ms': 10_000,
  // A new client must not inherit the back-off of a closed one.
  'grpc.use_local_subchannel_pool': 1,
  // Skips a DNS TXT look-up that can take seconds.
  'grpc.service_config_disable_resolution': 1,
};

/** Cancels `call` when `signal` aborts. Returns the function that stops listening. */
function cancelOn(signal: AbortSignal | undefined, call: { cancel(): void }): () => void {
  const cancel = (): void => call.cancel();
  if (signal?.aborted) cancel();
  signal?.addEventListener('abort', cancel);
  return () => signal?.removeEventListener('abort', cancel);
}

class Channel {
  readonly client: Client;
  private readonly metadata = new Metadata();
  private readonly address: string;

  constructor({ address, token, transport = new Transport(), board }: ConnectionOptions) {
    if (token && !/^[\x21-\x7e]+$/.test(token)) {
      throw new HotseatError(
        'unauthenticated',
        'the token has a space or a stray character in it.',
      );
    }
    if (token) this.metadata.set('authorization', `Bearer ${token}`);
    this.address = address;
    const [target, credentials, options] = transport.channelTo(address, board);
    this.client = new Client(target, credentials, { ...CHANNEL_OPTIONS, ...options });
  }

  private argumentsOf(wire: Wire) {
    return [wire.path, wire.requestSerialize, wire.responseDeserialize] as const;
  }

  private settings({ timeoutMs }: CallOptions) {
    const deadline = timeoutMs === undefined ? Infinity : Date.now() + timeoutMs;
    return [this.metadata, { deadline }] as const;
  }

  unary(wire: Wire, request: unknown, options: CallOptions): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const call = this.client.makeUnaryRequest(
        ...this.argumentsOf(wire),
        request,
        ...this.settings(options),
        (error, response) => {
          release();
          if (error) reject(fromStatus(error, this.address));
          else resolve(response);
        },
      );
      const release = cancelOn(options.signal, call);
    });
  }

  upload(wire: Wire, requests: unknown, options: CallOptions): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const answered = new AbortController();
      const call = this.client.makeClientStreamRequest(
        ...this.argumentsOf(wire),
        ...this.settings(options),
        (error, response) => {
          release();
          if (error) reject(fromStatus(error, this.address));
          else resolve(response);
          // With no reason of its own, an abort pays for a stack trace.
          answered.abort('answered');
        },
      );
      const release = cancelOn(options.signal, call);
      const send = async (): Promise<void> => {
        for await (const request of requests as Many<unknown>) {
          if (answered.signal.aborted) return;
          if (!call.write(request)) await once(call, 'drain', { signal: answered.signal });
        }
        call.end();
      };
      send().catch((error: unknown) => {
        reject(error instanceof Error ? error : new Error(String(error)));
        call.cancel();
      });
    });
  }

  async *download(wire: Wire, request: unknown, options: CallOptions): AsyncGenerator {
    const call = this.client.makeServerStreamRequest(
      ...this.argumentsOf(wire),
      request,
      ...this.settings(options),
    );
    // Cancelling a stream that its reader has left raises an error with no one to hear it.
    call.on('error', () => undefined);
    const release = cancelOn(options.signal, call);
    try {
      yield* call;
    } catch (error) {
      throw fromStatus(error as ServiceError, this.address);
    } finally {
      release();
      call.cancel();
    }
  }
}

/** A client whose calls are promises, whose streams are iterables, and whose errors are ours. */
export function connect<S extends Service>(service: S, to: ConnectionOptions): ServiceClient<S> {
  const channel = new Channel(to);
  const stubs = Object.entries(grpcDefinition(service)).map(([key, wire]: [string, Wire]) => {
    const kind = wire.responseStream ? 'download' : wire.requestStream ? 'upload' : 'unary';
    return [
      key,
      (input: unknown, options: CallOptions = {}) => channel[kind](wire, input, options),
    ];
  });
  return { ...Object.fromEntries(stubs), close: () => channel.client.close() } as ServiceClient<S>;
}
