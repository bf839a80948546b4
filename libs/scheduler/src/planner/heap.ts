export type Order<T> = (a: T, b: T) => number;

/** A binary heap with the least item on top. It takes over `items`, in linear time. */
export class Heap<T> {
  constructor(
    private readonly order: Order<T>,
    private readonly items: T[] = [],
  ) {
    for (let at = (items.length >> 1) - 1; at >= 0; at--) this.sink(at);
  }

  get top(): T | undefined {
    return this.items.at(0);
  }

  get size(): number {
    return this.items.length;
  }

  push(item: T): void {
    const { items, order } = this;
    let at = items.length;
    while (at > 0 && order(item, items[(at - 1) >> 1]) < 0) {
      items[at] = items[(at - 1) >> 1];
      at = (at - 1) >> 1;
    }
    items[at] = item;
  }

  pop(): T | undefined {
    const { top, items } = this;
    const last = items.pop();
    if (last === undefined || items.length === 0) return top;
    items[0] = last;
    this.sink(0);
    return top;
  }

  /** Restores the order after the top item's key has changed. */
  settle(): void {
    this.sink(0);
  }

  private sink(from: number): void {
    const { items, order } = this;
    const item = items[from];
    let at = from;
    for (let child = 2 * at + 1; child < items.length; child = 2 * at + 1) {
      if (child + 1 < items.length && order(items[child + 1], items[child]) < 0) child++;
      if (order(items[child], item) >= 0) break;
      items[at] = items[child];
      at = child;
    }
    items[at] = item;
  }
}

/** Unlike a subtraction, this is sound for two infinities, and for ids. */
export function ascending<T extends number | string>(a: T, b: T): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/** The lesser of two candidates, either of which may be missing; `a` on a tie. */
export function lesser<T>(order: Order<T>, a: T | undefined, b: T | undefined): T | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  return order(b, a) < 0 ? b : a;
}

export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
