import 'reflect-metadata';
import { randomUUID } from 'node:crypto';
import { Database } from '../apps/control-plane/src/database/database.js';
import { migrate, shippedMigrations } from '../apps/control-plane/src/database/migrations.js';
import { ChangeFeed } from '../apps/control-plane/src/ledger/change-feed.js';
import { Ledger } from '../apps/control-plane/src/ledger/ledger.js';
import { Log } from '../apps/control-plane/src/runtime/log.js';
import { Settings } from '../apps/control-plane/src/runtime/settings.js';
import { postgresForSuite, sql } from './support/postgres.js';

const newDatabase = postgresForSuite();

describe('migrations', () => {
  test('replicas that start together apply each once', async () => {
    const url = await newDatabase();
    const applied = await Promise.all([migrate(url), migrate(url), migrate(url)]);
    expect(applied.flat()).toEqual(shippedMigrations().map(({ name }) => name));
  });

  test('one that fails leaves nothing behind', async () => {
    const url = await newDatabase();
    const broken = [{ name: '1', sql: 'CREATE TABLE half (x int); SELECT 1/0' }];
    await expect(migrate(url, broken)).rejects.toThrow(/division by zero/);
    expect(await migrate(url, [{ name: '1', sql: 'CREATE TABLE half (x int)' }])).toEqual(['1']);
  });

  test('an edited one, and a database from a newer release, are refused', async () => {
    const url = await newDatabase();
    await migrate(url, [{ name: '1', sql: 'SELECT 1' }]);
    await expect(migrate(url, [{ name: '1', sql: 'SELECT 2' }])).rejects.toThrow(/differs/);
    await expect(migrate(url, [])).rejects.toThrow(/newer release/);
  });
});

describe('the ledger', () => {
  const [tenantId, designId, jobId] = [randomUUID(), randomUUID(), randomUUID()];
  const databases = [];
  let url;
  let one;
  let other;

  function replica() {
    const settings = new Settings({ DATABASE_URL: url, HOTSEAT_ADMIN_TOKEN: 'x'.repeat(16) });
    databases.push(new Database(settings, new Log('silent')));
    return new Ledger(databases.at(-1), new ChangeFeed(settings, undefined));
  }
  const changeSlot = (ledger, id, change) =>
    ledger.change({ slots: [id] }, (draft) => change(draft.slot(id)));
  const slotRow = async (id) => (await sql(url, 'SELECT * FROM slots WHERE id = $1', [id]))[0];

  beforeAll(async () => {
    url = await newDatabase();
    await migrate(url);
    [one, other] = [replica(), replica()];
    const { prisma } = databases[0];
    const agent = { shellDigest: 's', readback: true, instanceId: 'i' };
    await prisma.tenant.create({ data: { id: tenantId, name: 't' } });
    await prisma.design.create({
      data: { id: designId, tenantId, digest: 'd', preemptible: true, buried: [] },
    });
    await prisma.shell.create({ data: { digest: 's', part: 'p', bytes: Buffer.alloc(1) } });
    await prisma.board.create({
      data: {
        ...agent,
        name: 'a',
        address: '',
        orderSecret: '',
        version: '',
        online: true,
        lastSeenAt: new Date(),
      },
    });
    await prisma.slot.createMany({
      data: ['0', '1', '2'].map((name) => ({
        ...agent,
        id: `a/${name}`,
        name,
        boardName: 'a',
        signature: 'A',
        state: 'free',
      })),
    });
    await prisma.job.create({
      data: {
        ...{ id: jobId, tenantId, designId, designName: 'd', name: '', state: 'running' },
        ...{ version: 0, priority: 0, preemptions: 0, failedStarts: 0, cycles: 0, eventCount: 0 },
        ...{ session: false, held: false, results: {}, reason: '', submittedAt: new Date() },
      },
    });
  });
  afterAll(() => Promise.all(databases.map((database) => database.onApplicationShutdown())));

  test('two replicas that change one row lose no update', async () => {
    const count = async (ledger) => {
      for (let round = 0; round < 25; round++) {
        await Promise.all([1, 2].map(() => changeSlot(ledger, 'a/2', (slot) => slot.epoch++)));
      }
    };
    await Promise.all([count(one), count(other)]);
    expect((await slotRow('a/2')).epoch).toBe(100);
  });

  test('a change that throws keeps nothing, and does not spoil its batch', async () => {
    const outcomes = await Promise.allSettled([
      changeSlot(one, 'a/0', (slot) => {
        slot.loadEpoch = 7;
        throw new Error('no');
      }),
      changeSlot(one, 'a/0', (slot) => (slot.epoch = 3)),
    ]);
    expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
    expect(await slotRow('a/0')).toMatchObject({ loadEpoch: 0, epoch: 3 });
  });

  test('a deposed leader commits nothing, even if it was deposed after it had read', async () => {
    const plan = (term) =>
      one.change({ slots: ['a/1'], term }, (draft) => (draft.slot('a/1').epoch += 1));
    await sql(url, 'UPDATE leader SET term = 1');
    expect(await plan(1)).toBe(1);
    const read = one.read.bind(one);
    one.read = async (involved) => {
      const rows = await read(involved);
      await sql(url, 'UPDATE leader SET term = 2');
      return rows;
    };
    await expect(plan(1)).rejects.toMatchObject({ code: 'fenced' });
    delete one.read;
    expect((await slotRow('a/1')).epoch).toBe(1);
  });

  test('Postgres itself keeps a job out of a second slot, and out of a free one', async () => {
    const occupy = (slot) => Object.assign(slot, { state: 'running', jobId });
    const outcomes = await Promise.allSettled([
      changeSlot(one, 'a/0', occupy),
      changeSlot(one, 'a/1', occupy),
    ]);
    expect(outcomes.map(({ reason }) => reason?.constraint)).toEqual([
      undefined,
      'slots_jobId_key',
    ]);
    await expect(changeSlot(one, 'a/0', (slot) => (slot.state = 'free'))).rejects.toMatchObject({
      constraint: 'slots_occupancy',
    });
  });
});
