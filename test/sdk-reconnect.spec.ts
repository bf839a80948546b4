import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { RpcServer, TenantServiceDefinition, wire } from '#protocol';
import { HotseatClient, HotseatError } from '#sdk';

const job = { id: 'j', state: wire.JobState.RUNNING, submittedAt: new Date() };
const spec = { design: 'd', steps: [{ run: { cycles: 1 } }] };
const refuse = (code, message) => Promise.reject(new HotseatError(code, message));
const teardown = [];
afterEach(() => Promise.all(teardown.splice(0).map((undo) => undo())));

/** A scripted server behind a link that can be cut, or frozen with its sockets left open. */
async function serve(script) {
  const methods = Object.keys(TenantServiceDefinition.methods);
  const server = new RpcServer(['tenant.proto'], (error) => error).add(TenantServiceDefinition, {
    ...Object.fromEntries(methods.map((method) => [method, async () => ({ job })])),
    ...script,
  });
  const [host, port] = (await server.listen('127.0.0.1:0')).split(':');
  const sockets = [];
  let frozen = false;
  const link = createServer((near) => {
    const far = connect(Number(port), host);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.push(from);
      from.on('error', () => undefined).on('data', (data) => frozen || to.write(data));
    }
  }).listen(0, host);
  await once(link, 'listening');
  const cut = () => sockets.splice(0).forEach((socket) => socket.destroy());
  const stop = () => (link.close(), cut());
  teardown.push(() => (stop(), server.close()));
  return { url: `${host}:${link.address().port}`, cut, stop, freeze: () => (frozen = true) };
}

function clientOf(servers, options = {}) {
  const url = servers.map((server) => server.url).join();
  const client = new HotseatClient({ url, token: 't', ...options });
  teardown.push(() => client.close());
  return client;
}

const named = (name) => serve({ getJob: async () => ({ job: { ...job, name } }) });

test('a submission whose answer is lost is sent again with the same key', async () => {
  const keys = [];
  const server = await serve({
    async submitJob({ idempotencyKey }) {
      if (keys.push(idempotencyKey) === 2) server.cut();
      return { job };
    },
  });
  const client = clientOf([server]);
  await client.submit(spec);
  await client.submit(spec);
  expect(keys).toEqual([expect.stringMatching(/./), keys[1], keys[1]]);
  expect(keys[0]).not.toBe(keys[1]);
});

test.each(['stop', 'freeze'])('calls move to the next address after a %s', async (fault) => {
  const servers = await Promise.all(['a', 'b', 'c'].map(named));
  servers[0][fault]();
  const client = clientOf(servers, { silenceMs: 1500 });
  const first = (await client.getJob('j')).name;
  servers[first === 'b' ? 1 : 2][fault]();
  expect([first, (await client.getJob('j')).name].sort()).toEqual(['b', 'c']);
});

test('a frozen server is reported, but one that is only slow to answer is waited for', async () => {
  const server = await serve({ getJob: () => sleep(2000, { job }) });
  const client = clientOf([server], { silenceMs: 1500, reconnectMs: 0 });
  expect((await client.getJob('j')).id).toBe('j');
  server.freeze();
  await expect(client.getJob('j')).rejects.toMatchObject({
    code: 'unavailable',
    message: expect.stringContaining('has not answered for 1.5 s'),
  });
});

test('when no address answers, the error names each', async () => {
  const servers = await Promise.all(['a', 'b'].map(named));
  for (const server of servers) server.stop();
  const { code, message } = await clientOf(servers)
    .getJob('j')
    .catch((error) => error);
  expect(code).toBe('unavailable');
  for (const { url } of servers) expect(message).toContain(url);
});

test('an event stream that is cut goes on from its cursor', async () => {
  const server = await serve({
    async *watchJob({ after }, { signal }) {
      const state = after === 2 ? wire.JobState.SUCCEEDED : job.state;
      yield { event: { sequence: after + 1, state, at: new Date() } };
      if (!signal.aborted) await once(signal, 'abort');
    },
  });
  const seen = [];
  for await (const { sequence } of clientOf([server]).events('j')) {
    seen.push(sequence);
    server.cut();
  }
  expect(seen).toEqual([1, 2, 3]);
});

test('the rate limit is waited out, and other limits are not', async () => {
  const calls = { migrate: 0, submit: 0 };
  const server = await serve({
    migrateJob: async () =>
      ++calls.migrate < 3 ? refuse('rate-limited', 'over 5 calls a second') : { job },
    submitJob: () => (calls.submit++, refuse('limit-exceeded', 'too many queued jobs')),
  });
  const client = clientOf([server]);
  await client.migrate('j');
  await expect(client.submit(spec)).rejects.toMatchObject({ code: 'limit-exceeded' });
  expect(calls).toEqual({ migrate: 3, submit: 1 });
});

test('a session hears of each rollback once, and calls made before it heard are not run', async () => {
  const ran = [];
  const server = await serve({
    async callSession({ rollbacks, steps }) {
      if (rollbacks < 2) return refuse('rolled-back', 'it lost work');
      ran.push(steps[0].run.cycles);
      return {};
    },
  });
  const client = clientOf([server]);
  const session = client.session('j');
  const outcome = (cycles) =>
    session.run(cycles).then(
      () => 'ran',
      ({ code }) => code,
    );
  expect(await Promise.all([outcome(1), outcome(2)])).toEqual(['rolled-back', 'refused']);
  expect([await outcome(3), await outcome(4)]).toEqual(['rolled-back', 'ran']);
  await client.session('j', { rollbacks: session.rollbacks }).run(5);
  expect(ran).toEqual([4, 5]);
});
