import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { Redis } from 'ioredis';
import pg from 'pg';
import { type LocalPostgres, startLocalPostgres } from '#local-postgres';
import { Subprocess } from './subprocess.js';
import { until } from './until.js';

/** Postgres quits without a checkpoint, and must replay its log when it starts. */
const IMMEDIATE_SHUTDOWN = 'SIGQUIT';

export class PostgresServer {
  private server?: LocalPostgres;
  private pool?: pg.Pool;
  private lastUrl = '';

  constructor(
    private readonly directory: string,
    private readonly durable: boolean,
  ) {}

  get port(): number | undefined {
    return this.server && Number(new URL(this.server.url).port);
  }

  urlThrough(port: number): string {
    return Object.assign(new URL(this.lastUrl), { port }).href;
  }

  async start(): Promise<void> {
    this.server = await startLocalPostgres({ directory: this.directory, durable: this.durable });
    this.lastUrl = this.server.url;
    this.pool = new pg.Pool({ connectionString: this.lastUrl, max: 2 });
    this.pool.on('error', () => undefined);
    this.pool.on('connect', (client) => client.on('error', () => undefined));
  }

  /** Goes straight to the server, past any impaired link. */
  async query<Row extends pg.QueryResultRow>(text: string, values: unknown[] = []): Promise<Row[]> {
    if (!this.pool) throw new Error('Postgres is down');
    return (await this.pool.query<Row>(text, values)).rows;
  }

  async crash(): Promise<void> {
    const pid = Number.parseInt(readFileSync(path.join(this.directory, 'server.pid'), 'utf8'));
    process.kill(pid, IMMEDIATE_SHUTDOWN);
    await this.stop();
  }

  async stop(): Promise<void> {
    const { server, pool } = this;
    this.server = this.pool = undefined;
    await Promise.all([pool?.end(), server?.stop()]);
  }
}

/** It listens on a socket in the rig's folder, so a flush cannot reach any other Redis. */
export class RedisServer {
  readonly socket: string;
  private process?: Subprocess;

  constructor(private readonly folder: string) {
    this.socket = path.join(folder, 'redis.sock');
  }

  async start(): Promise<void> {
    const flags = ['--port', '0', '--unixsocket', this.socket, '--save', '', '--dir', this.folder];
    const server = new Subprocess(['redis-server', ...flags], path.join(this.folder, 'redis.log'));
    this.process = server;
    await until('Redis to listen', () => {
      if (server.crash) throw new Error(`redis-server did not start: ${server.crash}`);
      return existsSync(this.socket);
    });
  }

  async flush(): Promise<void> {
    const client = new Redis(this.socket);
    await client.flushall().finally(() => client.disconnect());
  }

  async stop(): Promise<void> {
    await this.process?.kill();
  }
}
