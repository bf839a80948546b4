import { SetMetadata } from '@nestjs/common';
import type { Handler, Method } from '#protocol';
import type { Caller, Role } from '../tenants/caller.js';

export const RPC_BINDING = Symbol('rpc');

export interface Binding {
  method: Method;
  roles: Role[];
}

export interface Call<Who extends Caller = Caller> {
  caller: Who;
  /** Aborts when the caller goes away. */
  signal: AbortSignal;
}

/**
 * Makes a provider's method the handler of a gRPC method, open to these roles alone. The compiler
 * checks its request, its response and its caller against them.
 */
export function Rpc<M extends Method, R extends Role>(method: M, ...roles: [R, ...R[]]) {
  return SetMetadata(RPC_BINDING, { method, roles }) as (
    target: object,
    key: string,
    descriptor: { value?: Handler<M, Call<Extract<Caller, { role: R }>>> },
  ) => void;
}
