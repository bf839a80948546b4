import { decodeSnapshotExport } from '#context';
import { lfsr } from '#examples';
import { eventually } from '../support/stack.js';

export const FOR_EVER = { design: 'lfsr', steps: [{ run: { cycles: 1e12 } }] };
export const BRIEF = { design: 'lfsr', steps: [{ run: { cycles: 10 } }] };

export const jobOnce = (rest, id, test) =>
  eventually(async () => {
    const job = await rest.get(`/jobs/${id}`);
    return test(job) && job;
  });
export const inState = (rest, id, state) => jobOnce(rest, id, (job) => job.state === state);

const idsOf = (items) => items.map(({ id }) => id);

export function jobsSuite(world) {
  test('follows a job that is suspended, resumed and moved, in every view of it', async () => {
    const { alice, bob, admin } = world;
    const { id } = await alice.post('/jobs', { ...FOR_EVER, name: 'rover' });
    const { board, slot } = await inState(alice, id, 'running');
    const away = board === 'board-1' ? 'board-2' : 'board-1';
    const occupant = { board, name: slot, jobId: id, jobName: 'rover', tenant: 'alice' };
    expect((await admin.get('/slots?state=running')).items).toMatchObject([occupant]);
    expect((await admin.get(`/boards/${board}`)).slots).toContainEqual(
      expect.objectContaining(occupant),
    );
    expect(await admin.get('/overview')).toMatchObject({
      boards: { total: 2, online: 2, offline: 0, cordoned: 0 },
      slots: { running: 1, free: 5 },
      jobs: { running: 1, queued: 0 },
    });
    expect(await bob.get('/overview')).toMatchObject({ boards: null, jobs: { running: 0 } });

    // Its load is over, so only the run reaches into this period.
    const { to: now } = await alice.get('/timeline');
    const lately = await alice.get(`/timeline?from=${now}`);
    expect(lately.segments).toMatchObject([{ kind: 'run', jobId: id, board, slot, to: null }]);

    expect(await alice.post(`/jobs/${id}/suspend`)).toMatchObject({ held: true });
    await inState(alice, id, 'suspended');
    await alice.post(`/jobs/${id}/migrate`, { board: away });
    await jobOnce(alice, id, (job) => job.state === 'running' && job.board === away);
    expect(await alice.post(`/jobs/${id}/resume`)).toMatchObject({ held: false });
    const ended = await admin.post(`/jobs/${id}/cancel`);
    expect(ended).toMatchObject({ state: 'cancelled', reason: 'cancelled by an admin' });

    expect((await alice.all(`/jobs/${id}/events`, 3)).map(({ kind }) => kind).join(' ')).toBe(
      'submitted loading started held saving saved migrating restoring resumed cancelled',
    );
    const operations = await alice.all(`/jobs/${id}/operations`, 2);
    expect(operations.map(({ kind }) => kind)).toEqual(['load', 'save', 'restore', 'clear']);
    expect(operations[1].phases.length).toBeGreaterThan(1);

    const { segments, moves } = await admin.get('/timeline');
    expect(segments.map((it) => `${it.kind} ${it.board}`)).toEqual([
      ...['load', 'run', 'save'].map((kind) => `${kind} ${board}`),
      ...['restore', 'run', 'clear'].map((kind) => `${kind} ${away}`),
    ]);
    expect([segments[1].to, segments[4].to]).toEqual([segments[2].from, ended.finishedAt]);
    expect(moves).toEqual([
      {
        jobId: id,
        from: { board, slot, at: segments[2].to },
        to: { board: away, slot: ended.slot, at: segments[3].from },
      },
    ]);
    expect((await admin.get(`/timeline?board=${board}`)).segments).toEqual(segments.slice(0, 3));
    expect(await admin.get('/timeline?limit=1')).toMatchObject({
      truncated: true,
      segments: [{ kind: 'clear' }],
    });
    expect(await bob.get('/timeline')).toMatchObject({ segments: [], moves: [] });

    const [snapshot] = (await alice.get(`/jobs/${id}/snapshots`)).items;
    expect(snapshot).toMatchObject({ jobId: id, tenant: 'alice', board, slot });
    expect(await admin.get(`/snapshots/${snapshot.id}`)).toEqual(snapshot);
    const { bytes } = await alice.send('GET', `/snapshots/${snapshot.id}/content`);
    expect(decodeSnapshotExport(bytes, 'the download').job.name).toBe('rover');

    expect((await bob.get('/snapshots')).items).toEqual([]);
    for (const target of [
      ...['', '/events', '/operations', '/snapshots'].map((part) => `/jobs/${id}${part}`),
      ...['', '/content'].map((part) => `/snapshots/${snapshot.id}${part}`),
      ...['/jobs', '/designs', '/designs/lfsr', '/usage.csv'].map((it) => `${it}?tenant=alice`),
      '/tenants/alice',
    ]) {
      expect([target, (await bob.send('GET', target)).status]).toEqual([target, 404]);
    }
    expect((await bob.send('POST', `/jobs/${id}/cancel`)).status).toBe(404);
    expect((await admin.get(`/audit?object=${id}`)).items.map(({ action }) => action)).toEqual(
      expect.arrayContaining(['SubmitJob', 'SuspendJob', 'MigrateJob', 'ResumeJob', 'CancelJob']),
    );
  });

  test('keeps names as text, and searches for them as text', async () => {
    const { alice } = world;
    const names = [
      '<img src=x onerror=1>',
      "'; DROP TABLE jobs; --",
      '=1+1',
      '100%',
      'a_b',
      'a\\b',
    ];
    for (const name of [...names, 'aXb', '100 more']) await alice.post('/jobs', { ...BRIEF, name });
    const found = async (text) =>
      (await alice.get(`/jobs?search=${encodeURIComponent(text)}`)).items.map(({ name }) => name);
    for (const name of names) expect(await found(name)).toEqual([name]);
    expect([await found('%'), await found('_'), await found('AxB')]).toEqual([
      ['100%'],
      ['a_b'],
      ['aXb'],
    ]);
    const [{ id }] = (await alice.get('/jobs')).items;
    expect([await found(id), await found(id.slice(-8))]).toEqual([['100 more'], ['100 more']]);
  });

  test('answers normally while a job is being released', async () => {
    const { alice, admin } = world;
    await Promise.all(
      Array.from({ length: 8 }, async (_, at) => {
        const { id } = await alice.post('/jobs', at % 2 ? BRIEF : FOR_EVER);
        const cancel = () => alice.post(`/jobs/${id}/cancel`);
        let over = false;
        const release = (
          at % 2 ? inState(alice, id, 'succeeded') : inState(alice, id, 'running').then(cancel)
        ).finally(() => (over = true));
        const views = [`/jobs/${id}`, `/jobs/${id}/operations`, '/boards', '/timeline'];
        do await Promise.all([...views.map((view) => admin.get(view)), alice.client.getJob(id)]);
        while (!over);
        await release;
        expect((await alice.get(`/jobs/${id}`)).state).toBe(at % 2 ? 'succeeded' : 'cancelled');
      }),
    );
  });

  test('pages through each filter to the same jobs as filtering by hand', async () => {
    const { admin, bob } = world;
    await bob.client.pushDesign('other', lfsr.package);
    await inState(bob, (await bob.post('/jobs', { ...BRIEF, design: 'other' })).id, 'succeeded');
    await inState(bob, (await bob.post('/jobs', FOR_EVER)).id, 'running');
    const { items: jobs, nextPageToken } = await admin.get('/jobs');
    expect([jobs.length, nextPageToken]).toEqual([19, null]);
    expect(idsOf(jobs)).toEqual(idsOf(jobs).sort().reverse());
    const { board } = jobs[0];
    for (const [query, matches] of Object.entries({
      '': () => true,
      'tenant=alice': (job) => job.tenant === 'alice',
      'state=cancelled,running': (job) => /cancelled|running/.test(job.state),
      'state=queued&state=running': (job) => job.state === 'running',
      'design=other': (job) => job.design === 'other',
      [`board=${board}`]: (job) => job.board === board,
      [`board=${board}&state=running&design=lfsr`]: (job) => job === jobs[0],
      'design=lfsr&state=succeeded&tenant=alice': (job) =>
        job.state === 'succeeded' && job.tenant === 'alice',
    })) {
      const found = idsOf(await admin.all(`/jobs?${query}`, 3));
      expect([query, found]).toEqual([query, idsOf(jobs.filter(matches))]);
      expect(found).not.toEqual([]);
    }
    expect(idsOf(await bob.all('/jobs', 1))).toEqual(idsOf(jobs.slice(0, 2)));
  });

  test('lists designs with their legal slots', async () => {
    const { admin, alice } = world;
    await alice.client.pushDesign('spare', lfsr.package);
    const names = async (rest) =>
      (await rest.all('/designs', 1)).map(({ tenant, name }) => `${tenant}/${name}`);
    expect(await names(admin)).toEqual(expect.arrayContaining(['alice/spare', 'bob/lfsr']));
    const design = await admin.get('/designs/spare?tenant=alice');
    expect(design).toMatchObject({ preemptible: true, buried: [], legalSlotCount: 6 });
    expect(design.legalSlots).toMatchObject(
      ['s0', 's1', 's2'].map((slot) => ({
        ...{ slot, part: 'hsv1', boards: ['board-1', 'board-2'] },
        fit: design.builds.some((build) => build.slot === slot) ? 'native' : 'relocated',
      })),
    );
    await alice.delete('/designs/spare');
    expect(await names(alice)).toEqual(['alice/lfsr']);
  });
}
