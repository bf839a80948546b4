import { HotseatError } from '#errors';
import type { HotseatClient } from '#sdk';
import { type JsonOption, withProgress } from '../output.js';
import { jobText, waitingText } from './job-text.js';
import { print, printable } from './printing.js';

export interface WaitFlags extends JsonOption {
  wait?: boolean;
  /** In milliseconds. */
  timeout?: number;
}

export const STATUS_REFRESH_MS = 1000;

/** Prints the job once it has ended, and fails unless it succeeded. */
export async function awaitEnd(client: HotseatClient, id: string, flags: WaitFlags): Promise<void> {
  const job = await withProgress(async (update) => {
    // Why a job waits changes without an event, so the status line has to ask.
    const refresh = (): void =>
      void client.getJob(id).then(
        (now) => waiting && update(`Job ${id} is ${waitingText(now)}`),
        () => undefined,
      );
    let waiting = true;
    const timer = process.stderr.isTTY ? setInterval(refresh, STATUS_REFRESH_MS) : undefined;
    try {
      return await client.wait(id, { timeoutMs: flags.timeout });
    } finally {
      waiting = false;
      clearInterval(timer);
    }
  });
  print(flags, job, () => jobText(job));
  if (job.state === 'succeeded') return;
  const { JobFailedError } = await import('#sdk');
  throw new HotseatError('job-failed', printable(new JobFailedError(job).message));
}
