import { readFileSync, writeFileSync } from 'node:fs';
import { readPackage, writePackage } from '#design';
import { lfsr } from '#examples';
import { scratchFolder } from './support/cli.js';
import { eventOfKind, halves, historyOf, jobOnce, started, startStack } from './support/stack.js';

const scratch = scratchFolder();
const ENDLESS = { design: 'lfsr', steps: [{ run: { cycles: 1e12 } }] };
const params = { count: 5000 };
const BRIEF = { design: 'lfsr', steps: lfsr.steps(params) };
const [begin, collect] = halves(BRIEF.steps);
let stack, boards, client, cli;

async function tenant(name, limits) {
  const made = await stack.tenant(name, limits);
  await made.client.pushDesign('lfsr', lfsr.package);
  return made;
}

async function halfDone(policy = {}) {
  const session = await client.openSession({ design: 'lfsr', ...policy });
  await session.call([...begin, { run: { cycles: 2000 } }]);
  return session;
}

const waiting = async (spec) =>
  jobOnce(client, (await client.submit(spec)).id, (job) => job.reason);

beforeAll(async () => {
  const slots = { one: 's0', two: 's0, s2' };
  for (const [name, list] of Object.entries(slots)) {
    const driver = '{ kind: emulator, clockHz: 100000 }';
    writeFileSync(
      scratch(name),
      `name: ${name}\nshell: default\nslots: [${list}]\ndriver: ${driver}`,
    );
  }
  stack = await startStack({
    boards: Object.keys(slots).map((name) => scratch(name)),
    env: { HOTSEAT_MIN_RUN_SECONDS: '0' },
  });
  ({ boards } = stack.admin);
  ({ client, cli } = await tenant('alice', { maxPriority: 60, maxNeverSlots: 1 }));
  const whole = readPackage(readFileSync(lfsr.package));
  const bytes = writePackage({
    ...whole,
    builds: whole.builds.filter(({ slot }) => slot === 's2'),
  });
  await client.pushDesign('only-s2', { name: 'only-s2.hsd', bytes });
});
afterEach(() => stack?.clear());
afterAll(() => stack?.stop());

describe('with one slot', () => {
  beforeEach(() => boards.cordon('two'));

  test('a class stands for its priority, up to the ceiling', async () => {
    const victim = await halfDone({ priority: 'batch' });
    expect(await client.run({ ...BRIEF, priority: 'interactive' })).toMatchObject({
      priority: 50,
      results: lfsr.expected(params),
    });
    expect((await eventOfKind(client, victim.id, 'saving')).message).toMatch(/priority|urgent/);
    expect(await victim.call(collect)).toEqual(lfsr.expected(params));
    await expect(client.submit({ ...BRIEF, priority: 'urgent' })).rejects.toThrow(
      /class urgent.*0 to 60/,
    );
    await expect(client.submit({ ...BRIEF, priority: 61 })).rejects.toThrow(/0 to 60/);
    await expect(client.submit({ ...BRIEF, priority: 'rush' })).rejects.toThrow(
      /batch, interactive, urgent/,
    );
  });

  test('a guarantee is reclaimed from a more urgent borrower, who learns why', async () => {
    const owner = (await tenant('owner', { guaranteedSlots: 1 })).client;
    const borrower = await halfDone({ priority: 60 });
    expect((await owner.run({ ...BRIEF, priority: 0 })).results).toEqual(lfsr.expected(params));
    const { message } = await eventOfKind(client, borrower.id, 'saving');
    expect(message).toMatch(/guarantee/);
    expect(message).not.toMatch(/\bowner\b/);
    expect(await borrower.call(collect)).toEqual(lfsr.expected(params));
  });

  test('a restart loses the work, and the session is told once', async () => {
    const session = await halfDone({ onPreempt: 'restart' });
    await client.run({ ...BRIEF, priority: 9 });
    await expect(session.read(0x10)).rejects.toMatchObject({
      code: 'rolled-back',
      message: expect.stringContaining('the beginning'),
    });
    expect(await session.read(0x10)).toBe(0);
    expect(await session.call(BRIEF.steps)).toEqual(lfsr.expected(params));
    const closed = await session.close();
    expect(closed).toMatchObject({ state: 'succeeded', preemptions: 1, rollbacks: 1 });
    expect(await session.close()).toEqual(closed);
  });

  test('a never job keeps its slot, and the urgent job is told "not now"', async () => {
    const session = await halfDone({ onPreempt: 'never' });
    const urgent = await waiting({ ...BRIEF, priority: 60 });
    expect(urgent).toMatchObject({ state: 'queued', unschedulable: false });
    expect(await session.call(collect)).toEqual(lfsr.expected(params));
    expect((await session.close()).preemptions).toBe(0);
    expect((await client.wait(urgent.id)).results).toEqual(lfsr.expected(params));
  });

  test('a time-out counts running and not waiting', async () => {
    const [first, second] = [
      await started(client, { ...ENDLESS, timeout: '2s' }),
      await client.submit({ ...BRIEF, timeout: 1 }),
    ];
    const failed = await client.wait(first.id);
    expect(failed).toMatchObject({
      state: 'failed',
      reason: expect.stringMatching(/timed out/),
      timeoutSeconds: 2,
    });
    expect(failed.runSeconds).toBeGreaterThanOrEqual(2);
    expect((await client.wait(second.id)).state).toBe('succeeded');
  });
});

