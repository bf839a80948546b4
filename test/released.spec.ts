import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { installedPath } from '#installation';
import { scratchFolder } from './support/cli.js';

const scratch = scratchFolder();
const FIRST = 'prisma/migrations/0001_initial';
const JOB = 'proto/hotseat/v1/job.proto';

const released = (action, folder) =>
  spawnSync(process.execPath, [installedPath('scripts/released.mjs'), action], {
    cwd: scratch(folder),
    encoding: 'utf8',
  });

/** A copy of the release, without a git history. */
function checkout(name) {
  cpSync(scratch('release'), scratch(name), { recursive: true });
  const at = (file) => scratch(name, file);
  return {
    at,
    edit: (file, from, to) =>
      writeFileSync(at(file), readFileSync(at(file), 'utf8').replace(from, to)),
    addMigration: (title) =>
      cpSync(at(FIRST), at(`prisma/migrations/${title}`), { recursive: true }),
  };
}

beforeAll(() => {
  for (const entry of ['buf.yaml', 'proto', 'prisma', 'released']) {
    cpSync(installedPath(entry), scratch('release', entry), { recursive: true });
  }
  expect(released('record', 'release')).toMatchObject({ status: 0, stderr: '' });
});

test('a new field and a later migration pass', () => {
  const { edit, addMigration } = checkout('additions');
  edit(JOB, 'message Job {', 'message Job { string colour = 999;');
  addMigration('9999_later');
  expect(released('check', 'additions')).toMatchObject({ status: 0, stderr: '' });
});

test('a renumbered field fails, and cannot be recorded', () => {
  const { at, edit } = checkout('renumbered');
  edit(JOB, 'string tenant = 3;', 'string tenant = 999;');
  for (const action of ['record', 'check']) {
    const { status, stderr } = released(action, 'renumbered');
    expect(stderr).toMatch(/"tenant" on message "Job" was deleted/);
    expect(status).toBe(1);
  }
  expect(readFileSync(at('released/api.binpb'))).toEqual(
    readFileSync(scratch('release/released/api.binpb')),
  );
});

test('an edited, a removed and an out-of-order migration are each named', () => {
  const { at, edit, addMigration } = checkout('migrations');
  edit(`${FIRST}/migration.sql`, /$/, '-- a remark\n');
  rmSync(at('prisma/migrations/0002_policy'), { recursive: true });
  addMigration('0003_early');
  const { status, stderr } = released('check', 'migrations');
  expect(stderr).toMatch(
    /0001_initial .* edited.*\n.*0002_policy .* removed.*\n.*0003_early sorts/,
  );
  expect(status).toBe(1);
});
