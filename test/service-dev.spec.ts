import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { Redis } from 'ioredis';
import { lfsr, sorter } from '#examples';
import { hotseat, scratchFolder } from './support/cli.js';
import { describeWith } from './support/prerequisites.js';
import { childrenOf, commandOf, eventually, halves, startStack } from './support/stack.js';

const scratch = scratchFolder();
const board = scratch('board.yaml');
const testOnLinux = process.platform === 'linux' ? test : test.skip;
const params = { count: 5 };
const [begin, collect] = halves(sorter.steps(params));
let stack;

async function halfSorted(client) {
  await client.pushDesign('sorter', sorter.package);
  const session = await client.openSession({ design: 'sorter' });
  await session.call([...begin, { run: { cycles: 3000 } }]);
  return session;
}

async function listening() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

beforeAll(() => writeFileSync(board, 'shell: default\nslots: [s0]'));
afterAll(() => stack?.stop());

test('tokens, designs and a suspended job survive a restart', async () => {
  const options = { boards: [board], data: scratch('data') };
  stack = await startStack(options);
  const { adminToken } = stack;
  const { client, token } = await stack.tenant('alice');
  const { id } = await halfSorted(client);
  await client.suspend(id);

  const second = await hotseat(['dev', '--data', options.data, '--ports', 'auto']);
  expect([second.code, second.stderr]).toEqual([
    4,
    expect.stringContaining(`in use by process ${stack.pid}`),
  ]);
  expect([await stack.stop(), stack.log()]).toEqual([0, '']);

  stack = await startStack(options);
  expect(stack.adminToken).toBe(adminToken);
  const again = stack.connect(token).client;
  await again.resume(id);
  expect(await again.session(id).call(collect)).toEqual(sorter.expected(params));
  await again.session(id).close();
});

testOnLinux(
  'a session outlives a crash of the control plane, and no process outlives dev',
  async () => {
    stack ??= await startStack({ boards: [board] });
    const session = await halfSorted((await stack.tenant('bob')).client);
    process.kill(
      childrenOf(stack.pid).find(({ command }) => / serve/.test(command)).pid,
      'SIGKILL',
    );
    expect(await session.call(collect)).toEqual(sorter.expected(params));

    const children = childrenOf(stack.pid);
    expect(children.map(({ command }) => command).join()).toMatch(/postgres.* agent .* serve/s);
    await stack.stop('SIGKILL');
    await eventually(() => children.every(({ pid }) => commandOf(pid) === ''));
  },
);

test.each([
  ['shell: default\ndriver: { kind: emulator, clockHz: fast }', /bad.yaml, line 2/],
  ['shell: default\ndriver: { kind: emulator, switches: { nope: true } }', /bad.yaml.*nope/],
])('a bad board file fails before anything starts: %j', async (text, message) => {
  writeFileSync(scratch('bad.yaml'), text);
  const flags = ['--board', scratch('bad.yaml'), '--data', scratch('unused'), '--ports', 'auto'];
  const { code, stderr } = await hotseat(['dev', ...flags]);
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(existsSync(scratch('unused'))).toBe(false);
});

test('a data folder from a later release is refused', async () => {
  mkdirSync(scratch('later'));
  writeFileSync(scratch('later/dev.json'), '{"version": 2}');
  const { stderr } = await hotseat(['dev', '--data', scratch('later'), '--ports', 'auto']);
  expect(stderr).toMatch(/version 2.*Upgrade/);
});

test('a port that is in use fails in one line', async () => {
  const squatter = await listening();
  const { code, stdout, stderr } = await hotseat(['dev', '--json'], {
    ...{ DATABASE_URL: '', REDIS_URL: '', HOTSEAT_HTTP_LISTEN: '127.0.0.1:0' },
    HOTSEAT_GRPC_LISTEN: `127.0.0.1:${squatter.address().port}`,
  });
  squatter.close();
  expect([code, stdout]).toEqual([6, '']);
  expect(stderr).toMatch(/^hotseat: .*the port is in use.*\n$/);
});

describeWith(['redis-server'], 'with the queue in Redis', () => {
  let server, url;
  beforeAll(async () => {
    const probe = await listening();
    const { port } = probe.address();
    await once(probe.close(), 'close');
    server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''], {
      cwd: scratch(),
    });
    let said = '';
    server.stdout.on('data', (text) => (said += text));
    await eventually(() => said.includes('Ready to accept'));
    url = `redis://127.0.0.1:${port}`;
  });
  afterAll(async () => {
    await stack?.stop();
    server?.kill();
  });

  test('an urgent job preempts, and its victim still gives the right answer', async () => {
    await stack?.stop();
    stack = await startStack({ boards: [board], env: { REDIS_URL: url } });
    const { client } = await stack.tenant('alice');
    const victim = await halfSorted(client);
    await client.pushDesign('lfsr', lfsr.package);
    const urgent = await client.run({ design: 'lfsr', priority: 9, steps: lfsr.steps(params) });
    expect(urgent.results).toEqual(lfsr.expected(params));
    expect(await victim.call(collect)).toEqual(sorter.expected(params));
    expect((await victim.close()).preemptions).toBe(1);

    const redis = new Redis(url);
    const commands = await redis.info('commandstats');
    redis.disconnect();
    expect(commands).toMatch(/cmdstat_zadd/);
  });
});
