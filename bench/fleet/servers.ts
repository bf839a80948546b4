import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer, type AddressInfo } from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { startLocalPostgres } from '#local-postgres';

export const hasRedis = (): boolean => spawnSync('redis-server', ['--version']).status === 0;

/** Runs `work` against a new Postgres, which flushes each commit to disk. */
export async function withPostgres<T>(work: (url: string) => Promise<T>): Promise<T> {
  const directory = await mkdtemp(path.join(os.tmpdir(), 'hotseat-bench-'));
  const postgres = await startLocalPostgres({ directory });
  try {
    return await work(postgres.url);
  } finally {
    await postgres.stop();
    await rm(directory, { recursive: true, force: true });
  }
}

export async function withRedis<T>(work: (url: string) => Promise<T>): Promise<T> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const redis = spawn('redis-server', [
    '--bind',
    '127.0.0.1',
    '--port',
    String(port),
    '--save',
    '',
  ]);
  try {
    for await (const text of redis.stdout.iterator({ destroyOnReturn: false })) {
      if (String(text).includes('Ready to accept')) break;
    }
    return await work(`redis://127.0.0.1:${port}`);
  } finally {
    redis.kill();
  }
}
