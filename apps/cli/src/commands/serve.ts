import type { Command } from 'commander';
import { once } from 'node:events';
import { untilStopped } from '../lifetime.js';
import { keepHeapModest } from '../small-heap.js';

/** Pending work is safe in Postgres, so a connection that will not close is not worth more. */
const SHUTDOWN_LIMIT_MS = 5000;

const exitSoon = (): void => void setTimeout(() => process.exit(), SHUTDOWN_LIMIT_MS).unref();

const serve = (): Promise<void> =>
  untilStopped(async (signal, ready) => {
    // grpc-js would print its own line about a port in use, beside ours.
    process.env.GRPC_VERBOSITY ??= 'NONE';
    keepHeapModest();
    const { startControlPlane } = await import('#control-plane');
    const plane = await startControlPlane(process.env).catch((error: unknown) => {
      exitSoon();
      throw error;
    });
    ready({ grpc: plane.grpc, http: plane.http });
    if (!signal.aborted) await once(signal, 'abort');
    await plane.drain();
    exitSoon();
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
  HOTSEAT_MASTER_KEY   encrypts what is stored; make it once with "openssl rand -hex 32"
  REDIS_URL            keep the queue in Redis, not in Postgres
  HOTSEAT_S3_BUCKET    keep designs and snapshots in S3, not in Postgres
  HOTSEAT_GRPC_LISTEN  default 127.0.0.1:7420
  HOTSEAT_HTTP_LISTEN  default 127.0.0.1:7421
  HOTSEAT_LOG          debug, info (the default), warn, error or silent

docs/operations.md has the table of all settings. The HTTP port also serves /healthz,
/readyz and /metrics. SIGTERM or SIGINT stops it gracefully.

To change the master key, give the old one as HOTSEAT_PREVIOUS_MASTER_KEY.
Beyond loopback it needs HOTSEAT_TLS_CA, HOTSEAT_TLS_CERT and HOTSEAT_TLS_KEY (see
"hotseat certs"), or else --allow-plaintext.

Example:
  export DATABASE_URL=postgres://hotseat@localhost/hotseat
  HOTSEAT_ADMIN_TOKEN=... HOTSEAT_MASTER_KEY=... hotseat serve`,
    )
    .action(serve);
}
