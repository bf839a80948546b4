import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { lfsr } from '#examples';
import { AdminClient, HotseatClient } from '#sdk';
import { type BoardOptions, RigBoard } from './board.js';
import { Link } from './link.js';
import { Replica } from './replica.js';
import { PostgresServer, RedisServer } from './stores.js';
import { type Stay, staysOf } from './trace.js';
import { until } from './until.js';

export interface RigOptions {
  replicas: number;
  boards: BoardOptions[];
  /** For every replica. */
  settings: NodeJS.ProcessEnv;
  /** Postgres syncs its commits, as it must if it is to be crashed. */
  durable?: boolean;
}

const RECONNECT_MS = 60_000;
const secret = (): string => randomBytes(32).toString('hex');

/** A whole service of real processes on loopback, with a proxy on every link. */
export class Rig {
  /** Holds every log and trace. */
  readonly folder = mkdtempSync(path.join(os.tmpdir(), 'hotseat-chaos-'));
  readonly adminToken = secret();
  readonly redis = new RedisServer(this.folder);
  readonly postgres: PostgresServer;
  readonly replicas: Replica[] = [];
  readonly boards: RigBoard[] = [];
  /** The load balancer through which tenants reach the replicas. */
  door!: Link;
  admin!: AdminClient;
  private readonly closers: (() => unknown)[] = [];
  private turn = 0;

  /** Call `stop` whether or not `start` succeeds. */
  constructor(private readonly options: RigOptions) {
    this.postgres = new PostgresServer(path.join(this.folder, 'postgres'), !!options.durable);
  }

  async start(): Promise<void> {
    const { folder, postgres, redis, options, closers } = this;
    await redis.start();
    await postgres.start();
    const settings = {
      HOTSEAT_ADMIN_TOKEN: this.adminToken,
      HOTSEAT_MASTER_KEY: secret(),
      ...options.settings,
    };
    for (let number = 1; number <= options.replicas; number++) {
      const around = { folder, postgres, redis, settings };
      this.replicas.push(await Replica.create(`replica-${number}`, around));
    }
    await Promise.all(this.replicas.map((replica) => replica.start()));

    const controlPlane = (): number | undefined => this.nextReplica();
    this.door = await Link.open(controlPlane);
    closers.push(() => this.door.close());
    this.admin = new AdminClient(this.as(this.adminToken));
    closers.push(() => this.admin.close());
    for (const board of options.boards) {
      const token = await this.admin.createAgentToken(board.name);
      this.boards.push(await RigBoard.create(board, { folder, token, controlPlane }));
    }
    await Promise.all(this.boards.map((board) => board.start()));
    await this.allFree();
  }

  /** A new tenant, who has pushed the `lfsr` example. */
  async tenant(...[name, limits]: Parameters<AdminClient['createTenant']>): Promise<HotseatClient> {
    const client = new HotseatClient(this.as((await this.admin.createTenant(name, limits)).token));
    this.closers.push(() => client.close());
    await client.pushDesign(lfsr.name, lfsr.package);
    return client;
  }

  /** Does what a load balancer does when a replica fails its health check. */
  unbalance(replica: Replica): void {
    replica.balanced = false;
    if (replica.port === undefined) return;
    for (const link of [this.door, ...this.boards.map(({ reports }) => reports)]) {
      link.reset(replica.port);
    }
  }

  /** Waits until the control plane shows every slot as free. */
  async allFree(): Promise<void> {
    const count = this.boards.reduce((sum, { slots }) => sum + slots, 0);
    await until('every slot to be free', async () => {
      const slots = (await this.admin.listBoards()).flatMap((board) => board.slots);
      return slots.filter((slot) => slot.state === 'free' && !slot.reservedFor).length === count;
    });
  }

  stays(): Stay[] {
    return staysOf(this.boards.flatMap((board) => board.trace()));
  }

  /** Processes that have ended by themselves. */
  crashes(): string[] {
    return [...this.replicas, ...this.boards].flatMap(({ name, process }) =>
      process?.crash ? `${name} ${process.crash}` : [],
    );
  }

  async stop({ keepLogs = false } = {}): Promise<void> {
    for (const close of this.closers.splice(0)) close();
    await Promise.all([...this.boards, ...this.replicas].map((part) => part.close()));
    await Promise.all([this.redis.stop(), this.postgres.stop()]);
    if (!keepLogs) rmSync(this.folder, { recursive: true, force: true });
  }

  private as(token: string) {
    return { url: this.door.address, token, reconnectMs: RECONNECT_MS };
  }

  private nextReplica(): number | undefined {
    const up = this.replicas.filter(({ port, balanced }) => port !== undefined && balanced);
    return up.at(this.turn++ % Math.max(up.length, 1))?.port;
  }
}
