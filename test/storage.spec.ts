import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { defaultVirtualBoard, encodeShell } from '#design';
import { lfsr } from '#examples';
import { migrate, shippedMigrations } from '../apps/control-plane/src/database/migrations.js';
import { Admission } from '../apps/control-plane/src/designs/admission.js';
import { Settings } from '../apps/control-plane/src/runtime/settings.js';
import { postgresForSuite, sql } from './support/postgres.js';
import { closeStorage, MASTER_KEY, openStorage } from './support/storage.js';

const emptyDatabase = postgresForSuite();
const NEW_KEY = 'b2'.repeat(32);
const ROTATING = { HOTSEAT_MASTER_KEY: NEW_KEY, HOTSEAT_PREVIOUS_MASTER_KEY: MASTER_KEY };
const bytes = Buffer.from('a secret circuit '.repeat(100));
const digest = createHash('sha256').update(bytes).digest('hex');
const codeOf = (promise) =>
  promise.then(
    () => 'done',
    ({ code }) => code,
  );

async function fresh(store = undefined) {
  const url = await emptyDatabase();
  await migrate(url);
  return { url, ...(await openStorage(url, {}, store)) };
}
afterEach(closeStorage);

test("a blob is stored encrypted, and opens neither as another tenant's nor as another blob", async () => {
  const { url, blobs, tenant } = await fresh();
  const [alice, bob] = [await tenant(), await tenant()];
  expect(await blobs.put(alice, bytes)).toBe(digest);
  const [stored] = await sql(url, 'SELECT bytes FROM blobs');
  expect(stored.bytes.includes('secret')).toBe(false);

  const other = await blobs.put(alice, randomBytes(10));
  await blobs.put(bob, bytes);
  await sql(url, 'UPDATE blobs SET bytes = $1', [stored.bytes]);
  expect(await blobs.get(alice, digest, 'build')).toEqual(bytes);
  await expect(blobs.get(bob, digest, 'build')).rejects.toThrow(/is damaged/);
  await expect(blobs.get(alice, other, 'build')).rejects.toThrow(/is damaged/);
  await expect(blobs.get(bob, other, 'build')).rejects.toThrow(/is missing/);

  await sql(
    url,
    'UPDATE tenant_keys SET wrapped = (SELECT wrapped FROM tenant_keys WHERE "tenantId" = $1)',
    [alice],
  );
  const restarted = await openStorage(url);
  expect(await codeOf(restarted.blobs.get(bob, digest, 'snapshot'))).toBe('unavailable');
});

test("a put and a get take one round trip each, and replicas agree on a tenant's first key", async () => {
  const { url, blobs, database, tenant } = await fresh();
  const [alice, second] = [await tenant(), await openStorage(url)];
  const [, other] = await Promise.all([
    blobs.put(alice, bytes),
    second.blobs.put(alice, Buffer.from('x')),
  ]);
  expect(await second.blobs.get(alice, digest, 'build')).toEqual(bytes);
  let trips = 0;
  database.pool.on('acquire', () => trips++);
  await blobs.put(alice, randomBytes(10));
  expect(String(await blobs.get(alice, other, 'build'))).toBe('x');
  expect(trips).toBe(2);
});

test('a wrong master key is refused, and the previous one lets it be changed', async () => {
  const { url, blobs, tenant } = await fresh();
  const wrong = /HOTSEAT_MASTER_KEY .* is not the key of this database/;
  await expect(openStorage(url, { HOTSEAT_MASTER_KEY: NEW_KEY })).rejects.toThrow(wrong);
  const [alice, bob] = [await tenant(), await tenant()];
  await blobs.put(alice, bytes);
  const left = await openStorage(url);
  const forewarned = await openStorage(url, { HOTSEAT_PREVIOUS_MASTER_KEY: NEW_KEY });

  await openStorage(url, ROTATING);
  expect(await codeOf(left.blobs.get(alice, digest, 'snapshot'))).toBe('unavailable');
  expect(await codeOf(left.blobs.put(bob, bytes))).toBe('unavailable');
  await forewarned.blobs.put(bob, bytes);
  await expect(openStorage(url)).rejects.toThrow(wrong);
  const after = await openStorage(url, { HOTSEAT_MASTER_KEY: NEW_KEY });
  for (const owner of [alice, bob])
    expect(await after.blobs.get(owner, digest, 'build')).toEqual(bytes);
});

