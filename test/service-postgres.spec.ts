import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { installedPath } from '#installation';
import { startLocalPostgres } from '#local-postgres';
import { scratchFolder } from './support/cli.js';
import { sql } from './support/postgres.js';

const scratch = scratchFolder();
const directory = scratch('data');

test('keeps UTF-8 data in its folder across a restart, behind a password', async () => {
  const first = await startLocalPostgres({ directory, durable: false });
  try {
    await sql(first.url, "CREATE TABLE notes AS SELECT 'größe 席' AS note");
    await expect(startLocalPostgres({ directory })).rejects.toThrow(/is in use by process/);
    const guess = first.url.replace(/:\w+@/, ':guess@');
    await expect(sql(guess, 'SELECT 1')).rejects.toThrow(/password authentication failed/);
  } finally {
    await first.stop();
  }
  await expect(sql(first.url, 'SELECT 1')).rejects.toThrow(/ECONNREFUSED/);
  expect(existsSync(scratch('data/cluster/data/PG_VERSION'))).toBe(true);
  expect(statSync(scratch()).mode & 0o777).toBe(0o700);

  const second = await startLocalPostgres({ directory });
  try {
    expect(await sql(second.url, 'SELECT note, length(note) FROM notes')).toEqual([
      { note: 'größe 席', length: 7 },
    ]);
  } finally {
    await second.stop();
  }
});

test('does not outlive a parent that is killed, and starts again afterwards', async () => {
  const script = `
    const { startLocalPostgres } = await import('#local-postgres');
    console.log((await startLocalPostgres({ directory: process.argv[1], durable: false })).url);`;
  const parent = spawn(process.execPath, ['--input-type=module', '-e', script, directory], {
    cwd: installedPath(),
  });
  const url = String(await once(parent.stdout, 'data')).trim();
  expect(await sql(url, 'SELECT 1 AS up')).toEqual([{ up: 1 }]);
  parent.kill('SIGKILL');
  while (await sql(url, 'SELECT 1').catch(() => false));

  const again = await startLocalPostgres({ directory, durable: false });
  try {
    expect(await sql(again.url, 'SHOW max_connections')).toEqual([{ max_connections: '300' }]);
  } finally {
    await again.stop();
  }
});
