import type { SlotClock } from './slot-clock.js';

/** `setTimeout` takes anything longer as 1. */
const LONGEST_SLEEP_MS = 2 ** 31 - 1;

/** Gives each clock one batch in turn, with the event loop in between. Sleeps while none is due. */
export class TimeSlicer {
  private readonly queue: SlotClock[];
  private immediate?: NodeJS.Immediate;
  private timer?: NodeJS.Timeout;

  constructor(clocks: readonly SlotClock[]) {
    this.queue = [...clocks];
  }

  /** To be called whenever a clock may have started or stopped. */
  reschedule(): void {
    clearTimeout(this.timer);
    if (this.immediate) return;
    const wait = Math.min(...this.queue.map(({ dueAt }) => dueAt)) - performance.now();
    if (wait <= 0) this.immediate = setImmediate(this.turn);
    else if (wait < Infinity) {
      this.timer = setTimeout(this.turn, Math.min(Math.ceil(wait), LONGEST_SLEEP_MS));
    }
  }

  private readonly turn = (): void => {
    this.immediate = undefined;
    const now = performance.now();
    const index = this.queue.findIndex(({ dueAt }) => dueAt <= now);
    if (index >= 0) {
      const [clock] = this.queue.splice(index, 1);
      this.queue.push(clock);
      clock.tick();
    }
    this.reschedule();
  };
}
