import { createHash } from 'node:crypto';

/** Seeded choices. Each name has a sequence of its own, so one user's draws never shift another's. */
export class Random {
  private draws = 0;

  constructor(private readonly seed: string) {}

  fork(name: string): Random {
    return new Random(`${this.seed}/${name}`);
  }

  /** From `least` to `most`, both included. */
  integer(least: number, most: number): number {
    const digest = createHash('sha256').update(`${this.seed}#${this.draws++}`).digest();
    return least + (digest.readUIntBE(0, 6) % (most - least + 1));
  }

  pick<T>(items: readonly T[]): T {
    return items[this.integer(0, items.length - 1)];
  }

  shuffle<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.flatMap(() => left.splice(this.integer(0, left.length - 1), 1));
  }
}
