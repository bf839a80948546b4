import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import pg from 'pg';
import { startLocalPostgres } from '#local-postgres';

export async function sql(url, text, values = undefined) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** A real Postgres for the enclosing suite. Returns a function that makes an empty database. */
export function postgresForSuite() {
  const directory = mkdtempSync(path.join(os.tmpdir(), 'hotseat-test-'));
  let server;
  let count = 0;
  beforeAll(async () => {
    server = await startLocalPostgres({ directory, durable: false });
  });
  afterAll(async () => {
    await server?.stop();
    rmSync(directory, { recursive: true, force: true });
  });
  return async () => {
    const url = new URL(server.url);
    url.pathname = `/test_${++count}`;
    await sql(server.url, `CREATE DATABASE ${url.pathname.slice(1)}`);
    return url.href;
  };
}
