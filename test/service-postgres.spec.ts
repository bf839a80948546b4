import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { installedPath } from '#installation';
import { describeServer, startLocalPostgres } from '#local-postgres';
import { scratchFolder } from './support/cli.js';
import { sql } from './support/postgres.js';
import { userEnv } from './support/project.js';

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

const { PATH } = process.env;
const inUse = await describeServer();
process.env.PATH = userEnv.PATH;
const withoutOwn = await describeServer();
process.env.PATH = PATH;

describe("the machine's own server", () => {
  // Not the scratch folder, which the server's user cannot enter.
  const shelf = mkdtempSync('/tmp/hotseat-servers-');
  chmodSync(shelf, 0o755);
  afterAll(() => rmSync(shelf, { recursive: true }));
  afterEach(() => void (process.env.PATH = PATH));

  function folderOf(script, programs = ['postgres', 'initdb']) {
    const folder = mkdtempSync(path.join(shelf, 'bin-'));
    chmodSync(folder, 0o755);
    for (const name of programs) {
      writeFileSync(path.join(folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    }
    return folder;
  }
  const saying = (version) => `echo 'postgres (PostgreSQL) ${version}'`;

  test('is the first on the PATH that is whole, runs and has major version 18', async () => {
    const unfit = [
      folderOf(saying('17.4')),
      folderOf(saying('19.1')),
      folderOf(saying('18.1'), ['postgres']),
      folderOf('exit 127'),
    ];
    const fit = folderOf(saying('18.2'));
    process.env.PATH = [...unfit, fit, folderOf(saying('18.3')), PATH].join(path.delimiter);
    expect(await describeServer()).toBe(`postgres (PostgreSQL) 18.2, in ${fit}`);
    process.env.PATH = [...unfit, PATH].join(path.delimiter);
    expect(await describeServer()).toBe(inUse);
  });

  (inUse === withoutOwn ? test.skip : test).each([
    ['made by the bundled one', [userEnv.PATH, PATH]],
    ['that the bundled one then opens', [PATH, userEnv.PATH]],
  ])('keeps data %s (needs Postgres 18 on the PATH)', async (name, paths) => {
    let rows;
    for (const searched of paths) {
      process.env.PATH = searched;
      const server = await startLocalPostgres({ directory: scratch(name), durable: false });
      try {
        await sql(server.url, 'CREATE TABLE IF NOT EXISTS starts (build text PRIMARY KEY)');
        await sql(server.url, 'INSERT INTO starts VALUES (version())');
        rows = await sql(server.url, 'SELECT build FROM starts');
      } finally {
        await server.stop();
      }
    }
    expect(rows).toHaveLength(2);
  });
});
