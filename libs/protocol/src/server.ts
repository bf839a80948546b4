import { Server, ServerCredentials } from '@grpc/grpc-js';
import type { sendUnaryData, ServerDuplexStream, ServerUnaryCall } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { ReflectionService } from '@grpc/reflection';
import { HealthImplementation, protoPath as healthProto } from 'grpc-health-check';
import { once } from 'node:events';
import { HotseatError, messageOf } from '#errors';
import { installedPath } from '#installation';
import { grpcDefinition } from './service.js';
import type { Method, RequestOf, ResponseOf, Service, Sparse } from './service.js';
import { toStatus } from './status.js';
import { identityIn, type Identity } from './tls/identity.js';
import { ListenerCredentials, MUTUAL, requireCaller } from './tls/listener.js';
import { Transport } from './tls/transport.js';

export interface CallContext {
  /** The bearer token, or empty. */
  token: string;
  /** Aborts when the caller goes away. */
  signal: AbortSignal;
  /** Whose certificate came with the call. Set for the services that take mutual TLS. */
  peer?: Identity;
}

export type Handler<M extends Method, Context = CallContext> = (
  request: M['requestStream'] extends true ? AsyncIterable<RequestOf<M>> : RequestOf<M>,
  context: Context,
) => M['responseStream'] extends true
  ? AsyncIterable<Sparse<ResponseOf<M>>>
  : Promise<Sparse<ResponseOf<M>>>;

export type Handlers<S extends Service, Context = CallContext> = {
  [Key in keyof S['methods']]: Handler<S['methods'][Key], Context>;
};

type Call = ServerDuplexStream<unknown, unknown> & ServerUnaryCall<unknown, unknown>;
type UntypedHandler = (request: unknown, context: CallContext) => unknown;

const SHUTDOWN_GRACE_MS = 1000;

function contextOf(call: Call): CallContext {
  const [header = ''] = call.metadata.get('authorization');
  let gone: AbortController | undefined;
  return {
    token: /^bearer +(\S+)/i.exec(header.toString())?.[1] ?? '',
    // Most calls never look, and grpc-js reports even a completed call as cancelled.
    get signal() {
      if (!gone) {
        const controller = (gone = new AbortController());
        if (call.cancelled) controller.abort();
        else call.once('cancelled', () => controller.abort());
      }
      return gone.signal;
    },
  };
}

/** A gRPC server with health and reflection, whose handlers are async functions and generators. */
export class RpcServer {
  private readonly server = new Server();
  private readonly health = new HealthImplementation({ '': 'SERVING' });
  private role?: Identity['role'];
  private secure = false;

  /** `explain` turns a failure that is not a `HotseatError` into one, and may log it. */
  constructor(
    protoFiles: string[],
    private readonly explain: (error: unknown, method: string) => HotseatError,
  ) {
    const files = [...protoFiles.map((file) => `hotseat/v1/${file}`), healthProto];
    const described = loadSync(files, { includeDirs: [installedPath('proto')], keepCase: true });
    new ReflectionService(described).addToServer(this.server);
    this.health.addToServer(this.server);
  }

  add<S extends Service>(service: S, handlers: Handlers<S>): this {
    const mutual = MUTUAL[service.fullName];
    this.role ??= mutual?.server;
    const bound = Object.entries(service.methods).map(([key, method]) => {
      const handler = (handlers as Record<string, UntypedHandler>)[key].bind(handlers);
      const serve = (call: unknown, reply?: sendUnaryData<unknown>): void =>
        void this.serve(method, mutual?.caller, handler, call as Call, reply);
      return [key, serve] as const;
    });
    this.server.addService(grpcDefinition(service), Object.fromEntries(bound));
    this.health.setStatus(service.fullName, 'SERVING');
    return this;
  }

  private async serve(
    method: Method,
    caller: Identity['role'] | undefined,
    handler: UntypedHandler,
    call: Call,
    reply?: sendUnaryData<unknown>,
  ): Promise<void> {
    const context = contextOf(call);
    try {
      if (caller && this.secure) {
        // grpc-js gives a certificate only if it is from our authority.
        context.peer = identityIn(call.getAuthContext().sslPeerCertificate?.subjectaltname);
        requireCaller(context.peer, caller);
      }
      const input = method.requestStream ? call.iterator({ destroyOnReturn: false }) : call.request;
      const output = handler(input, context);
      if (reply) {
        reply(null, await output);
        return;
      }
      for await (const message of output as AsyncIterable<unknown>) {
        if (!call.write(message)) await once(call, 'drain', { signal: context.signal });
      }
      call.end();
    } catch (error) {
      if (call.cancelled) return;
      const status = toStatus(
        error instanceof HotseatError ? error : this.explain(error, method.name),
      );
      if (reply) reply(status);
      else call.emit('error', status);
    }
  }

  /** Listens on HOST:PORT, and returns the address with the port that was bound. */
  async listen(address: string, transport = new Transport()): Promise<string> {
    const tls = transport.serving(address, this.role);
    this.secure = tls !== undefined;
    const credentials = tls
      ? new ListenerCredentials(tls, this.role === 'board')
      : ServerCredentials.createInsecure();
    return new Promise((resolve, reject) => {
      this.server.bindAsync(`dns:${address}`, credentials, (error, port) => {
        if (!error) {
          resolve(address.replace(/(:\d+)?$/, `:${port}`));
          return;
        }
        const cause = /EADDRINUSE/.test(error.message) ? 'the port is in use' : messageOf(error);
        reject(
          new HotseatError('unavailable', `cannot listen on ${address}: ${cause}. Choose another.`),
        );
      });
    });
  }

  /** Lets short calls finish, then cuts off the rest. */
  async close(): Promise<void> {
    this.health.setStatus('', 'NOT_SERVING');
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, SHUTDOWN_GRACE_MS);
      this.server.tryShutdown(() => {
        clearTimeout(timer);
        resolve();
      });
    });
    this.server.forceShutdown();
  }
}