test('never jobs beyond the quota wait, though slots are free', async () => {
  const first = await halfDone({ onPreempt: 'never' });
  const second = await waiting({ ...BRIEF, onPreempt: 'never' });
  expect(second).toMatchObject({
    state: 'queued',
    unschedulable: false,
    reason: expect.stringMatching(/never/),
  });
  await first.close();
  expect((await client.wait(second.id)).state).toBe('succeeded');
});

test('a job that no wait would help is told "never"', async () => {
  const barred = await tenant('barred', { maxNeverSlots: 0 });
  const { id } = await barred.client.submit({ ...BRIEF, onPreempt: 'never' });
  expect((await jobOnce(barred.client, id, (job) => job.reason)).unschedulable).toBe(true);
  expect((await barred.cli('job', 'get', id)).stdout).toMatch(
    /^state +queued \(can never run.*\nreason .*^rollbacks +0\nrun time +0.0 s/ms,
  );
});

test('a flexible job moves aside for one that fits only its slot', async () => {
  const flexible = await halfDone();
  await client.migrate(flexible.id, { slot: 's2' });
  const particular = await client.openSession({ design: 'only-s2' });
  expect(await flexible.call(collect)).toEqual(lfsr.expected(params));
  expect(await flexible.close()).toMatchObject({ slot: 's0', rollbacks: 0 });
  expect(await particular.close()).toMatchObject({ slot: 's2', preemptions: 0 });
});

test('a cordoned board keeps its jobs, and takes none until it is uncordoned', async () => {
  const session = await halfDone();
  await boards.cordon('one');
  expect((await stack.adminCli('board', 'cordon', 'two')).stdout).toMatch(/^status +cordoned$/m);
  const { id, reason } = await waiting(BRIEF);
  expect(reason).toMatch(/cordon/);
  expect(await session.call(collect)).toEqual(lfsr.expected(params));
  expect((await session.close()).preemptions).toBe(0);
  expect((await stack.adminCli('board', 'uncordon', 'one', '--json')).json.cordoned).toBe(false);
  expect(await client.wait(id)).toMatchObject({ state: 'succeeded', board: 'one' });
});

test('a drain moves what it can save at once, and restarts the rest at its deadline', async () => {
  await boards.cordon('one');
  const [movable, stubborn] = [await halfDone(), await halfDone({ onPreempt: 'restart' })];
  await boards.uncordon('one');
  const { json } = await stack.adminCli(
    'board',
    'drain',
    'two',
    '--deadline',
    '2s',
    '--wait',
    '--json',
  );
  expect(json.slots.map(({ jobId }) => jobId)).toEqual([null, null]);
  const [saved, stopped] = await Promise.all(
    [movable, stubborn].map(({ id }) => eventOfKind(client, id, 'saving')),
  );
  expect([saved.message, stopped.message]).toEqual(Array(2).fill(expect.stringMatching(/drain/)));
  expect([saved, stopped].map(({ at }) => at >= new Date(json.drainBy))).toEqual([false, true]);

  expect(await movable.call(collect)).toEqual(lfsr.expected(params));
  expect(await movable.close()).toMatchObject({ board: 'one', rollbacks: 0 });
  await expect(stubborn.read(0)).rejects.toMatchObject({ code: 'rolled-back' });
  expect(await stubborn.call(BRIEF.steps)).toEqual(lfsr.expected(params));
  await expect(boards.remove('two')).rejects.toMatchObject({ code: 'refused' });
});

test('a key gives one job, and is refused with another request', async () => {
  const options = { idempotencyKey: 'nightly-7' };
  const jobs = await Promise.all([1, 2, 3].map(() => client.submit(BRIEF, options)));
  writeFileSync(scratch('job.json'), JSON.stringify(BRIEF));
  const { json } = await cli(
    'job',
    'submit',
    scratch('job.json'),
    '--idempotency-key',
    'nightly-7',
    '--json',
  );
  expect(jobs.map(({ id }) => id)).toEqual(Array(3).fill(json.id));
  await expect(client.submit(ENDLESS, options)).rejects.toMatchObject({ code: 'already-exists' });
});

test('a stream goes on from a cursor', async () => {
  const { id } = await client.run(BRIEF);
  const all = await historyOf(client, id);
  expect(all.map(({ kind }) => kind)).toEqual(['submitted', 'loading', 'started', 'succeeded']);
  expect(await historyOf(client, id, { after: 4 })).toEqual([]);
  const { json } = await cli('job', 'events', id, '--after', '2', '--json');
  expect(json.map(({ kind }) => kind)).toEqual(['started', 'succeeded']);
});

test('a burst over the rate limit is slowed, not failed', async () => {
  const hasty = (await stack.tenant('hasty', { callsPerSecond: 10 })).client;
  const lists = await Promise.all(Array.from({ length: 30 }, () => hasty.listJobs()));
  expect(lists).toEqual(Array(30).fill([]));
});
