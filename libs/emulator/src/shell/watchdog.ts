const NANOSECONDS_PER_MS = 1e6;

/** Gates every slot's clock. It has no timer to be late: each batch of cycles asks it first. */
export class Watchdog {
  /** On the clock of `process.hrtime`, which all threads and processes of a host share. */
  deadline = Infinity;

  get expired(): boolean {
    return Number(process.hrtime.bigint()) / NANOSECONDS_PER_MS >= this.deadline;
  }
}
