import { Injectable } from '@nestjs/common';
import type { Call, Role } from './caller.js';
import { TokensService } from './tokens.service.js';

export interface Rule {
  action: string;
  roles: readonly Role[];
  audit: boolean;
}

export interface Arrival {
  token: string;
  signal: AbortSignal;
}

type Handle<Request, Result> = (request: Request, call: Call) => Result;

/** What every call passes through, whichever API it came by. */
@Injectable()
export class Gate {
  constructor(private readonly tokens: TokensService) {}

  async call<Request, Result>(
    rule: Rule,
    request: Request,
    arrival: Arrival,
    handle: Handle<Request, Result>,
  ): Promise<Result> {
    return handle(request, {
      caller: await this.tokens.authorise(arrival.token, rule.roles),
      get signal() {
        return arrival.signal;
      },
    });
  }

  async *stream<Request, Item>(
    rule: Rule,
    request: Request,
    arrival: Arrival,
    handle: Handle<Request, AsyncIterable<Item>>,
  ): AsyncIterable<Item> {
    yield* await this.call(rule, request, arrival, handle);
  }
}
