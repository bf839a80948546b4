import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { lfsr, shaChain } from '#examples';
import { AutoscalerClient } from '#sdk';
import { scratchFolder } from './support/cli.js';
import { childrenOf, commandOf, eventOfKind, eventually, halves } from './support/stack.js';
import { historyOf, startStack, unlessEnded } from './support/stack.js';

const scratch = scratchFolder();
const QUICK = { scaleUpAfterSeconds: 0, scaleDownAfterSeconds: 0.5, cooldownSeconds: 0 };
const HOOK = `#!/bin/sh
echo "$HOTSEAT_ACTION $HOTSEAT_BOARD" >> calls
if [ -e "fail-$HOTSEAT_ACTION" ]; then echo "the power strip is not answering" >&2; exit 1; fi
for i in $(seq 300); do [ -e stall ] && sleep 0.1; done
exit 0`;
let stack, scaler, client, tenantCli;
const unfinished = new Set();

const decisions = async (pool) => (await scaler.listDecisions({ pool })).reverse();
const actions = async (pool) => (await decisions(pool)).map(({ action }) => action);
const logged = (pool, action) =>
  eventually(async () => (await decisions(pool)).find((one) => one.action === action));
const statusOnce = (pool, test) =>
  eventually(async () => {
    const { status } = await scaler.getPool(pool);
    return test(status) && status;
  });
const emptied = (pool) => statusOnce(pool, ({ managedBoards }) => managedBoards.length === 0);
const controlPlane = () => childrenOf(stack.pid).find(({ command }) => / serve/.test(command)).pid;
const localAgents = () =>
  childrenOf(controlPlane()).filter(({ command }) => / agent /.test(command));
const calls = () => readFileSync(scratch('calls'), 'utf8').trim().split('\n');

/** An example that is part of the way through its work, and stays so until `finish`. */
async function begin(example, seed, priority) {
  const params = { seed, count: example === lfsr ? 5000 : 20 };
  const [writes, reads] = halves(example.steps(params));
  const session = await client.openSession({ design: example.name, priority });
  unfinished.add(session.id);
  await session.call([...writes, { run: { cycles: 300 } }]);
  const finish = async () => {
    expect(await session.call(reads)).toEqual(example.expected(params));
    await session.close();
    unfinished.delete(session.id);
  };
  return { id: session.id, finish };
}

beforeAll(async () => {
  writeFileSync(scratch('board.yaml'), 'shell: default\nslots: [s0, s1]');
  writeFileSync(scratch('other.yaml'), 'shell: default\nslots: [s2]');
  writeFileSync(scratch('hook'), HOOK, { mode: 0o755 });
  const providers = {
    local: { kind: 'local', boardFile: 'board.yaml' },
    other: { kind: 'local', boardFile: 'other.yaml' },
    rack: { kind: 'command', command: ['./hook'], boards: ['board-1', 'rack-1'] },
  };
  writeFileSync(scratch('providers.yaml'), JSON.stringify({ providers }));
  stack = await startStack({
    boards: [scratch('board.yaml')],
    env: {
      HOTSEAT_PROVIDERS: scratch('providers.yaml'),
      HOTSEAT_AUTOSCALE_SECONDS: '0.1',
      HOTSEAT_MIN_RUN_SECONDS: '0',
      HOTSEAT_LEASE_SECONDS: '6',
    },
  });
  scaler = new AutoscalerClient({ url: stack.grpc, token: stack.adminToken });
  ({ client, cli: tenantCli } = await stack.tenant('alice'));
  for (const example of [lfsr, shaChain]) await client.pushDesign(example.name, example.package);
});
// A test that fails leaves its sessions in their slots, for which the next would wait in vain.
afterEach(async () => {
  if (unfinished.size === 0) return;
  // Its pool would also go on holding a slot for urgent work.
  await scaler.setPool('default', { headroomSlots: 0, minBoards: 0, maxBoards: 0, dryRun: false });
  for (const id of unfinished) await client.cancel(id).catch(unlessEnded);
  unfinished.clear();
});
afterAll(async () => {
  scaler?.close();
  await stack?.stop();
});

