import pLimit from 'p-limit';
import { HotseatError } from '#errors';
import type { wire } from '#protocol';

type OrderKind = 'load' | 'save' | 'clear';

interface Accepted {
  kind: OrderKind;
  order: wire.Order;
  /** Absent after a failure, so that the order may be tried again. */
  result?: Promise<unknown>;
  retired?: boolean;
}

/** Lets one slot's orders through one at a time, each once, and never after a newer one. */
export class OrderGate {
  private readonly inTurn = pLimit(1);
  private latest?: Accepted;

  get epoch(): number {
    return this.latest?.order.epoch ?? 0;
  }

  /** Does `work` for a new order. A repeat shares the first one's result, finished or not. */
  admit<T>(kind: OrderKind, order: wire.Order, work: () => Promise<T>): Promise<T> {
    const first = this.repeated(kind, order);
    if (first?.result) return first.result as Promise<T>;
    if (first?.retired) {
      throw new HotseatError(
        'fenced',
        `the ${kind} at epoch ${order.epoch} of slot ${order.slot} has already been confirmed.`,
      );
    }
    const result = this.inTurn(work);
    const accepted: Accepted = { kind, order, result };
    this.latest = accepted;
    result.catch(() => (accepted.result = undefined));
    return result;
  }

  /** Forgets a finished order's result. A late repeat is then fenced, and not done again. */
  async retire(kind: OrderKind, order: wire.Order): Promise<void> {
    const accepted = this.repeated(kind, order);
    if (accepted?.retired) return;
    if (!accepted?.result) {
      throw new HotseatError(
        'not-found',
        `slot ${order.slot} has done no ${kind} at epoch ${order.epoch}. Order it first.`,
      );
    }
    await accepted.result;
    accepted.result = undefined;
    accepted.retired = true;
  }

  /** Runs `work` after every order accepted so far. */
  afterOrders(work: () => Promise<void>): Promise<void> {
    return this.inTurn(work);
  }

  /** The accepted order that this one repeats, if any. Throws if this one is stale. */
  private repeated(kind: OrderKind, order: wire.Order): Accepted | undefined {
    const { latest } = this;
    if (!latest || order.epoch > latest.order.epoch) return undefined;
    const same = order.epoch === this.epoch && kind === latest.kind;
    if (same && order.jobId === latest.order.jobId) return latest;
    throw new HotseatError(
      'fenced',
      `slot ${order.slot} has accepted a ${latest.kind} at epoch ${this.epoch}, so this ${kind} at epoch ${order.epoch} is out of date.`,
    );
  }
}
