import { Injectable } from '@nestjs/common';

const WEIGHT_OF_NEWEST = 0.05;
const LEAST_PATIENCE_MS = 500;
const LEAST_TIMEOUT_MS = 3000;
const MAX_TIMEOUT_MS = 120_000;

/**
 * How long orders have been taking. Limits follow it, as TCP's do, so that a slow moment does not
 * bring on a storm of repeats that keeps it slow.
 */
@Injectable()
export class Pace {
  private usualMs = 0;

  note(milliseconds: number): void {
    this.usualMs += (milliseconds - this.usualMs) * WEIGHT_OF_NEWEST;
  }

  /** An order that takes longer goes on without its worker, so dead boards hold up no others. */
  get patienceMs(): number {
    return Math.max(LEAST_PATIENCE_MS, 3 * this.usualMs);
  }

  /** Short at first, to recover soon from a lost reply. A slow order goes on, and a repeat joins it. */
  timeoutMs(failures: number): number {
    return Math.min(Math.max(LEAST_TIMEOUT_MS, 8 * this.usualMs) * 2 ** failures, MAX_TIMEOUT_MS);
  }
}
