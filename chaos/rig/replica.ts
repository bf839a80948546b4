import path from 'node:path';
import { Link, LOOPBACK } from './link.js';
import type { PostgresServer, RedisServer } from './stores.js';
import { Subprocess } from './subprocess.js';

interface Surroundings {
  folder: string;
  postgres: PostgresServer;
  redis: RedisServer;
  settings: NodeJS.ProcessEnv;
}

/** One `hotseat serve`, with its own links to Postgres and Redis. */
export class Replica {
  process?: Subprocess;
  /** Whether the load balancer sends it new connections. */
  balanced = true;
  private grpcPort?: number;

  private constructor(
    readonly name: string,
    readonly postgresLink: Link,
    readonly redisLink: Link,
    private readonly around: Surroundings,
  ) {}

  static async create(name: string, around: Surroundings): Promise<Replica> {
    const postgresLink = await Link.open(() => around.postgres.port);
    return new Replica(name, postgresLink, await Link.open(() => around.redis.socket), around);
  }

  /** Set while it is up. */
  get port(): number | undefined {
    return this.process?.alive ? this.grpcPort : undefined;
  }

  async start(): Promise<void> {
    const { folder, postgres, settings } = this.around;
    this.grpcPort = undefined;
    this.process = Subprocess.hotseat(['serve'], path.join(folder, `${this.name}.log`), {
      ...settings,
      DATABASE_URL: postgres.urlThrough(this.postgresLink.port),
      REDIS_URL: `redis://${this.redisLink.address}`,
      HOTSEAT_GRPC_LISTEN: `${LOOPBACK}:0`,
      HOTSEAT_HTTP_LISTEN: `${LOOPBACK}:0`,
    });
    const { grpc } = (await this.process.ready()) as { grpc: string };
    this.grpcPort = Number(grpc.split(':').at(-1));
  }

  async kill(): Promise<void> {
    await this.process?.kill();
  }

  async close(): Promise<void> {
    await this.kill();
    this.postgresLink.close();
    this.redisLink.close();
  }
}
