import { execFile, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:https';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { admitDesign, defaultVirtualBoard } from '#design';
import { lfsr } from '#examples';
import { installedPath } from '#installation';
import { connect, FleetServiceDefinition, Transport } from '#protocol';
import { AdminClient, HotseatClient } from '#sdk';
import { hotseat, HOTSEAT, scratchFolder } from './support/cli.js';
import { postgresForSuite, sql } from './support/postgres.js';
import { eventually, halves, historyOf } from './support/stack.js';
import { closeStorage, MASTER_KEY, openStorage } from './support/storage.js';

const SMALL = { count: 5000 };
const scratch = scratchFolder();
let dev, ready, database, admin, client;

// Before the database stops.
afterAll(async () => {
  admin?.close();
  client?.close();
  await closeStorage();
  if (dev?.kill()) await once(dev, 'close');
});
const emptyDatabase = postgresForSuite();

const filesOf = (name) => ({
  ca: ready.ca,
  cert: scratch('certs', `${name}.crt`),
  key: scratch('certs', `${name}.key`),
});
const as = (token) => ({ url: ready.grpc, token, tls: { ca: ready.ca } });

beforeAll(async () => {
  database = await emptyDatabase();
  writeFileSync(scratch('board.yaml'), 'name: a\nshell: default\ndriver: { kind: emulator }');
  const flags = [
    '--tls',
    '--ports',
    'auto',
    '--json',
    '--data',
    scratch(),
    '--board',
    scratch('board.yaml'),
  ];
  dev = spawn(process.execPath, [HOTSEAT, 'dev', ...flags], {
    env: {
      ...{ ...process.env, DATABASE_URL: database, REDIS_URL: '', HOTSEAT_MASTER_KEY: '' },
      ...{ HOTSEAT_LOG: 'error', HOTSEAT_MIN_RUN_SECONDS: '0', HOTSEAT_CLEAN_UP_SECONDS: '0.2' },
    },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [line] = await Promise.race([
    once(createInterface(dev.stdout), 'line'),
    once(dev, 'close'),
  ]);
  ready = JSON.parse(line);
  admin = new AdminClient(as(ready.adminToken));
  client = new HotseatClient(as((await admin.createTenant('alice')).token));
  await client.pushDesign('lfsr', lfsr.package);
});

test('a job is preempted and resumed under mutual TLS, and nothing is stored in the clear', async () => {
  const [begin, collect] = halves(lfsr.steps(SMALL));
  const victim = await client.openSession({ design: 'lfsr', priority: 0 });
  await victim.call(begin);
  const [{ slots }] = await admin.boards.list();
  const others = await Promise.all(
    slots.slice(1).map(() => client.openSession({ design: 'lfsr', priority: 9 })),
  );
  const urgent = await client.run({ design: 'lfsr', priority: 5, steps: lfsr.steps(SMALL) });
  expect(urgent.results).toEqual(lfsr.expected(SMALL));
  expect(await victim.call(collect)).toEqual(lfsr.expected(SMALL));
  expect(await client.getJob(victim.id)).toMatchObject({ preemptions: 1 });
  await Promise.all([victim, ...others].map(({ id }) => client.cancel(id)));

  const master = { HOTSEAT_MASTER_KEY: readFileSync(scratch('master.key'), 'utf8') };
  const { blobs } = await openStorage(database, master);
  const [{ tenantId, digest }] = await sql(
    database,
    'SELECT "tenantId", digest FROM snapshots JOIN jobs ON jobs.id = "jobId"',
  );
  const snapshot = await blobs.get(tenantId, digest, 'snapshot');
  expect(createHash('sha256').update(snapshot).digest('hex')).toBe(digest);
  const upload = [{ name: 'lfsr', bytes: readFileSync(lfsr.package) }];
  const { builds } = admitDesign(upload, [defaultVirtualBoard().shell]);

  const tables = await sql(
    database,
    `SELECT format('%I.%I', schemaname, tablename) AS name FROM pg_tables WHERE schemaname IN ('public', 'bullmq')`,
  );
  const rows = await sql(
    database,
    tables.map(({ name }) => `SELECT t::text FROM ${name} t`).join(' UNION ALL '),
  );
  const dump = rows.map(({ t }) => t).join();
  expect(dump).toContain(builds[0].digest);
  for (const secret of [
    snapshot,
    ...builds.map(({ bytes }) => bytes),
    Buffer.from(master.HOTSEAT_MASTER_KEY, 'hex'),
  ]) {
    for (const part of [secret.subarray(0, 30), secret.subarray(-30)])
      for (const encoding of ['hex', 'base64'])
        expect(dump.includes(Buffer.from(part).toString(encoding))).toBe(false);
  }
});

test('a watch of a job whose events were pruned gives the last, and ends', async () => {
  const { id } = await client.run({ design: 'lfsr', steps: [{ run: { cycles: 1 } }] });
  await sql(database, `UPDATE jobs SET "finishedAt" = now() - interval '8 days' WHERE id = $1`, [
    id,
  ]);
  await eventually(async () => (await historyOf(client, id)).length === 1);
  expect(await historyOf(client, id)).toMatchObject([{ state: 'succeeded' }]);
});

test('a push past the storage limit is refused, and leaves nothing', async () => {
  const small = new HotseatClient(
    as((await admin.createTenant('bob', { maxStorageBytes: 100 })).token),
  );
  await expect(small.pushDesign('lfsr', lfsr.package)).rejects.toThrow(/0 of your 100 are in use/);
  expect(await small.listDesigns()).toEqual([]);
  small.close();
});

test("one board's certificate does not go with another's token", async () => {
  const fleet = connect(FleetServiceDefinition, {
    address: ready.grpc,
    token: await admin.createAgentToken('b'),
    transport: new Transport({}, filesOf('board-a')),
  });
  await expect(fleet.register({})).rejects.toThrow(
    /the certificate is board a's, and the token is not/,
  );
  fleet.close();
});

test('HTTP is served with the same certificate', async () => {
  const request = get(`${ready.http}/healthz`, { ca: readFileSync(ready.ca), agent: false });
  const [response] = await once(request, 'response');
  expect(response.resume().statusCode).toBe(200);
});

const SERVE = {
  ...{ REDIS_URL: '', HOTSEAT_ADMIN_TOKEN: 'x'.repeat(16), HOTSEAT_MASTER_KEY: MASTER_KEY },
  ...{
    HOTSEAT_GRPC_LISTEN: '127.0.0.1:0',
    HOTSEAT_HTTP_LISTEN: '127.0.0.1:0',
    HOTSEAT_LOG: 'warn',
  },
};

test('a wrong master key stops the start', async () => {
  const { code, stderr } = await hotseat(['serve'], { ...SERVE, DATABASE_URL: database });
  expect(stderr).toMatch(/^hotseat: HOTSEAT_MASTER_KEY .* is not the key of this database.*\n$/);
  expect(code).toBe(2);
});

test('a control plane that is stopped, at once or later, leaves nothing open', async () => {
  const script = `
    import { setTimeout as sleep } from 'node:timers/promises';
    import { startControlPlane } from '#control-plane';
    for (const lifetimeMs of [0, 500]) {
      const plane = await startControlPlane(process.env);
      if (lifetimeMs) await sleep(lifetimeMs);
      await plane.stop();
    }
    const open = () => process.getActiveResourcesInfo().filter((kind) => /TCP|Timeout/.test(kind));
    for (let turn = 0; turn < 100 && open().length > 0; turn++) await sleep(10);
    console.log(JSON.stringify(open()));
    process.exit();`;
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--input-type=module', '-e', script],
    {
      cwd: installedPath('.'),
      env: { ...process.env, ...SERVE, DATABASE_URL: await emptyDatabase() },
    },
  );
  expect(JSON.parse(stdout)).toEqual([]);
});
