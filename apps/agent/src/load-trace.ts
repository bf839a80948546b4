import { appendFileSync } from 'node:fs';
import path from 'node:path';
import { HotseatError, messageOf } from '#errors';
import type { wire } from '#protocol';

/** The trace file's absolute path, once it is known to take lines. */
export function openTrace(file: string): string {
  try {
    appendFileSync(file, '');
    return path.resolve(file);
  } catch (error) {
    throw new HotseatError(
      'invalid-input',
      `cannot write the clock trace (${messageOf(error)}). Unset HOTSEAT_TRACE_CLOCKS, or name another file.`,
    );
  }
}

/** Says whose the stretches are that the emulator traces for this slot from now on. */
export function traceLoad(file: string, { slot, jobId, epoch }: wire.Order): void {
  appendFileSync(file, `${JSON.stringify({ slot, jobId, epoch, at: Date.now() })}\n`);
}
