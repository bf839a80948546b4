import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { DiscoveryService, MetadataScanner, Reflector } from '@nestjs/core';
import { AutoscalerServiceDefinition, BoardServiceDefinition } from '#protocol';
import { AdminServiceDefinition, FleetServiceDefinition, TenantServiceDefinition } from '#protocol';
import { RpcServer, type CallContext, type Handlers, type Method, type Service } from '#protocol';
import { Log } from '../runtime/log.js';
import { explainUnexpected } from '../runtime/unexpected.js';
import { Gate } from '../tenants/gate.js';
import { RPC_BINDING, type Binding, type Call } from './rpc.decorator.js';

const SERVICES: Service[] = [
  TenantServiceDefinition,
  AdminServiceDefinition,
  BoardServiceDefinition,
  AutoscalerServiceDefinition,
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
    private readonly gate: Gate,
    log: Log,
  ) {
    this.server = new RpcServer(
      ['tenant.proto', 'admin.proto', 'boards.proto', 'autoscaler.proto', 'fleet.proto'],
      (error, method) => explainUnexpected(log, error, method),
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

  private guard(binding: Binding, handle: Handle) {
    const streamed = handle as (request: unknown, call: Call) => AsyncIterable<unknown>;
    return (request: unknown, context: CallContext) =>
      binding.method.responseStream
        ? this.gate.stream(binding, request, context, streamed)
        : this.gate.call(binding, request, context, handle);
  }
}
