import { once, setMaxListeners } from 'node:events';
import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatBoardFile } from '#design';
import { startLocalPostgres } from '#local-postgres';
import { AdminClient } from '#sdk';
import { type NamedBoard, readBoards } from './boards.js';
import { certificatesIn, NO_TLS, type Certificates } from './certificates.js';
import { Child, type ChildOptions } from './child.js';
import { openDataFolder } from './data-folder.js';

export interface StackOptions {
  /** Without it, a temporary folder. */
  data?: string;
  boardFiles: string[];
  /** Listen on any free ports. */
  autoPorts: boolean;
  /** Use mutual TLS, with an authority in the data folder. */
  tls?: boolean;
  /** Settings for the parts, as `hotseat serve` and `hotseat agent` read them. */
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  /** Gets notices, and the parts' logs. */
  log: (line: string) => void;
  onProgress?: (status: string) => void;
}

interface Addresses {
  grpc: string;
  http: string;
}

export interface Stack extends Addresses {
  adminToken: string;
  /** With TLS, the file of the authority that clients must trust. */
  ca?: string;
  boards: NamedBoard[];
  /** Aborts when the stack is asked to stop, or fails. */
  signal: AbortSignal;
}

const ANY_PORT = '127.0.0.1:0';
const ONLINE_POLL_MS = 25;
const RESTART_PAUSE_MS = 1000;
/** An agent holds no credential but its own. */
const NOT_FOR_AGENTS = {
  DATABASE_URL: undefined,
  REDIS_URL: undefined,
  HOTSEAT_ADMIN_TOKEN: undefined,
  HOTSEAT_MASTER_KEY: undefined,
  HOTSEAT_PREVIOUS_MASTER_KEY: undefined,
  HOTSEAT_METRICS_TOKEN: undefined,
  HOTSEAT_S3_SECRET_ACCESS_KEY: undefined,
};

