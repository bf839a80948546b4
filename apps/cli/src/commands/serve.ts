import type { Command } from 'commander';
import { once } from 'node:events';
import { untilStopped } from '../lifetime.js';

/** Pending work is safe in Postgres, so a connection that will not close is not worth more. */
const SHUTDOWN_LIMIT_MS = 5000;
/** BullMQ on Postgres keeps connections and timers after it is closed, for ever if it had just opened. */
const LAST_WORDS_MS = 100;

const exitWithin = (ms: number): void => void setTimeout(() => process.exit(), ms).unref();

const serve = (): Promise<void> =>
  untilStopped(async (signal, ready) => {
    // grpc-js would print its own line about a port in use, beside ours.
    process.env.GRPC_VERBOSITY ??= 'NONE';
    const { startControlPlane } = await import('#control-plane');
    try {
      const plane = await startControlPlane(process.env);
      ready({ grpc: plane.grpc, http: plane.http });
      if (!signal.aborted) await once(signal, 'abort');
      exitWithin(SHUTDOWN_LIMIT_MS);
      await plane.stop();
    } finally {
      exitWithin(LAST_WORDS_MS);
    }
  });

export function register(program: Command): void {
  program
    .command('serve')
    .description('Run the control plane. It migrates its database first.')
    .addHelpText(
      'after',
      `
Environment:
  DATABASE_URL         postgres://USER:PASSWORD@HOST/DATABASE
  HOTSEAT_ADMIN_TOKEN  the admin's secret, of 16 characters or more
  REDIS_URL            keep the queue in Redis, not in Postgres
  HOTSEAT_GRPC_LISTEN  default 127.0.0.1:7420
  HOTSEAT_HTTP_LISTEN  default 127.0.0.1:7421
  HOTSEAT_LOG          debug, info (the default), warn, error or silent

Example:
  DATABASE_URL=postgres://hotseat@localhost/hotseat HOTSEAT_ADMIN_TOKEN=... hotseat serve`,
    )
    .action(serve);
}
