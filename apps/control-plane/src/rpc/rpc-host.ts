import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { DiscoveryService, MetadataScanner, Reflector } from '@nestjs/core';
import { HotseatError } from '#errors';
import { AutoscalerServiceDefinition, BoardServiceDefinition, type Transport } from '#protocol';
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

type Handle<Result = unknown> = (request: unknown, call: Call) => Result;

/** So that neither a token nor a certificate is of use without the other. */
function requireSameBoard({ peer }: CallContext, { caller }: Call): void {
  if (peer?.role !== 'board' || (caller.role === 'agent' && caller.board === peer.board)) return;
  throw new HotseatError(
    'forbidden',
    `the certificate is board ${peer.board}'s, and the token is not. Give the agent the certificate and the token of one board.`,
  );
}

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

  listen(address: string, transport: Transport): Promise<string> {
    const handlers = this.discover();
    for (const service of SERVICES) {
      const bound = Object.entries(service.methods).map(([key, method]) => {
        const handler = handlers.get(method);
        if (!handler) throw new Error(`${service.fullName}/${method.name} has no handler`);
        return [key, handler];
      });
      this.server.add(service, Object.fromEntries(bound) as Handlers<Service>);
    }
    return this.server.listen(address, transport);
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
    return (request: unknown, context: CallContext) => {
      const checked: Handle = (input, call) => {
        requireSameBoard(context, call);
        return handle(input, call);
      };
      return binding.method.responseStream
        ? this.gate.stream(binding, request, context, checked as Handle<AsyncIterable<unknown>>)
        : this.gate.call(binding, request, context, checked);
    };
  }
}
