import { randomBytes } from 'node:crypto';
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { closeStorage, openStorage } from './support/storage.js';
import { S3BlobStore } from '../apps/control-plane/src/blobs/s3-blob-store.js';
import { S3_SETTINGS } from '../apps/control-plane/src/blobs/s3-settings.js';
import { migrate } from '../apps/control-plane/src/database/migrations.js';
import { Log } from '../apps/control-plane/src/runtime/log.js';
import { postgresForSuite, sql } from './support/postgres.js';
import { s3ForSuite } from './support/s3.js';

const emptyDatabase = postgresForSuite();
const s3 = s3ForSuite(['first', 'second', 'swept']);
const bytes = randomBytes(3 << 20);
const stores = [];
afterEach(() => {
  for (const store of stores.splice(0)) store.onApplicationShutdown();
  return closeStorage();
});

function open(url, bucket, env = {}) {
  const settings = S3_SETTINGS.parse({ ...s3.settings(bucket), ...env });
  const store = new S3BlobStore(bucket, settings, new Log('silent'));
  stores.push(store);
  return openStorage(url, {}, store, store);
}

async function migrated() {
  const url = await emptyDatabase();
  await migrate(url);
  return url;
}

async function withBlob(bucket = 'first', env = {}) {
  const url = await migrated();
  const storage = await open(url, bucket, env);
  const owner = await storage.tenant();
  const digest = await storage.blobs.put(owner, bytes);
  const [{ key }] = await sql(url, 'SELECT key FROM blob_entries');
  const intact = async (blobs = storage.blobs) =>
    bytes.equals(await blobs.get(owner, digest, 'snapshot'));
  return { ...storage, url, key, intact };
}

const s3Error = (status, code) => (_request, response) =>
  response.writeHead(status).end(`<Error><Code>${code}</Code><Message>no</Message></Error>`);

test('no failure of the store reads as damage, and real damage does', async () => {
  const { url, key, intact } = await withBlob();
  expect(await intact()).toBe(true);
  expect(await sql(url, 'SELECT key FROM blobs')).toEqual([]);
  const faults = {
    reset: (request) => request.socket.destroy(),
    busy: s3Error(503, 'SlowDown'),
    denied: s3Error(403, 'AccessDenied'),
    'no bucket': s3Error(404, 'NoSuchBucket'),
    'an empty volume under the store': s3Error(404, 'NoSuchKey'),
    "a proxy's 404": (_request, response) => response.writeHead(404).end('<html>'),
    "a proxy's own page": (_request, response) => response.end('<html>Sign in</html>'),
    'cut short': (request, response) =>
      response.writeHead(200, { 'content-length': 99 }).write('x', () => request.socket.destroy()),
  };
  for (const [name, fault] of Object.entries(faults)) {
    s3.fault = fault;
    expect([name, await intact().catch(({ code }) => code)]).toEqual([name, 'unavailable']);
  }
  s3.fault = (_request, response) => ((s3.fault = undefined), response.end('wrong, once'));
  expect(await intact()).toBe(true);

  const file = s3.fileOf('first', key);
  const stored = readFileSync(file);
  expect(stored.includes(bytes.subarray(0, 16))).toBe(false);
  stored[1000] ^= 1;
  writeFileSync(file, stored);
  await expect(intact()).rejects.toThrow(/is damaged/);
  rmSync(file);
  await expect(intact()).rejects.toThrow(/is missing/);
});

test('clean-up deletes unused objects, and finishes after an outage', async () => {
  const { catalogue, key } = await withBlob('swept', { HOTSEAT_S3_PREFIX: 'fpga/blobs' });
  expect(await catalogue.deleteUnused(3600, 10)).toBe(0);
  s3.fault = s3Error(403, 'AccessDenied');
  await expect(catalogue.deleteUnused(-1, 10)).rejects.toMatchObject({ code: 'unavailable' });
  expect(s3.keys('swept')).toContain(`fpga/blobs/${key}`);
  s3.fault = undefined;
  expect(await catalogue.deleteUnused(3600, 10)).toBe(1);
  expect(s3.keys('swept')).toEqual([expect.stringMatching(/^fpga\/blobs\/hotseat-store-/)]);
});

test('a database with blobs refuses another store, but follows a copy of its bucket', async () => {
  const { url, intact } = await withBlob();
  await expect(openStorage(url)).rejects.toThrow(/keeps its designs and snapshots in S3/);
  await expect(open(url, 'second')).rejects.toThrow(/the bucket is not this database's/);
  await expect(open(url, 'first', { HOTSEAT_S3_PREFIX: 'x' })).rejects.toThrow(/is not this/);
  await expect(open(url, 'absent')).rejects.toThrow(/cannot use S3 bucket absent: NoSuchBucket/);
  cpSync(s3.folder('first'), s3.folder('second'), { recursive: true });
  expect(await intact((await open(url, 'second')).blobs)).toBe(true);
});

test('a database changes its store only while it has no blobs', async () => {
  const url = await migrated();
  await Promise.all([open(url, 'first'), open(url, 'first')]);
  const { blobs, tenant } = await openStorage(url);
  await blobs.put(await tenant(), Buffer.from('kept'));
  await expect(open(url, 'first')).rejects.toThrow(/in Postgres, and they cannot be moved/);
});
