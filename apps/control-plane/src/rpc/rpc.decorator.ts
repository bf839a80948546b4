import { SetMetadata } from '@nestjs/common';
import type { Handler, Method } from '#protocol';
import type { Call, Caller, Role } from '../tenants/caller.js';
import type { Rule } from '../tenants/gate.js';

export type { Call };

export const RPC_BINDING = Symbol('rpc');

export interface Binding extends Rule {
  method: Method;
}

type Options = Partial<Pick<Rule, 'audit'>>;

/** A method is taken to change something, and so is audited, unless its name says that it reads. */
const READS = /^(Get|List|Watch|Fetch)[A-Z]/;

/**
 * Makes a provider's method the handler of a gRPC method, open to these roles alone. The compiler
 * checks its request, its response and its caller against them. A last argument of `{ audit }`
 * overrules the method's name.
 */
export function Rpc<M extends Method, R extends Role>(
  method: M,
  ...access: [R, ...R[]] | [R, ...R[], Options]
) {
  const items: (Role | Options)[] = access;
  const binding: Binding = {
    method,
    action: method.name,
    roles: items.filter((item) => typeof item === 'string'),
    audit: items.find((item) => typeof item === 'object')?.audit ?? !READS.test(method.name),
  };
  return SetMetadata(RPC_BINDING, binding) as (
    target: object,
    key: string,
    descriptor: { value?: Handler<M, Call<Extract<Caller, { role: R }>>> },
  ) => void;
}
