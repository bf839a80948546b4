import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { Log } from '../runtime/log.js';
import { Settings } from '../runtime/settings.js';
import { PrismaClient } from './generated/client.js';

@Injectable()
export class Database implements OnApplicationShutdown {
  readonly prisma: PrismaClient;
  private readonly pool: pg.Pool;

  constructor(settings: Settings, log: Log) {
    this.pool = new pg.Pool({
      connectionString: settings.values.DATABASE_URL,
      max: 12,
      keepAlive: true,
      connectionTimeoutMillis: 10_000,
      query_timeout: 30_000,
      // Prisma sends times without a zone. Compiling our short statements costs more than it saves.
      options: '-c TimeZone=UTC -c jit=off',
    });
    // The error holds the whole connection, with its key for cancelling queries.
    this.pool.on('error', ({ message }) =>
      log.warn({ error: message }, 'an idle database connection failed'),
    );
    this.pool.on('connect', (client) => client.on('error', () => undefined));
    this.prisma = new PrismaClient({ adapter: new PrismaPg(this.pool) });
  }

  /** For the few statements on the scheduling path, which change many rows in one round trip. */
  async query<Row extends pg.QueryResultRow>(text: string, values: unknown[] = []): Promise<Row[]> {
    return (await this.pool.query<Row>(text, values)).rows;
  }

  async onApplicationShutdown(): Promise<void> {
    await this.prisma.$disconnect();
    await this.pool.end();
  }
}
