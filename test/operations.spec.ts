// Two replicas on one new database and an S3 bucket, and one board.
import { readdirSync, readFileSync } from 'node:fs';
import { lfsr } from '#examples';
import { installedPath } from '#installation';
import { AdminClient, HotseatClient } from '#sdk';
import { shippedMigrations } from '../apps/control-plane/src/database/migrations.js';
import { hotseat } from './support/cli.js';
import { postgresForSuite, sql } from './support/postgres.js';
import { freePort, hotseatCommand, processesForSuite, readiness } from './support/processes.js';
import { scrape, SERVE_SETTINGS } from './support/processes.js';
import { s3ForSuite } from './support/s3.js';
import { eventually, halves, historyOf, jobOnce } from './support/stack.js';

const launch = processesForSuite();
const emptyDatabase = postgresForSuite();
const s3 = s3ForSuite(['blobs']);
const METRICS_TOKEN = 'metrics-secret-for-this-test';
const NAME = '=x"}\\ <b>\'; DROP TABLE jobs';
const manual = readFileSync(installedPath('docs/operations.md'), 'utf8');
let url, replicas, migration, admin, client, tenantToken, agentToken;

const entries = () => replicas.flatMap((replica) => replica.entries());
const metricsOf = ({ http }) => scrape(http, METRICS_TOKEN);
const total = async (series) =>
  (await Promise.all(replicas.map(metricsOf))).reduce((sum, all) => sum + (all[series] ?? 0), 0);

beforeAll(async () => {
  url = await emptyDatabase();
  const env = {
    ...{ ...SERVE_SETTINGS, ...s3.settings('blobs'), DATABASE_URL: url },
    ...{ HOTSEAT_MIN_RUN_SECONDS: '0', HOTSEAT_METRICS_TOKEN: METRICS_TOKEN },
    ...{ HOTSEAT_SHUTDOWN_SECONDS: '30', HOTSEAT_LEASE_SECONDS: '90', HOTSEAT_LEASE_SECOND: '1' },
  };
  replicas = [0, 1].map(() => launch(hotseatCommand('serve'), env));
  migration = await hotseat(['migrate', '--json'], { DATABASE_URL: url, REDIS_URL: '' });
  for (const replica of replicas) {
    const { grpc, http } = await replica.logged('ready');
    Object.assign(replica, { grpc, http });
  }
  const grpc = replicas.map((replica) => replica.grpc).join();
  admin = new AdminClient({ url: grpc, token: env.HOTSEAT_ADMIN_TOKEN });
  agentToken = await admin.createAgentToken('board-1');
  launch(hotseatCommand('agent', '--board', installedPath('deploy/virtual-board.yaml')), {
    HOTSEAT_URL: grpc,
    HOTSEAT_TOKEN: agentToken,
  });
  tenantToken = (await admin.createTenant('alice')).token;
  client = new HotseatClient({ url: grpc, token: tenantToken });
  await eventually(async () => (await admin.listBoards()).some(({ online }) => online));
  await client.pushDesign('lfsr', lfsr.package);
}, 120_000);
afterAll(() => [admin, client].forEach((each) => each?.close()));

test('replicas and "migrate" that start together apply each migration once', async () => {
  const logged = entries().flatMap(({ msg }) => /^applied migration (.*)/.exec(msg)?.[1] ?? []);
  expect([...logged, ...migration.json.applied].sort()).toEqual(
    shippedMigrations().map(({ name }) => name),
  );
  for (const { http } of replicas) {
    const checks = { postgres: 'ok', queue: 'ok', blobs: 'ok' };
    expect(await readiness(http)).toEqual({ code: 200, status: 'ready', checks });
  }
  expect(await total('hotseat_leader')).toBe(1);
  expect(entries().filter(({ level }) => level !== 'info')).toMatchObject(
    Array(2).fill({ msg: expect.stringMatching(/SECOND is not.*mean HOTSEAT_LEASE_SECONDS\?/) }),
  );
});