const listenOn = ({ grpc, http }: Addresses): NodeJS.ProcessEnv => ({
  HOTSEAT_GRPC_LISTEN: grpc,
  HOTSEAT_HTTP_LISTEN: http.replace(/^https?:\/\//, ''),
});

class Supervisor {
  /** Why the stack cannot go on. */
  failure?: Error;
  readonly signal: AbortSignal;
  private readonly halting = new AbortController();
  private certificates?: Certificates;
  private readonly halted: Promise<unknown>;
  /** Undone in reverse, so agents stop before the control plane, and it before its database. */
  private readonly teardown: (() => unknown)[] = [];

  constructor(private readonly options: StackOptions) {
    this.signal = AbortSignal.any([options.signal, this.halting.signal]);
    // Every board listens to it.
    setMaxListeners(Infinity, this.signal);
    this.halted = once(this.signal, 'abort');
  }

  async start(): Promise<Stack> {
    const { options, signal } = this;
    const boards = await readBoards(options.boardFiles);
    const folder = await openDataFolder(options.data);
    this.teardown.push(() => folder.release());
    const adminToken = options.env.HOTSEAT_ADMIN_TOKEN || folder.adminToken;
    const env = { ...options.env, ...NO_TLS, HOTSEAT_LOG: options.env.HOTSEAT_LOG || 'warn' };
    if (options.tls) this.certificates = await certificatesIn(path.join(folder.path, 'certs'));
    const ca = this.certificates?.ca;
    const database = options.env.DATABASE_URL || (await this.startPostgres(folder.path));

    options.onProgress?.('Starting the control plane');
    const { grpc, http } = await this.startControlPlane({
      ...env,
      ...(options.autoPorts && listenOn({ grpc: ANY_PORT, http: ANY_PORT })),
      ...(await this.certificates?.settingsFor({ role: 'control-plane' })),
      DATABASE_URL: database,
      HOTSEAT_ADMIN_TOKEN: adminToken,
      HOTSEAT_MASTER_KEY: options.env.HOTSEAT_MASTER_KEY || folder.masterKey,
    });

    options.onProgress?.('Starting the boards');
    const tls = { ca: ca ?? '', cert: '', key: '' };
    const admin = new AdminClient({ url: grpc, token: adminToken, tls });
    this.teardown.push(() => admin.close());
    await this.startAgents(admin, boards, path.join(folder.path, 'boards'), {
      ...env,
      ...NOT_FOR_AGENTS,
      HOTSEAT_URL: grpc,
    });
    return { grpc, http, adminToken, ca, boards, signal };
  }

  async stop(): Promise<void> {
    this.halting.abort();
    for (const undo of this.teardown.reverse()) await undo();
  }

  private fail(error: Error): void {
    if (this.signal.aborted) return;
    this.failure = error;
    this.halting.abort();
  }

  private async startPostgres(folder: string): Promise<string> {
    this.options.onProgress?.('Starting Postgres');
    const postgres = await startLocalPostgres({
      directory: path.join(folder, 'postgres'),
      durable: this.options.data !== undefined,
      onNotice: this.options.log,
    });
    this.teardown.push(() => postgres.stop());
    void postgres.ended.then((cause) => this.fail(cause));
    return postgres.url;
  }

  private async startControlPlane(env: NodeJS.ProcessEnv): Promise<Addresses> {
    const children = this.group();
    const options = { title: 'the control plane', args: ['serve'], env };
    const addresses = await this.supervise<Addresses>(children, options);
    // After a crash it must come back where its clients look for it.
    Object.assign(env, listenOn(addresses));
    return addresses;
  }

  private async startAgents(
    admin: AdminClient,
    boards: NamedBoard[],
    folder: string,
    env: NodeJS.ProcessEnv,
  ): Promise<void> {
    const { signal } = this;
    const children = this.group();
    await mkdir(folder, { recursive: true });
    await Promise.all(
      boards.map(async (board) => {
        const file = path.join(folder, `${board.name}.yaml`);
        await writeFile(file, formatBoardFile(board));
        await this.supervise(children, {
          title: `the agent of ${board.name}`,
          args: ['agent', '--board', file],
          env: {
            ...env,
            ...(await this.certificates?.settingsFor({ role: 'board', board: board.name })),
            HOTSEAT_TOKEN: await admin.createAgentToken(board.name, { signal }),
          },
        });
      }),
    );
    for (;;) {
      const online = (await admin.listBoards({ signal })).filter((board) => board.online);
      if (boards.every(({ name }) => online.some((board) => board.name === name))) return;
      await sleep(ONLINE_POLL_MS, undefined, { signal });
    }
  }

  /** Processes that are stopped together. */
  private group(): Set<Child> {
    const children = new Set<Child>();
    this.teardown.push(() => Promise.all([...children].map((child) => child.stop())));
    return children;
  }

  /** Starts a process, and again whenever it ends. One that cannot start fails the stack. */
  private async supervise<Ready>(
    group: Set<Child>,
    options: Omit<ChildOptions, 'log'>,
  ): Promise<Ready> {
    const { signal } = this;
    signal.throwIfAborted();
    const child = new Child<Ready>({ ...options, log: this.options.log });
    group.add(child);
    await Promise.race([child.ready, this.halted]);
    signal.throwIfAborted();
    child.ended
      .then(async (cause) => {
        group.delete(child);
        await sleep(RESTART_PAUSE_MS, undefined, { signal });
        this.options.log(`Restarting, because ${cause.message}`);
        await this.supervise(group, options);
      })
      .catch((error: unknown) => this.fail(error as Error));
    return child.ready;
  }
}

/** Runs Postgres, the control plane and the agents for as long as `work` takes. */
export async function withStack(
  options: StackOptions,
  work: (stack: Stack) => Promise<void>,
): Promise<void> {
  const supervisor = new Supervisor(options);
  try {
    await work(await supervisor.start());
  } catch (error) {
    throw supervisor.failure ?? error;
  } finally {
    await supervisor.stop();
  }
  if (supervisor.failure) throw supervisor.failure;
}
