/**
 * Lets callers share round trips. The first item goes at once, and all that arrive while it is
 * being handled go together next, so a batch grows with load and costs no delay without it.
 */
export class Batcher<Item> {
  private readonly waiting: Item[] = [];
  private working = false;

  /** `handle` must not reject: it answers each item itself. */
  constructor(
    private readonly limit: number,
    private readonly handle: (batch: Item[]) => Promise<void>,
  ) {}

  add(item: Item): void {
    this.waiting.push(item);
    if (this.working) return;
    this.working = true;
    queueMicrotask(() => void this.work());
  }

  private async work(): Promise<void> {
    while (this.waiting.length > 0) await this.handle(this.waiting.splice(0, this.limit));
    this.working = false;
  }
}