test('all wrong settings are named at once, before the database is touched', async () => {
  const untouched = await emptyDatabase();
  const server = launch(hotseatCommand('serve'), {
    ...{ DATABASE_URL: untouched, HOTSEAT_MASTERKEY: 'hunter2', HOTSEAT_ADMIN_TOKEN: 'hunter2' },
    ...{ HOTSEAT_KEEP_SNAPSHOTS: '0', HOTSEAT_HTTP_LISTEN: '127.0.0.1:70000' },
    ...{ HOTSEAT_S3_PREFIX: 'x', HOTSEAT_ALLOW_PLAINTEXT: 'maybe', HOTSEAT_MAX_UPLOADS: 'x' },
  });
  expect(await server.exit).toBe(2);
  const names = 'MASTER_KEY ADMIN_TOKEN KEEP_SNAPSHOTS HTTP_LISTEN S3_BUCKET ALLOW_PLAINTEXT';
  for (const name of [...names.split(' '), 'MAX_UPLOADS'])
    expect(server.log()).toContain(`HOTSEAT_${name} must`);
  expect(server.log()).toContain('did you mean HOTSEAT_MASTER_KEY?');
  expect(server.log()).not.toContain('hunter2');
  expect(await sql(untouched, "SELECT FROM pg_tables WHERE schemaname = 'public'")).toEqual([]);
});

test('"migrate" says what it lacks', async () => {
  const DATABASE_URL = `postgres://me:hunter2@127.0.0.1:${await freePort()}/none`;
  const { code, stderr } = await hotseat(['migrate'], { DATABASE_URL, REDIS_URL: '' });
  expect([code, stderr]).toEqual([6, expect.stringMatching(/cannot connect to Postgres/)]);
  expect(stderr).not.toContain('hunter2');
});

