import { randomUUID } from 'node:crypto';
import { HotseatError, messageOf } from '#errors';
import type { Log } from './log.js';

/** SQLSTATE classes, Prisma codes and socket errors that mean that Postgres is away or busy. */
const DATABASE_AWAY =
  /^(08|53|57|40|P10(01|02|08|17)|P2024|ECONN|EPIPE|ETIMEDOUT)|Connection terminated|timeout|database system is|not queryable|terminating connection|reach database|closed the connection/i;

/** What a caller is told of an error that we did not expect. The details go to the log alone. */
export function explainUnexpected(log: Log, err: unknown, call: string): HotseatError {
  const code = String((err as { code?: unknown } | undefined)?.code);
  if (DATABASE_AWAY.test(code) || DATABASE_AWAY.test(messageOf(err))) {
    log.warn({ err, call }, 'the database did not answer');
    return new HotseatError('unavailable', 'the database did not answer. Try again shortly.');
  }
  const incident = randomUUID();
  log.error({ err, call, incident }, 'a call failed unexpectedly');
  return new HotseatError('internal', `internal error. The server's log has it as ${incident}.`);
}
