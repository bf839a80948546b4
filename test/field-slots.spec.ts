import { lfsr, sorter } from '#examples';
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
  WAIT,
} from './support/rig.js';

const SEED_REGISTER = 0x18;
const ALL_REGISTERS = Array.from({ length: 16 }, (_, index) => ({
  read: { address: 4 * index, name: `r${index}` },
}));
const named = (name) => (order) => order.method === name;

describeWith(['redis-server'], 'a shared slot', () => {
  const rig = rigForSuite({ boards: [1], settings: { HOTSEAT_LEASE_SECONDS: '6' } });
  let alice, bob, board, tap;
  beforeAll(async () => {
    [alice, bob] = [await rig.tenant('alice'), await rig.tenant('bob')];
    [board] = rig.boards;
    ({ tap } = board);
  });
  const reasonOf = ({ client, id }) =>
    until('a reason', async () => (await client.getJob(id)).reason);

  test('makes a second load wait while the first is under way', async () => {
    const hold = tap.hold('reply', named('Load'));
    const first = halfDone(alice);
    const { jobId } = await hold.caught;
    const second = await submit(alice, 0.01, { priority: 10 });
    await reasonOf(second);
    expect(tap.exchanges.filter((order) => order.jobId !== jobId && named('Load')(order))).toEqual(
      [],
    );
    hold.end('pass');
    await expectRight(rig, second);
    await (await first).finish();
  });

  test('fences off an old load that arrives between a load and its first use', async () => {
    const earlier = await expectRight(rig, await submit(bob, 0.01));
    const session = await alice.openSession({ design: 'lfsr' }, WAIT);
    const late = await tap.exchanges.find(named('Load')).send();
    expect(late.code).toBe('fenced');
    const params = { count: 500, seed: 99 };
    expect(await session.call(lfsr.steps(params), WAIT)).toEqual(lfsr.expected(params));
    await session.close();
    expect(staysOf(rig, earlier.id)).toHaveLength(1);
  });

  test('shows a newcomer nothing of a tenant that was killed, in registers or RAM', async () => {
    for (const client of [alice, bob]) await client.pushDesign('sorter', sorter.package);
    const everything = [{ digest: { name: 'state' } }, ...ALL_REGISTERS];
    const look = async () => (await bob.run({ design: 'sorter', steps: everything }, WAIT)).results;
    const pristine = await look();

    const session = await alice.openSession({ design: 'sorter' }, WAIT);
    const writes = sorter.steps({ count: 1000, seed: 0x5ec2e7 }).filter((step) => step.write);
    const secrets = await session.call([...writes, { run: { cycles: 3000 } }, ...everything]);
    expect(secrets.state).not.toBe(pristine.state);
    expect(Object.values(secrets)).toContain(0x5ec2e7);
    const endless = session.run(1e9).catch((error) => error);
    await until('the call', () => tap.exchanges.filter(named('Call')).length === 2);
    const newcomer = look();
    await alice.cancel(session.id);
    expect(await newcomer).toEqual(pristine);
    expect(await endless).toMatchObject({ code: 'refused' });
  });

  test("keeps a session's open call away from the next tenant's circuit", async () => {
    const session = await alice.openSession({ design: 'lfsr' }, WAIT);
    const hold = tap.hold('request', named('Call'));
    const write = session.write(SEED_REGISTER, 0xbad, WAIT);
    const stale = await hold.caught;
    await alice.suspend(session.id);
    const next = await bob.openSession({ design: 'lfsr' }, WAIT);
    hold.end('pass');
    expect(await until('the answer', () => stale.reply)).toMatchObject({ code: 'fenced' });
    expect(await next.read(SEED_REGISTER)).toBe(0);
    await next.close();

    await alice.resume(session.id);
    await write;
    expect(await session.read(SEED_REGISTER)).toBe(0xbad);
    await session.close();
  });

  test('does nothing twice when one reply in ten from its agent is lost', async () => {
    // A call that ran twice would leave the LFSR, and so the digest, further on.
    async function work() {
      const { session, id } = await halfDone(alice, {}, { count: 1e6, seed: 5 });
      const urgent = [];
      for (let round = 0; round < 12; round++) {
        await session.run(100, WAIT);
        urgent.push(await expectRight(rig, await submit(alice, 0.001, { priority: 10 })));
      }
      const digest = await session.digest(WAIT);
      const { preemptions, rollbacks } = await session.close();
      const loads = urgent.map((job) => staysOf(rig, job.id).length);
      const saves = (await kindsOf(rig, id)).filter((kind) => kind === 'saved').length;
      return { digest, preemptions, rollbacks, loads, saves };
    }
    const undisturbed = await work();
    const lost = [];
    const replies = {};
    // Counted for each method, so that no rhythm in the work can spare one.
    tap.rules.add((stage, { method }) => {
      if (stage !== 'reply') return 'pass';
      replies[method] = (replies[method] ?? 0) + 1;
      if (replies[method] % 10 !== 3) return 'pass';
      lost.push(method);
      return 'lose';
    });
    expect(await work()).toEqual(undisturbed);
    expect(undisturbed).toMatchObject({ saves: 12, rollbacks: 0, loads: Array(12).fill(1) });
    expect(lost).toEqual(expect.arrayContaining(['Load', 'Save', 'Call']));
  });

  test('goes to the preemptor, though its victim is older and wants it back', async () => {
    const victim = await halfDone(alice);
    const hold = tap.hold('reply', named('Save'));
    const urgent = await submit(alice, 0.05, { priority: 10 });
    await hold.caught;
    const finished = victim.finish();
    hold.end('pass');
    await expectRight(rig, urgent);
    expect(await finished).toMatchObject({ preemptions: 1 });
    const order = staysOf(rig, victim.id, urgent.id).map(({ jobId }) => jobId);
    expect(order).toEqual([victim.id, urgent.id, victim.id]);
  });

  test('is not passed back and forth between tenants with weights of 0 and a billion', async () => {
    const clients = [];
    for (const [index, weight] of [0, 0, 1e9, 1e9].entries()) {
      clients.push(await rig.tenant(`weighted-${index}`, { weight }));
    }
    const submitted = [];
    for (const client of clients) submitted.push(await submit(client, 0.6));
    // Each could be preempted six times over, for the minimum run time is 0.1 s.
    for (const job of submitted) {
      expect((await expectRight(rig, job)).preemptions).toBeLessThanOrEqual(1);
    }
  });

  test('has a job wait, and say why, while its only board is offline', async () => {
    await board.process.kill('SIGTERM');
    await until('the board to be offline', async () => !(await rig.admin.boards.get('a')).online);
    const job = await submit(alice, 0.01);
    expect(await reasonOf(job)).toMatch(/offline/);
    expect(await alice.getJob(job.id)).toMatchObject({ state: 'queued' });
    await board.start();
    await expectRight(rig, job);
  });

  test.each(['killAgent', 'powerOff'])('heals after %s in mid-release', async (death) => {
    const session = await halfDone(alice);
    const hold = tap.hold('request', named('Clear'));
    await session.session.close();
    await hold.caught;
    expect((await rig.admin.boards.get('a')).slots).toMatchObject([{ state: 'clearing' }]);
    await board[death]();
    hold.end('lose');
    await board.start();
    await rig.allFree();
    await expectRight(rig, await submit(bob, 0.01));
  });

  test('takes over the job of a slot that its agent no longer offers', async () => {
    async function returnWith(slots) {
      await board.killAgent();
      board.slots = slots;
      await board.start();
    }
    await returnWith(2);
    await rig.allFree();
    const jobs = [await submit(alice, 1.5), await submit(alice, 1.5)];
    for (const job of jobs) await inState(job, 'running');
    await returnWith(1);
    const [kept] = board.slotNames;
    for (const job of jobs) expect(await expectRight(rig, job)).toMatchObject({ slot: kept });
    await rig.allFree();
    expect((await rig.admin.boards.get('a')).slots).toMatchObject([{ name: kept, jobId: null }]);
  });
});