describe('a preemption during an outage of S3', () => {
  let victim, others, urgent;

  test('waits for the store, and loses nothing', async () => {
    const [begin, collect] = halves(lfsr.steps());
    victim = await client.openSession({ design: 'lfsr', name: NAME, priority: 0 });
    await victim.call([...begin, { run: { cycles: 1000 } }]);
    const [{ slots }] = await admin.boards.list();
    others = await Promise.all(
      slots.slice(1).map(() => client.openSession({ design: 'lfsr', priority: 5 })),
    );
    s3.fault = (_request, response) => response.writeHead(503).end();
    urgent = await client.submit({ design: 'lfsr', priority: 9, steps: [{ run: { cycles: 9 } }] });
    await eventually(() => entries().some(({ msg }) => msg.includes('will be repeated')));
    const checks = { postgres: 'ok', queue: 'ok', blobs: 'failed' };
    expect(await readiness(replicas[0].http)).toEqual({ code: 503, status: 'unready', checks });
    expect((await fetch(`${replicas[0].http}/healthz`)).status).toBe(200);
    expect(await metricsOf(replicas[1])).toMatchObject({
      'hotseat_jobs{state="queued"}': 1,
      'hotseat_jobs{state="saving"}': 1,
      'hotseat_jobs{state="running"}': others.length,
      'hotseat_slots{state="saving"}': 1,
      'hotseat_slots{state="free"}': 0,
      'hotseat_boards{state="online"}': 1,
      hotseat_operations_pending: 1,
    });
    s3.fault = undefined;

    expect((await client.wait(urgent.id)).state).toBe('succeeded');
    expect(await victim.call(collect)).toEqual(lfsr.expected());
    expect(await client.getJob(victim.id)).toMatchObject({ preemptions: 1, rollbacks: 0 });
    const [{ digest }] = await sql(url, 'SELECT digest FROM snapshots');
    expect(s3.keys('blobs').filter((key) => key.endsWith(digest))).toHaveLength(1);
    expect(await sql(url, 'SELECT key FROM blobs')).toEqual([]);
  });

  test('shows in the metrics, which hold no text of a tenant', async () => {
    await eventually(() => total('hotseat_operations_total{kind="restore",outcome="done"}'));
    const expected = {
      'hotseat_preemptions_total{cause="priority",how="save"}': 1,
      'hotseat_operation_phase_seconds_count{kind="save",phase="capture"}': 1,
      'hotseat_job_wait_seconds_count{start="first"}': others.length + 2,
      'hotseat_job_wait_seconds_count{start="again"}': 1,
      'hotseat_job_events_total{kind="succeeded"}': 1,
      'hotseat_calls_total{method="CreateTenant",outcome="ok"}': 1,
    };
    for (const [series, value] of Object.entries(expected))
      expect([series, await total(series)]).toEqual([series, value]);
    expect(await total('hotseat_operation_failures_total{code="unavailable"}')).toBeGreaterThan(0);
    expect(await total('hotseat_planning_seconds_count')).toBeGreaterThan(0);
    expect(await total('process_resident_memory_bytes')).toBeGreaterThan(0);
    expect(Object.keys(await metricsOf(replicas[0])).join()).not.toMatch(/alice|lfsr|DROP|board-1/);

    const headers = { authorization: `Bearer ${METRICS_TOKEN}` };
    const text = await (await fetch(`${replicas[0].http}/metrics`, { headers })).text();
    const names = [...text.matchAll(/^# TYPE (hotseat_\w+)/gm)].map(([, name]) => name);
    expect(names.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
    for (const headers of [{}, { authorization: `Bearer ${tenantToken}` }])
      expect((await fetch(`${replicas[0].http}/metrics`, { headers })).status).toBe(401);
  });

  test('shows in the logs, by job and operation, and no secret does', async () => {
    const about = (msg) => entries().filter((e) => e.jobId === victim.id && e.msg === msg);
    const ended = about('an operation ended').map(({ operationId: id, kind }) => ({ id, kind }));
    const stored = await sql(url, 'SELECT id, kind FROM operations WHERE "jobId" = $1', [
      victim.id,
    ]);
    expect(new Set(ended)).toEqual(new Set(stored));
    expect(about('a job changed').find(({ kind }) => kind === 'saving').operationId).toBe(
      stored.find(({ kind }) => kind === 'save').id,
    );
    const { HOTSEAT_ADMIN_TOKEN, HOTSEAT_MASTER_KEY } = SERVE_SETTINGS;
    const secrets = [tenantToken, agentToken, HOTSEAT_ADMIN_TOKEN, HOTSEAT_MASTER_KEY];
    for (const secret of [...secrets, METRICS_TOKEN, 'dummy-s3-secret', new URL(url).password])
      expect(JSON.stringify(entries())).not.toContain(secret);
  });

  test('a replica that is stopped in a save records it, hands over, and exits with 0', async () => {
    const held = [];
    s3.fault = (request, _response, pass) => (request.method === 'PUT' ? held.push(pass) : pass());
    const watched = historyOf(client, victim.id);
    const suspending = client.suspend(victim.id);
    await eventually(() => held.length);
    // Which replica has the save is not known, so both are stopped.
    for (const replica of replicas) replica.signal('SIGTERM');
    const stopping = await eventually(async () => {
      for (const { http } of replicas) {
        const answer = await readiness(http).catch(() => undefined);
        if (answer?.status === 'stopping') return answer;
      }
    });
    expect(stopping.code).toBe(503);
    await eventually(
      async () => (await sql(url, 'SELECT FROM leader WHERE "expiresAt" <= now()')).length,
    );
    s3.fault = undefined;
    for (const pass of held) pass();
    expect(await Promise.all(replicas.map(({ exit }) => exit))).toEqual([0, 0]);
    expect(await sql(url, 'SELECT state, rollbacks FROM jobs WHERE id = $1', [victim.id])).toEqual([
      { state: 'suspended', rollbacks: 0 },
    ]);
    expect(await sql(url, "SELECT id FROM operations WHERE state = 'pending'")).toEqual([]);

    const env = { ...SERVE_SETTINGS, ...s3.settings('blobs'), DATABASE_URL: url };
    const next = launch(hotseatCommand('serve'), { ...env, HOTSEAT_GRPC_LISTEN: replicas[0].grpc });
    await next.logged('this replica leads');
    await suspending;
    await client.cancel(victim.id);
    await jobOnce(client, victim.id, ({ state }) => state === 'cancelled');
    const sequences = (await watched).map(({ sequence }) => sequence);
    expect(sequences).toEqual(sequences.map((_, index) => index + 1));
  });
});

test('the manual has every setting that the control plane declares', () => {
  const folder = installedPath('apps/control-plane/src');
  const declared = readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => readFileSync(`${folder}/${file}`, 'utf8'))
    .filter((source) => source.includes('settingsSection('))
    .flatMap((source) => source.match(/HOTSEAT_\w+(?=:)/g) ?? []);
  expect(declared.length).toBeGreaterThan(30);
  expect(declared.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
