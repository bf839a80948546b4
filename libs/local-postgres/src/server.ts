import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, rm } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HotseatError } from '#errors';
import { unprivilegedAccount } from './account.js';
import { findBinaries } from './binaries.js';
import { Cluster, USER } from './cluster.js';
import { livePid, lockDirectory, writePidFile } from './pid-file.js';

export interface LocalPostgresOptions {
  /** Made if it is missing. Its data is there again at the next start. */
  directory: string;
  /** False turns fsync off, for data that is thrown away. */
  durable?: boolean;
  /** Told of anything unusual that was needed to start. */
  onNotice?: (message: string) => void;
}

export interface LocalPostgres {
  url: string;
  /** Resolves with the cause once the server has ended, whether or not it was asked to. */
  ended: Promise<HotseatError>;
  stop(): Promise<void>;
}

const HOST = '127.0.0.1';
const POLL_MS = 20;
const STOP_LIMIT_MS = 15_000;
/** Another process may take the free port before Postgres binds it. */
const START_ATTEMPTS = 3;
const FAST_SHUTDOWN = 'SIGINT';
const IMMEDIATE_SHUTDOWN = 'SIGQUIT';

const SETTINGS = {
  listen_addresses: HOST,
  unix_socket_directories: '',
  max_connections: 300,
  log_checkpoints: 'off',
};
const THROWAWAY_SETTINGS = { fsync: 'off', synchronous_commit: 'off', full_page_writes: 'off' };

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, HOST);
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

async function stopServer(pidFile: string): Promise<void> {
  for (const signal of [FAST_SHUTDOWN, IMMEDIATE_SHUTDOWN]) {
    const pid = livePid(pidFile);
    if (pid === undefined) return;
    try {
      process.kill(pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
    const deadline = Date.now() + STOP_LIMIT_MS;
    while (livePid(pidFile) && Date.now() < deadline) await sleep(POLL_MS);
  }
  const pid = livePid(pidFile);
  if (pid) throw new HotseatError('timeout', `Postgres, process ${pid}, will not stop. Kill it.`);
}

/** Stops the server if we die first, even of SIGKILL: that closes the pipe that a shell waits on. */
function tieToThisProcess(server: ChildProcess): void {
  const guard = spawn('/bin/sh', ['-c', 'read line || kill -INT "$0"', String(server.pid)], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  // Without a shell there is no guard, and the next start stops the stray server.
  guard.on('error', () => undefined);
  server.once('exit', () => guard.kill());
}

async function launch(cluster: Cluster, pidFile: string, durable: boolean) {
  for (let attempt = 1; ; attempt++) {
    const port = await freePort();
    const server = cluster.startServer({ ...SETTINGS, ...(!durable && THROWAWAY_SETTINGS), port });
    await once(server, 'spawn');
    if (server.pid) writePidFile(pidFile, server.pid);
    tieToThisProcess(server);
    const exited = once(server, 'exit');
    const running = (): boolean => server.exitCode === null && server.signalCode === null;
    while (running() && !cluster.ready) await sleep(POLL_MS);
    if (running()) return { port, exited };
    if (attempt === START_ATTEMPTS) throw cluster.failure('did not start');
  }
}

/** Starts Postgres on a free loopback port, with a password that only the folder's owner has. */
export async function startLocalPostgres(options: LocalPostgresOptions): Promise<LocalPostgres> {
  const { durable = true, onNotice } = options;
  const directory = path.resolve(options.directory);
  const pidFile = path.join(directory, 'server.pid');
  const account = unprivilegedAccount();
  await mkdir(directory, { recursive: true });
  const unlock = lockDirectory(directory);
  let copy: string | undefined;
  const release = async (): Promise<void> => {
    await stopServer(pidFile);
    if (copy) await rm(copy, { recursive: true, force: true });
    unlock();
  };
  try {
    if (livePid(pidFile)) onNotice?.('Stopping a Postgres that an earlier run left behind.');
    await stopServer(pidFile);
    const binaries = await findBinaries(account);
    copy = binaries.copy;
    if (account && copy) {
      onNotice?.(
        `Postgres runs as ${account.name}, who cannot reach this installation, so it runs from a copy in ${copy}.`,
      );
    }
    const cluster = new Cluster(directory, binaries.folder, account);
    await cluster.initialise(durable);
    const { port, exited } = await launch(cluster, pidFile, durable);
    let stopping: Promise<void> | undefined;
    return {
      url: `postgres://${USER}:${cluster.password}@${HOST}:${port}/postgres`,
      ended: exited.then(() => cluster.failure('stopped')),
      async stop() {
        await (stopping ??= release());
        await exited;
      },
    };
  } catch (error) {
    await release();
    throw error;
  }
}
