import { existsSync, readFileSync } from 'node:fs';

const STATUS = '/proc/self/status';

/** This process's peak resident size in bytes. On Linux, `maxRSS` would include its parent's. */
export function peakMemory(): number {
  const own = existsSync(STATUS) ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8')) : null;
  return 1024 * (own ? Number(own[1]) : process.resourceUsage().maxRSS);
}
