import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { DiscoveryService, MetadataScanner, Reflector } from '@nestjs/core';
import { AdminServiceDefinition, FleetServiceDefinition, TenantServiceDefinition } from '#protocol';
import { RpcServer, type CallContext, type Handlers, type Method, type Service } from '#protocol';
import { Log } from '../runtime/log.js';
import { explainUnexpected } from '../runtime/unexpected.js';
import { TokensService } from '../tenants/tokens.service.js';
import { RPC_BINDING, type Binding, type Call } from './rpc.decorator.js';

const SERVICES: Service[] = [
  TenantServiceDefinition,
  AdminServiceDefinition,
  FleetServiceDefinition,
];

type Handle = (request: unknown, call: Call) => unknown;

/** Serves every `@Rpc` method, each behind its own check of the caller's token. */
@Injectable()
export class RpcHost implements OnModuleDestroy {
  private readonly server: RpcServer;

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly scanner: MetadataScanner,
    private readonly reflector: Reflector,
    private readonly tokens: TokensService,
    log: Log,
  ) {
    this.server = new RpcServer(['tenant.proto', 'admin.proto', 'fleet.proto'], (error, method) =>
      explainUnexpected(log, error, method),
    );
  }

  listen(address: string): Promise<string> {
    const handlers = this.discover();
    for (const service of SERVICES) {
      const bound = Object.entries(service.methods).map(([key, method]) => {
        const handler = handlers.get(method);
        if (!handler) throw new Error(`${service.fullName}/${method.name} has no handler`);
        return [key, handler];
      });
      this.server.add(service, Object.fromEntries(bound) as Handlers<Service>);
    }
    return this.server.listen(address);
  }

  onModuleDestroy(): Promise<void> {
    return this.server.close();
  }

  private discover(): Map<Method, unknown> {
    const handlers = new Map<Method, unknown>();
    for (const wrapper of this.discovery.getProviders()) {
      const provider = wrapper.instance as Record<string, Handle> | null;
      if (!wrapper.metatype || typeof provider !== 'object' || !provider) continue;
      for (const name of this.scanner.getAllMethodNames(
        Object.getPrototypeOf(provider) as object,
      )) {
        const binding = this.reflector.get<Binding | undefined>(RPC_BINDING, provider[name]);
        if (binding)
          handlers.set(binding.method, this.guard(binding, provider[name].bind(provider)));
      }
    }
    return handlers;
  }

  private guard({ method, roles }: Binding, handle: Handle) {
    const call = async (request: unknown, context: CallContext): Promise<unknown> =>
      handle(request, {
        caller: await this.tokens.authorise(context.token, roles),
        get signal() {
          return context.signal;
        },
      });
    if (!method.responseStream) return call;
    return async function* (request: unknown, context: CallContext) {
      yield* (await call(request, context)) as AsyncIterable<unknown>;
    };
  }
}