test('preempts, grows the fleet, then drains and shrinks it, and every result is right', async () => {
  const low = [await begin(shaChain, 1, 2), await begin(lfsr, 2, 1)];
  const victim = low[1].id;

  const headroom = { headroomSlots: 1, headroomPriority: 50 };
  await scaler.setPool('default', {
    ...QUICK,
    ...headroom,
    provider: 'local',
    minBoards: 1,
    maxBoards: 1,
    dryRun: true,
  });
  await logged('default', 'add');
  for (let pass = 0; pass < 3; pass++) await scaler.setPool('default');
  expect(await decisions('default')).toMatchObject([
    { action: 'set' },
    { action: 'preempt', dryRun: true },
    { action: 'add', dryRun: true },
  ]);
  expect([localAgents(), (await client.getJob(victim)).preemptions]).toEqual([[], 0]);

  await scaler.setPool('default', { minBoards: 0, maxBoards: 0, dryRun: false });
  await statusOnce('default', ({ backlog, freeSlots }) => backlog === 1 && freeSlots === 1);
  expect((await client.getJob(victim)).state).toBe('suspended');
  const urgent = await begin(shaChain, 3, 50);

  await scaler.setPool('default', { maxBoards: 1 });
  const { board } = await logged('default', 'ready');
  await eventOfKind(client, victim, 'resumed');
  await statusOnce('default', ({ slots, backlog }) => slots === 4 && backlog === 0);
  expect(await client.getJob(victim)).toMatchObject({ state: 'running', board });
  const [agent] = localAgents();

  await low[0].finish();
  await urgent.finish();
  await emptied('default');
  expect(await client.getJob(victim)).toMatchObject({ board: 'board-1', preemptions: 2 });
  await low[1].finish();
  const history = JSON.stringify(await historyOf(client, victim));
  expect(history).toMatch(/kept free for urgent work.*being drained/);

  const life = (await decisions('default')).filter((one) => one.board === board);
  expect(life.map(({ action }) => action).join(' ')).toBe('add start ready drain remove stop');
  expect(await actions('default')).toContain('release');
  expect((await stack.admin.boards.list()).map(({ name }) => name)).toEqual(['board-1']);
  expect(commandOf(agent.pid)).toBe('');
  const tokens = await stack.adminCli('token', 'list', '--json');
  expect(tokens.json.map(({ holder }) => holder).sort()).toEqual(['alice', 'board-1']);
  await scaler.deletePool('default');
}, 120_000);

test('frees slots for an outside autoscaler, and lets the jobs back', async () => {
  const [low, high] = [await begin(lfsr, 4, 1), await begin(lfsr, 5, 60)];
  const ask = { slots: 2, belowPriority: 50, id: 'outside' };
  const answer = { alreadyFree: 0, preempting: 1, shortfall: 1 };
  expect(await scaler.freeSlots({ ...ask, dryRun: true })).toMatchObject({
    ...answer,
    heldUntil: null,
  });
  const { json } = await stack.adminCli(
    'pool',
    'free',
    '2',
    '--below=50',
    '--id=outside',
    '--json',
  );
  expect(json).toMatchObject(answer);
  await eventually(async () => (await client.getJob(low.id)).state === 'suspended');
  expect(await scaler.freeSlots({ ...ask, holdSeconds: 1 })).toMatchObject({ alreadyFree: 1 });
  await low.finish();
  expect((await client.getJob(high.id)).preemptions).toBe(0);
  await high.finish();
  await eventually(async () => /outside has expired/.test((await decisions()).at(-1).reason));
});

test("logs a hook's failure, and keeps asking until the board is off", async () => {
  for (const action of ['add', 'remove']) writeFileSync(scratch(`fail-${action}`), '');
  await scaler.setPool('broken', { provider: 'rack', minBoards: 1, maxBoards: 1 });
  await eventually(
    async () => (await actions('broken')).filter((one) => one === 'fail').length > 1,
  );
  expect((await logged('broken', 'fail')).reason).toMatch(/status 1: the power strip is not/);
  await expect(scaler.deletePool('broken')).rejects.toThrow(/still has boards/);
  await scaler.setPool('broken', { minBoards: 0, maxBoards: 0 });
  for (const action of ['add', 'remove']) rmSync(scratch(`fail-${action}`));
  await emptied('broken');
  // It may power board-1 too, but that one is on already, and so is not the autoscaler's.
  expect([...new Set(calls())]).toEqual(['add rack-1', 'remove rack-1']);
});

