import { fork } from 'node:child_process';
import { once } from 'node:events';
import { HOTSEAT } from '../support/cli.js';
import { restClient } from '../support/rest.js';
import { eventually } from '../support/stack.js';
import { BRIEF } from './jobs.js';

const ofJobs = ({ events }) => events.filter(({ type }) => type === 'job');
const endOf = (stream, id) =>
  eventually(() => ofJobs(stream).some(({ jobId, kind }) => jobId === id && kind === 'succeeded'));

export function eventsSuite(world) {
  test('tells each subscriber what it may see, once and in order, on another replica too', async () => {
    const { admin, alice, bob, stack, settings } = world;
    const replica = fork(HOTSEAT, ['serve'], {
      execArgv: [],
      env: {
        ...settings,
        HOTSEAT_ADMIN_TOKEN: stack.adminToken,
        HOTSEAT_GRPC_LISTEN: '127.0.0.1:0',
        HOTSEAT_HTTP_LISTEN: '127.0.0.1:0',
        HOTSEAT_LOG: 'error',
      },
    });
    const exited = once(replica, 'exit');
    try {
      const [{ http }] = await Promise.race([once(replica, 'message'), exited]);
      const clients = [admin, alice, restClient(http, alice.token), bob];
      const streams = await Promise.all(clients.map((client) => client.follow()));
      const [everything, near, far, other] = streams;

      const { id } = await alice.post('/jobs', { ...BRIEF, name: 'line\n\ndata: break' });
      await Promise.all([everything, near, far].map((stream) => endOf(stream, id)));
      const own = await bob.post('/jobs', BRIEF);
      await endOf(other, own.id);
      await eventually(() => other.heartbeats > 0);
      await Promise.all(streams.map((stream) => stream.close()));

      const history = (await alice.get(`/jobs/${id}/events`)).items;
      const told = { name: 'job', tenant: 'alice', jobName: 'line\n\ndata: break' };
      for (const stream of [everything, near, far]) {
        expect(stream.events[0].type).toBe('refetch');
        expect(ofJobs(stream).filter(({ jobId }) => jobId === id)).toMatchObject(
          history.map((event) => ({ ...event, ...told })),
        );
      }
      expect(new Set(ofJobs(other).map(({ tenant }) => tenant))).toEqual(new Set(['bob']));
      const fleet = ({ events }) => events.filter(({ type }) => type === 'fleet');
      expect(fleet(everything).flatMap(({ boards }) => boards)).toContain(history.at(-1).board);
      expect([near, far, other].flatMap(fleet)).toEqual([]);
    } finally {
      replica.kill();
      await exited;
    }
  });

  test('ends a stream whose token is revoked', async () => {
    const { info, token } = await world.admin.post('/tokens', { role: 'admin' });
    const stream = await restClient(world.stack.http, token).follow();
    await world.admin.delete(`/tokens/${info.id}`);
    await expect(stream.ended).resolves.toBeUndefined();
  });

  test("limits a tenant's open streams, and frees those that close", async () => {
    const { bob } = world;
    const streams = await Promise.all(Array.from({ length: 100 }, () => bob.follow()));
    expect((await bob.send('GET', '/events')).json.code).toBe('limit-exceeded');
    await Promise.all(streams.map((stream) => stream.close()));
    await eventually(async () => (await bob.send('GET', '/events')).status === 200);
  });
}
