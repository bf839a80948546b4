// Guards what has been released. `check` compares the protos and the migrations with the records in
// released/. `record` renews those records, and refuses to if the check fails.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';

const API = 'released/api.binpb';
const MIGRATIONS = 'released/migrations.json';
const BUF = createRequire(import.meta.url).resolve('@bufbuild/buf/bin/buf');

const buf = (...args) => spawnSync(BUF, args, { stdio: ['ignore', 2, 2] }).status === 0;

/** By name, in the order in which they are applied. Line ends count as they do in the runner. */
function checksums() {
  const file = (name) => `prisma/migrations/${name}/migration.sql`;
  const sql = (name) => fs.readFileSync(file(name), 'utf8').replaceAll('\r\n', '\n');
  const names = fs.readdirSync('prisma/migrations').filter((name) => fs.existsSync(file(name)));
  return Object.fromEntries(
    names.sort().map((name) => [name, createHash('sha256').update(sql(name)).digest('hex')]),
  );
}

function* problems() {
  if (!buf('breaking', '--against', API)) {
    yield 'the protos would break released clients. Add fields and methods; change and remove none.';
  }
  const released = JSON.parse(fs.readFileSync(MIGRATIONS, 'utf8'));
  const current = checksums();
  for (const [name, checksum] of Object.entries(released)) {
    if (current[name] === checksum) continue;
    yield `migration ${name} is released, and has been ${current[name] ? 'edited' : 'removed'}. Restore it, and add a new one.`;
  }
  const last = Object.keys(released).at(-1) ?? '';
  for (const name of Object.keys(current)) {
    if (name in released || name > last) continue;
    yield `migration ${name} sorts before the released ${last}. Give it a higher number.`;
  }
}

function check() {
  const found = [...problems()];
  for (const problem of found) console.error(`released: ${problem}`);
  return found.length === 0;
}

function record() {
  if (!check() || !buf('build', '--exclude-source-info', '--output', API)) return false;
  fs.writeFileSync(MIGRATIONS, `${JSON.stringify(checksums(), null, 2)}\n`);
  console.log(`Recorded ${API} and ${MIGRATIONS}. Commit them.`);
  return true;
}

const action = { check, record }[process.argv[2]];
if (!action) console.error('usage: node scripts/released.mjs check|record');
process.exitCode = action?.() ? 0 : 1;