test('grows a pool from zero, for a design that was pushed while it had no board', async () => {
  await scaler.setPool('near', { provider: 'other', maxBoards: 1, scaleUpAfterSeconds: 0 });
  await client.pushDesign('late', lfsr.package);
  await stack.admin.boards.cordon('board-1');
  const job = await client.run({ design: 'late', steps: lfsr.steps({ count: 5000 }) });
  expect(job.results).toEqual(lfsr.expected({ count: 5000 }));
  expect((await logged('near', 'add')).reason).toMatch(/^1 job waiting/);
});

test('carries on after it is killed in mid-action, and leaves no agent behind', async () => {
  await scaler.setPool('near', { provider: 'other', minBoards: 1, maxBoards: 1 });
  const first = await logged('near', 'ready');
  const [agent] = localAgents();
  writeFileSync(scratch('calls'), '');
  writeFileSync(scratch('stall'), '');
  await scaler.setPool('far', {
    provider: 'rack',
    minBoards: 1,
    maxBoards: 1,
    boardTimeoutSeconds: 1,
  });
  await eventually(() => calls()[0]);
  process.kill(controlPlane(), 'SIGKILL');
  rmSync(scratch('stall'));
  await eventually(() => commandOf(agent.pid) === '');

  expect((await logged('far', 'give-up')).reason).toBe('it did not come online within 1 s');
  await logged('far', 'stop');
  await scaler.setPool('far', { minBoards: 0, maxBoards: 0 });
  expect(calls().slice(0, 3)).toEqual(['add rack-1', 'add rack-1', 'remove rack-1']);
  await statusOnce(
    'near',
    ({ managedBoards: [one, ...more] }) =>
      more.length === 0 && one?.state === 'ready' && one.name !== first.board,
  );
  expect(localAgents()).toHaveLength(1);
}, 120_000);

test('sets only what is given, and shows it on the command line', async () => {
  await stack.adminCli('pool', 'set', 'lab', '--headroom', '3', '--cooldown', '0', '--dry-run');
  const { json } = await stack.adminCli('pool', 'set', 'lab', '--headroom-priority=7', '--json');
  expect(json.settings).toMatchObject({ headroomSlots: 3, cooldownSeconds: 0, dryRun: true });
  expect((await stack.adminCli('pool', 'list')).stdout).toMatch(
    /^lab .* 3 for priority 7\+ +dry-run$/m,
  );
  expect((await stack.adminCli('pool', 'decisions', 'lab')).stdout).toMatch(
    /set +- +headroomPriority = 7\n$/,
  );
  expect((await tenantCli('pool', 'list')).code).toBe(5);
});

test.each([
  [
    'a program as a provider',
    () => scaler.setPool('x', { provider: '/bin/true' }),
    /no provider .* has: local, other, rack/,
  ],
  ['boards without a provider', () => scaler.setPool('x', { maxBoards: 1 }), /needs a provider/],
  ['a minimum above the maximum', () => scaler.setPool('x', { minBoards: 1 }), /above the maximum/],
  ['a negative count', () => scaler.setPool('x', { maxBoards: -1 }), /maxBoards must be/],
  [
    'a time that is no number',
    () => scaler.setPool('x', { cooldownSeconds: NaN }),
    /cooldownSeconds must be/,
  ],
  ['an unknown pool', () => scaler.getPool('x'), /no settings/],
  [
    'slots in an unknown pool',
    () => scaler.freeSlots({ slots: 1, belowPriority: 1, pool: 'x' }),
    /no board is in/,
  ],
])('refuses %s', (_, call, message) => expect(call()).rejects.toThrow(message));

test('stops its local agents when it stops', async () => {
  const agents = localAgents();
  expect([agents.length, await stack.stop()]).toEqual([1, 0]);
  expect(commandOf(agents[0].pid)).toBe('');
});
