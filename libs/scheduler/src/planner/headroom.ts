import type { Headroom } from '../fleet.js';

/** Counts the open slots of each pool against the headroom that is asked for. */
export class Margins {
  private readonly open = new Map<string | null, number>();

  constructor(private readonly headroom: readonly Headroom[]) {}

  count(pool: string, change: 1 | -1): void {
    if (this.headroom.length === 0) return;
    this.open.set(pool, this.openIn(pool) + change);
    this.open.set(null, this.openIn(null) + change);
  }

  isShort(entry: Headroom): boolean {
    return this.openIn(entry.pool) < entry.slots;
  }

  /**
   * Whether a job of this priority may enter a pool, if that uses up `taking` open slots. It is
   * the exact converse of `isShort`, so a job that is let in is not evicted again at once.
   */
  admits(pool: string, priority: number, taking: 0 | 1): boolean {
    for (const entry of this.headroom) {
      const applies = priority < entry.priority && (entry.pool ?? pool) === pool;
      if (applies && entry.slots > 0 && this.openIn(entry.pool) - taking < entry.slots) {
        return false;
      }
    }
    return true;
  }

  private openIn(pool: string | null): number {
    return this.open.get(pool) ?? 0;
  }
}
