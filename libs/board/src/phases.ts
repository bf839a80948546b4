/** How long one part of a procedure took. */
export interface Phase {
  name: string;
  milliseconds: number;
}

/** Times phases back to back, so that they add up to the whole. */
export class Stopwatch {
  readonly phases: Phase[] = [];
  private mark = performance.now();

  /** Ends a phase that began when the last one ended. */
  lap(name: string): void {
    const now = performance.now();
    this.phases.push({ name, milliseconds: now - this.mark });
    this.mark = now;
  }
}
