import type { Logger } from 'pino';
import type { Board } from '#board';
import { hostTime } from '#drivers/open';

/** `setTimeout` takes anything longer as 1. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The right to run clocks. The board enforces it, so it ends even if this process is frozen. */
export class Lease {
  /** Resolves when it is first granted. */
  readonly granted: Promise<void>;
  private announce?: () => void;
  private timer?: NodeJS.Timeout;
  private lapsed = false;

  constructor(
    private readonly board: Board,
    private readonly logger: Logger,
  ) {
    this.granted = new Promise((resolve) => (this.announce = resolve));
  }

  async renew(deadline: number): Promise<void> {
    await this.board.armWatchdog(deadline);
    const left = deadline - hostTime();
    if (left <= 0) return;
    if (this.lapsed) this.logger.info('the lease is renewed');
    this.lapsed = false;
    this.announce?.();
    this.close();
    const noteLapse = (): void => {
      this.lapsed = true;
      this.logger.warn('the lease has lapsed, so every clock stands still until it is renewed');
    };
    this.timer = setTimeout(noteLapse, Math.min(left, LONGEST_TIMER_MS)).unref();
  }

  close(): void {
    clearTimeout(this.timer);
  }
}
