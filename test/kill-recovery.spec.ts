import { lfsr } from '#examples';
import { CLOCK_HZ } from '../chaos/rig/board.js';
import { describeWith } from './support/prerequisites.js';
import {
  expectRight,
  halfDone,
  inState,
  kindsOf,
  rigForSuite,
  staysOf,
  submit,
  until,
} from './support/rig.js';

describeWith(['redis-server'], 'a fleet of two boards', () => {
  const rig = rigForSuite({
    boards: [1, 1],
    replicas: 2,
    settings: { HOTSEAT_LEASE_SECONDS: '4' },
  });
  const boardOf = (job) => rig.boards.find(({ name }) => name === job.board);
  const leader = async () => (await rig.postgres.query('SELECT holder, term FROM leader'))[0];
  let client;
  beforeAll(async () => {
    client = await rig.tenant('alice');
  });

  test('stops the clock of a board that is cut off before its job starts elsewhere', async () => {
    const job = await submit(client, 6, { checkpoint: 0.5 });
    const board = boardOf(await inState(job, 'running'));
    await until('a checkpoint', async () => (await kindsOf(rig, job.id)).includes('checkpointed'));
    for (const link of [board.orders, board.reports]) link.impair({ cut: true });
    await until('the job to run elsewhere', async () => {
      const now = await client.getJob(job.id);
      return now.state === 'running' && now.board !== board.name;
    });
    // Back in touch, it must not take up its old copy.
    for (const link of [board.orders, board.reports]) link.mend();

    expect(await expectRight(rig, job)).toMatchObject({ rollbacks: 1 });
    await rig.allFree();
    const [before, after] = staysOf(rig, job.id);
    expect(before.ran.to).toBeLessThanOrEqual(after.loadedAt);
    expect(await kindsOf(rig, job.id)).toContain('resumed');
  });

  test('goes on with its other boards while an order hangs on a dead one', async () => {
    const [dead, alive] = rig.boards;
    await rig.admin.boards.cordon(alive.name);
    const load = dead.tap.hold('request', ({ method }) => method === 'Load');
    const stuck = await submit(client, 0.1);
    await load.caught;
    await rig.admin.boards.uncordon(alive.name);
    for (let round = 0; round < 3; round++) {
      const job = await expectRight(rig, await submit(client, 0.01));
      expect(job.board).toBe(alive.name);
    }
    expect(await client.getJob(stuck.id)).toMatchObject({ state: 'starting', board: dead.name });

    await dead.powerOff();
    expect(await expectRight(rig, stuck)).toMatchObject({ board: alive.name });
    load.end('lose');
    await dead.start();
  });

  test('quarantines a failing slot, and runs its jobs elsewhere', async () => {
    const [failing, sound] = rig.boards;
    failing.tap.rules.add((_, { method }) => (method === 'Load' ? { failAs: 'device' } : 'pass'));
    await rig.admin.boards.cordon(failing.name);
    const occupant = await halfDone(client);
    await rig.admin.boards.uncordon(failing.name);
    const job = await submit(client, 0.01);
    const slot = await until('a quarantine', async () =>
      (await rig.admin.boards.get(failing.name)).slots.find((each) => each.quarantinedUntil),
    );
    expect(slot.lastError).toContain('failed on purpose');
    await occupant.finish();
    expect(await expectRight(rig, job)).toMatchObject({ board: sound.name });

    failing.tap.exchanges.length = 0;
    const pair = [await submit(client, 0.1), await submit(client, 0.1)];
    for (const each of pair) expect((await expectRight(rig, each)).board).toBe(sound.name);
    expect(failing.tap.exchanges.filter(({ method }) => method === 'Load')).toEqual([]);
    await rig.admin.boards.uncordon(failing.name);
  });

  test('ignores a frozen leader that wakes after another replica has taken over', async () => {
    const [old, next] = rig.replicas;
    await next.kill();
    const bystander = await halfDone(client, { priority: 20 });
    const victim = await halfDone(client);
    const { tap } = boardOf(await client.getJob(victim.id));
    const save = tap.hold('reply', ({ method }) => method === 'Save');
    const urgent = await submit(client, 0.05, { priority: 10 });
    await save.caught;
    const before = await leader();

    // It sleeps with a snapshot in its socket that will be out of date when it wakes.
    old.process.freeze();
    rig.unbalance(old);
    save.end('pass');
    await next.start();
    await expectRight(rig, urgent);
    await victim.session.write(0x18, 0xfeed);
    const after = await leader();
    expect(after.holder).not.toBe(before.holder);
    expect(after.term).toBe(before.term + 1);

    old.process.thaw();
    old.balanced = true;
    rig.unbalance(next);
    expect(await victim.session.read(0x18)).toBe(0xfeed);
    await expectRight(rig, await submit(client, 0.05, { priority: 10 }));
    expect(await victim.session.read(0x18)).toBe(0xfeed);
    expect(await victim.finish()).toMatchObject({ preemptions: 2, rollbacks: 0 });
    expect(await bystander.finish()).toMatchObject({ preemptions: 0, rollbacks: 0 });
    expect(await leader()).toEqual(after);
    next.balanced = true;
  });

  test('closes its connections to a board that is removed', async () => {
    const board = boardOf(await expectRight(rig, await submit(client, 0.05)));
    await rig.allFree();
    await board.process.kill('SIGTERM');
    await until('the board to be offline', async () =>
      (await rig.admin.boards.list()).some(({ name, online }) => name === board.name && !online),
    );
    expect(board.orders.inUse).toBe(true);
    await rig.admin.boards.remove(board.name);
    await until('its connections to close', () => !board.orders.inUse);
  });
});

describeWith(['redis-server'], 'what a board is running', () => {
  // A restart must end within the lease, however busy the machine is.
  const rig = rigForSuite({ boards: [2], settings: { HOTSEAT_LEASE_SECONDS: '30' } });
  let client;
  beforeAll(async () => {
    client = await rig.tenant('alice');
  });

  /** A session and a job must each come through in their first stay. */
  async function expectAdoption(restart) {
    const session = await halfDone(client);
    // An agent that dies in a bus access cannot prove where its job is, so this one makes none.
    const params = { count: 3 * CLOCK_HZ, seed: 3 };
    const steps = lfsr.steps(params).toSpliced(3, 0, { run: { cycles: params.count } });
    const job = { ...(await submit(client, 0, { steps })), expected: lfsr.expected(params) };
    await until('its long step', () =>
      staysOf(rig, job.id).some(({ ran }) => ran && ran.to - ran.from > 700),
    );
    await restart();
    const ended = [await expectRight(rig, job), await session.finish()];
    for (const { id, rollbacks, preemptions } of ended) {
      expect([rollbacks, preemptions, staysOf(rig, id).length]).toEqual([0, 0, 1]);
    }
  }

  test('is adopted by a restarted agent', () =>
    expectAdoption(() => rig.boards[0].killAgent().then(() => rig.boards[0].start())));

  test('is adopted by a restarted control plane', () =>
    expectAdoption(() => rig.replicas[0].kill().then(() => rig.replicas[0].start())));
});