test('blobs from before encryption are encrypted at the next start', async () => {
  const [url, alice] = [await emptyDatabase(), randomUUID()];
  await migrate(url, shippedMigrations().slice(0, 1));
  await sql(url, 'INSERT INTO blobs (key, bytes) VALUES ($1, $2)', [`${alice}/${digest}`, bytes]);
  await migrate(url);
  expect(await (await openStorage(url)).blobs.get(alice, digest, 'build')).toEqual(bytes);
  const rows = await sql(url, 'SELECT bytes FROM blobs');
  expect(rows.map((row) => row.bytes.includes('secret'))).toEqual([false]);
});

test('the storage limit holds for pushes that race, and never refuses a save or a repeat', async () => {
  const { blobs, prisma, tenant } = await fresh();
  const alice = await tenant({ maxStorageBytes: 250 });
  await blobs.put(await tenant(), bytes);
  const pushes = Array.from({ length: 6 }, () => [randomBytes(50), randomBytes(50)]);
  const codes = await Promise.all(pushes.map((push) => codeOf(blobs.putWithinLimit(alice, push))));
  expect(codes.toSorted()).toEqual(['done', 'done', ...Array(4).fill('limit-exceeded')]);
  expect(await prisma.blobEntry.count({ where: { tenantId: alice } })).toBe(4);
  await blobs.put(alice, bytes);
  await blobs.putWithinLimit(alice, pushes[codes.indexOf('done')]);
});

test('a store outside Postgres loses nothing to a put in the middle of a delete, or to a failed delete', async () => {
  const held = new Map();
  let beforeDelete;
  const { url, blobs, catalogue, tenant } = await fresh({
    put: async (key, value) => void held.set(key, value),
    get: async (key) => held.get(key),
    async delete(keys) {
      await beforeDelete();
      for (const key of keys) held.delete(key);
    },
  });
  const alice = await tenant();
  const age = () => sql(url, `UPDATE blob_entries SET "storedAt" = now() - interval '1 day'`);
  await blobs.put(alice, bytes);
  await age();
  beforeDelete = () => blobs.put(alice, bytes);
  expect(await catalogue.deleteUnused(60, 10)).toBe(1);
  expect([held.size, await blobs.get(alice, digest, 'build')]).toEqual([1, bytes]);

  await age();
  beforeDelete = () => Promise.reject(new Error('the store is away'));
  await expect(catalogue.deleteUnused(60, 10)).rejects.toThrow(/away/);
  beforeDelete = () => undefined;
  await catalogue.deleteUnused(60, 10);
  expect(held.size).toBe(0);
});

describe('admission', () => {
  const shells = [encodeShell(defaultVirtualBoard().shell)];
  const admission = (env) =>
    new Admission(
      new Settings({ DATABASE_URL: 'postgres://', HOTSEAT_ADMIN_TOKEN: MASTER_KEY, ...env }),
    );

  test.each([
    ['a gzipped file', () => gzipSync(Buffer.alloc(3_000_000, 0xff))],
    ['a package', () => readFileSync(lfsr.package)],
  ])('stops %s that expands past the limit', async (_, file) => {
    const small = admission({ HOTSEAT_ADMISSION_MAX_BYTES: '20000' });
    await expect(small.admit('a', [{ name: 'x', bytes: file() }], shells)).rejects.toThrow(
      /limit of 20000 bytes/,
    );
  });

  test("runs few threads, and serves another tenant before the first one's backlog", async () => {
    const single = admission({ HOTSEAT_ADMISSION_THREADS: '1' });
    const order = [];
    const push = (tenant) =>
      codeOf(single.admit(tenant, [], shells)).finally(() => order.push(tenant));
    const backlog = Array.from({ length: 16 }, () => push('a'));
    expect(await codeOf(single.admit('a', [], shells))).toBe('limit-exceeded');
    expect(await push('b')).toBe('invalid-input');
    expect(order).toEqual(['a', 'b']);
    single.onModuleDestroy();
    expect((await Promise.all(backlog)).slice(1)).toEqual(Array(15).fill('unavailable'));
  });
});
