import type { HotseatError } from '#errors';
import type { Call, Caller } from './caller.js';
import type { Grant } from './grant.js';
import type { Grants } from './grants.js';

/** One admitted call. Only a call that asks for its signal, as long ones do, pays for it. */
export class Passage implements Call {
  readonly caller: Caller;
  /** Set once the token has ended under the call, or the replica stops. */
  ended?: HotseatError;
  private controller?: AbortController;
  private release?: () => void;
  private closed = false;

  constructor(
    readonly identity: Grant,
    private readonly grants: Grants,
    private readonly transport: { signal: AbortSignal },
  ) {
    this.caller = identity.caller;
  }

  get signal(): AbortSignal {
    return (this.controller ?? this.watch()).signal;
  }

  /** From now on, the call hears of the end of its token. */
  watch(): AbortController {
    const controller = (this.controller = new AbortController());
    const { signal } = this.transport;
    if (signal.aborted) controller.abort();
    else signal.addEventListener('abort', () => controller.abort(), { once: true });
    if (this.closed) return controller;
    this.release = this.grants.hold(this.identity, (why) => this.end(why));
    return controller;
  }

  end(why: HotseatError): void {
    this.ended ??= why;
    this.controller?.abort(why);
  }

  close(): void {
    this.closed = true;
    this.release?.();
  }
}
