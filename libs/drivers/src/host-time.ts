const NANOSECONDS_PER_MS = 1e6;

/** In milliseconds, on the clock that a watchdog's deadlines are given in. */
export const hostTime = (): number => Number(process.hrtime.bigint()) / NANOSECONDS_PER_MS;
