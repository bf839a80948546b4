// Applies prisma/migrations without Prisma's native engine, which is a download from outside the
// package registry. It keeps Prisma's own table and lock, so `prisma migrate` agrees with it.
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import pg from 'pg';
import { HotseatError, messageOf } from '#errors';
import { installedPath } from '#installation';

const PRISMA_MIGRATE_LOCK = 72707369;

const HISTORY_TABLE = `
  CREATE TABLE IF NOT EXISTS _prisma_migrations (
    id varchar(36) PRIMARY KEY,
    checksum varchar(64) NOT NULL,
    finished_at timestamptz,
    migration_name varchar(255) NOT NULL,
    logs text,
    rolled_back_at timestamptz,
    started_at timestamptz NOT NULL DEFAULT now(),
    applied_steps_count integer NOT NULL DEFAULT 0
  )`;

export interface Migration {
  name: string;
  sql: string;
}

export function shippedMigrations(): Migration[] {
  const file = (name: string): string => installedPath('prisma/migrations', name, 'migration.sql');
  return readdirSync(installedPath('prisma/migrations'))
    .filter((name) => existsSync(file(name)))
    .sort()
    .map((name) => ({ name, sql: readFileSync(file(name), 'utf8').replaceAll('\r\n', '\n') }));
}

const checksum = ({ sql }: Migration): string => createHash('sha256').update(sql).digest('hex');

async function pendingOf(client: pg.Client, migrations: Migration[]): Promise<Migration[]> {
  await client.query(HISTORY_TABLE);
  const { rows } = await client.query<{ name: string; checksum: string }>(
    'SELECT migration_name AS name, checksum FROM _prisma_migrations WHERE rolled_back_at IS NULL',
  );
  for (const applied of rows) {
    const known = migrations.find(({ name }) => name === applied.name);
    if (known && checksum(known) === applied.checksum) continue;
    throw new HotseatError(
      'unsupported',
      known
        ? `migration ${applied.name} differs from the one this database had. Reinstall Hotseat.`
        : `the database has migration ${applied.name}, from a newer release. Upgrade Hotseat.`,
    );
  }
  return migrations.filter(({ name }) => !rows.some((applied) => applied.name === name));
}

/** Runs `work` on a connection of its own, which has no limit on the time of a statement. */
export async function withClient<T>(url: string, work: (client: pg.Client) => Promise<T>) {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 10_000 });
  client.on('error', () => undefined);
  await client.connect().catch((error: unknown) => {
    const message = `cannot connect to Postgres: ${messageOf(error)}. Check DATABASE_URL.`;
    throw new HotseatError('unavailable', message, { cause: error });
  });
  try {
    return await work(client);
  } finally {
    await client.end();
  }
}

/** Safe for several processes at once. Returns the names of the migrations that it applied. */
export function migrate(url: string, migrations = shippedMigrations()): Promise<string[]> {
  return withClient(url, async (client) => {
    await client.query('SELECT pg_advisory_lock($1)', [PRISMA_MIGRATE_LOCK]);
    const pending = await pendingOf(client, migrations);
    for (const migration of pending) {
      await client.query('BEGIN');
      await client.query(migration.sql);
      await client.query(
        `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
         VALUES ($1, $2, $3, now(), 1)`,
        [randomUUID(), checksum(migration), migration.name],
      );
      await client.query('COMMIT');
    }
    return pending.map(({ name }) => name);
  });
}
