import pLimit from 'p-limit';
import { HotseatError } from '#errors';
import type { wire } from '#protocol';

export const ORDER_KINDS = ['load', 'save', 'checkpoint', 'clear'] as const;
type OrderKind = (typeof ORDER_KINDS)[number];

export interface AcceptedOrder {
  kind: OrderKind;
  epoch: number;
  jobId: string;
  confirmed?: boolean;
}

/** Lets one slot's orders through one at a time, each once, and never after a newer one. */
export class OrderGate {
  private readonly inTurn = pLimit(1);
  /** Of the latest order. Absent after a failure, so that the order may be tried again. */
  private result?: Promise<unknown>;
  private fence = 0;

  /** `changed` is called whenever `latest` has changed, before anything follows from it. */
  constructor(
    public latest: AcceptedOrder | undefined,
    private readonly changed: () => void,
  ) {}

  get epoch(): number {
    return this.latest?.epoch ?? 0;
  }

  raiseFence(epoch: number): void {
    this.fence = Math.max(this.fence, epoch);
  }

  /** Does `work` for a new order. A repeat shares the first one's result, finished or not. */
  admit<T>(kind: OrderKind, order: wire.Order, work: () => Promise<T>): Promise<T> {
    const first = this.repeated(kind, order);
    if (first?.confirmed) {
      throw new HotseatError(
        'fenced',
        `the ${kind} at epoch ${order.epoch} of slot ${order.slot} has already been confirmed.`,
      );
    }
    if (first && this.result) return this.result as Promise<T>;
    this.latest = { kind, epoch: order.epoch, jobId: order.jobId };
    this.changed();
    const result = this.inTurn(() => {
      this.checkFence(order);
      return work();
    });
    this.result = result;
    result.catch(() => {
      if (this.result === result) this.result = undefined;
    });
    return result;
  }

  /**
   * Forgets a finished save's result, so that a late repeat is fenced and not done again. `release`
   * drops the snapshot, and says whether there was one.
   */
  async confirm(order: wire.Order, release: () => boolean): Promise<void> {
    const accepted = this.repeated(
      this.latest?.kind === 'checkpoint' ? 'checkpoint' : 'save',
      order,
    );
    await this.inTurn(() => {
      if (accepted?.confirmed) return;
      if (!accepted || !release()) {
        throw new HotseatError(
          'not-found',
          `slot ${order.slot} has done no save at epoch ${order.epoch}. Order it first.`,
        );
      }
      accepted.confirmed = true;
      if (this.latest === accepted) this.result = undefined;
      this.changed();
    });
  }

  /** Runs `work` after every order accepted so far. */
  afterOrders(work: () => Promise<unknown>): Promise<unknown> {
    return this.inTurn(work);
  }

  checkFence({ slot, epoch }: wire.Order): void {
    if (epoch >= this.fence) return;
    throw new HotseatError(
      'fenced',
      `the control plane has voided the orders to slot ${slot} below epoch ${this.fence}, and this one has epoch ${epoch}.`,
    );
  }

  /** The accepted order that this one repeats, if any. Throws if this one is stale. */
  private repeated(kind: OrderKind, order: wire.Order): AcceptedOrder | undefined {
    this.checkFence(order);
    const { latest } = this;
    if (!latest || order.epoch > latest.epoch) return undefined;
    const same = order.epoch === latest.epoch && kind === latest.kind;
    if (same && order.jobId === latest.jobId) return latest;
    throw new HotseatError(
      'fenced',
      `slot ${order.slot} has accepted a ${latest.kind} at epoch ${latest.epoch}, so this ${kind} at epoch ${order.epoch} is out of date.`,
    );
  }
}
