import type { Command } from 'commander';
import { once } from 'node:events';
import { untilStopped } from '../lifetime.js';

/** Pending work is safe in Postgres, so a connection that will not close is not worth more. */
const SHUTDOWN_LIMIT_MS = 5000;

const serve = (): Promise<void> =>
  untilStopped(async (signal, ready) => {
    const { startControlPlane } = await import('#control-plane');
    const plane = await startControlPlane(process.env);
    ready({ grpc: plane.grpc, http: plane.http });
    if (!signal.aborted) await once(signal, 'abort');
    setTimeout(() => process.exit(), SHUTDOWN_LIMIT_MS).unref();
    await plane.stop();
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
