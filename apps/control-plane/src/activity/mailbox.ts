/** What waits for one reader. One who falls too far behind gets `overflow` in place of it all. */
export class Mailbox<Item> {
  private items: Item[];
  private wake?: () => void;

  constructor(
    private readonly capacity: number,
    private readonly overflow: Item,
  ) {
    this.items = [overflow];
  }

  put(items: Item[]): void {
    if (items.length === 0) return;
    if (this.items.length + items.length > this.capacity) this.items = [this.overflow];
    else this.items.push(...items);
    this.wake?.();
  }

  /** All that has come, or nothing once `patienceMs` has passed or `signal` has aborted. */
  async take(patienceMs: number, signal: AbortSignal): Promise<Item[]> {
    if (this.items.length === 0 && !signal.aborted) {
      await new Promise<void>((resolve) => {
        const wake = (this.wake = () => {
          clearTimeout(timer);
          signal.removeEventListener('abort', wake);
          resolve();
        });
        const timer = setTimeout(wake, patienceMs);
        signal.addEventListener('abort', wake);
      });
    }
    return this.items.splice(0);
  }
}
