import { writeFileSync } from 'node:fs';
import { lfsr } from '#examples';
import { scratchFolder } from './support/cli.js';
import { postgresForSuite, sql } from './support/postgres.js';
import {
  childrenOf,
  eventOfKind,
  eventually,
  halves,
  historyOf,
  jobOnce,
  started,
  startStack,
} from './support/stack.js';

const scratch = scratchFolder();
const newDatabase = postgresForSuite();
const testOnLinux = process.platform === 'linux' ? test : test.skip;
/** Three seconds at the board's clock. */
const params = { count: 150_000 };
const spec = { design: 'lfsr', steps: lfsr.steps(params) };
const [begin, collect] = halves(spec.steps);
let stack, client, database;

beforeAll(async () => {
  writeFileSync(
    scratch('board.yaml'),
    'shell: default\nslots: [s0, s1]\ndriver: { kind: emulator, clockHz: 50000 }',
  );
  database = await newDatabase();
  stack = await startStack({
    boards: [scratch('board.yaml')],
    env: {
      DATABASE_URL: database,
      HOTSEAT_MIN_RUN_SECONDS: '0',
      HOTSEAT_TIME_SLICE_SECONDS: '0.5',
      HOTSEAT_IDLE_SESSION_SECONDS: '2',
      HOTSEAT_LEASE_SECONDS: '4',
    },
  });
  ({ client } = await stack.tenant('alice'));
  await client.pushDesign('lfsr', lfsr.package);
});
afterEach(() => stack?.clear());
afterAll(() => stack?.stop());

test('three equals take turns in two slots', async () => {
  const endless = { design: 'lfsr', steps: [{ run: { cycles: 1e12 } }] };
  await Promise.all([started(client, endless), started(client, endless)]);
  const job = await client.run({ design: 'lfsr', steps: lfsr.steps({ count: 100_000 }) });
  expect(job).toMatchObject({ results: lfsr.expected({ count: 100_000 }), rollbacks: 0 });
  expect((await eventOfKind(client, job.id, 'saving')).message).toMatch(/slice|turn/);
});

test('an idle session gives up its slot, and its next call wakes it', async () => {
  const session = await client.openSession({ design: 'lfsr' });
  await session.call([...begin, { run: { cycles: 1000 } }]);
  const before = await session.digest();
  const idle = await jobOnce(client, session.id, ({ state }) => state === 'suspended');
  expect(idle).toMatchObject({
    asleep: true,
    held: false,
    reason: expect.stringMatching(/idle|call/),
  });
  expect(await session.digest()).toBe(before);
  expect(await session.close()).toMatchObject({ asleep: false, rollbacks: 0 });
  expect((await historyOf(client, session.id)).map(({ kind }) => kind)).toContain('woken');
});

test('a damaged snapshot is detected, and the one before it used', async () => {
  const session = await client.openSession({ design: 'lfsr' });
  await session.call([...begin, { run: { cycles: 1000 } }]);
  const sound = await session.digest();
  await client.suspend(session.id);
  await client.resume(session.id);
  await session.run(1000);
  expect(await session.digest()).not.toBe(sound);
  await client.suspend(session.id);
  const damaged = await sql(
    database,
    `UPDATE blobs SET bytes = set_byte(bytes, 100, get_byte(bytes, 100) # 1) WHERE key IN (
       SELECT key FROM blob_entries JOIN snapshots USING (digest)
       JOIN jobs ON jobs."snapshotId" = snapshots.id WHERE jobs.id = $1) RETURNING key`,
    [session.id],
  );
  expect(damaged).toHaveLength(1);

  await client.resume(session.id);
  await expect(session.digest()).rejects.toMatchObject({ code: 'rolled-back' });
  expect(await session.digest()).toBe(sound);
  expect((await eventOfKind(client, session.id, 'requeued')).message).toMatch(/damaged|corrupt/);
});

testOnLinux(
  "a killed board's jobs resume from their checkpoints, and its session is told",
  async () => {
    const session = await client.openSession({ design: 'lfsr', checkpoint: '300ms' });
    await session.call(begin);
    const cutShort = session.call(collect).catch((error) => error);
    const { id } = await client.submit({ ...spec, checkpoint: 0.3 });
    for (const each of [session.id, id]) await jobOnce(client, each, ({ cycles }) => cycles > 1000);

    const agent = childrenOf(stack.pid).find(({ command }) => / agent /.test(command));
    for (const { pid } of [agent, ...childrenOf(agent.pid)]) process.kill(pid, 'SIGKILL');

    expect(await cutShort).toMatchObject({
      code: 'rolled-back',
      message: expect.stringMatching(/snapshot at cycle [1-9]/),
    });
    expect(await session.call(collect)).toEqual(lfsr.expected(params));
    expect((await session.close()).rollbacks).toBe(1);
    expect(await client.wait(id)).toMatchObject({ results: lfsr.expected(params), rollbacks: 1 });
    expect((await eventOfKind(client, id, 'resumed')).message).toMatch(/from cycle [1-9]/);
  },
);

testOnLinux('a board whose agent has gone can be removed', async () => {
  const agent = childrenOf(stack.pid).find(({ command }) => / agent /.test(command));
  process.kill(agent.pid, 'SIGSTOP');
  try {
    await eventually(async () => !(await stack.admin.boards.get('board-1')).online);
    expect((await stack.adminCli('board', 'remove', 'board-1')).stdout).toBe('Removed board-1.\n');
    expect((await stack.adminCli('board', 'get', 'board-1')).code).toBe(3);
  } finally {
    process.kill(agent.pid, 'SIGCONT');
  }
});
