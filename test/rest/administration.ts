import { parse } from 'csv-parse/sync';
import { sql } from '../support/postgres.js';
import { restClient } from '../support/rest.js';

export function administrationSuite(world) {
  test('cordons, drains and removes boards', async () => {
    const { admin, settings } = world;
    expect(await admin.post('/boards/board-1/cordon')).toMatchObject({
      cordoned: true,
      drainBy: null,
    });
    const drained = await admin.post('/boards/board-1/drain', { deadlineSeconds: 600 });
    expect((Date.parse(drained.drainBy) - Date.now()) / 1000).toBeCloseTo(600, -2);
    expect(await admin.post('/boards/board-1/uncordon')).toMatchObject({ cordoned: false });
    expect((await admin.send('DELETE', '/boards/board-1')).json.code).toBe('refused');

    await sql(
      settings.DATABASE_URL,
      `INSERT INTO boards SELECT (jsonb_populate_record(b, '{"name": "gone", "online": false}')).*
       FROM boards b WHERE name = 'board-1'`,
    );
    expect((await admin.get('/overview')).boards).toMatchObject({ total: 3, offline: 1 });
    await admin.delete('/boards/gone');
    expect((await admin.all('/boards', 1)).map(({ name }) => name)).toEqual(['board-1', 'board-2']);
    expect((await admin.all('/slots', 4)).map(({ name }) => name).join('')).toBe('s0s1s2s0s1s2');
  });

  test('draws slots of one signature on columns of the same kinds', async () => {
    const { shellDigest } = await world.admin.get('/boards/board-1');
    const { part, rows, slots } = await world.admin.get(`/shells/${shellDigest}`);
    const kinds = slots.map(({ columns }) =>
      columns.map(({ row, column }) => rows[row].columns[column].kind),
    );
    expect([part, kinds.length, kinds[1]]).toEqual(['hsv1', 3, kinds[0]]);
    expect(kinds[0]).toContain('bram');
  });

  test('edits a quota, unsets with null, and audits both as gRPC does', async () => {
    const { admin, bob } = world;
    await admin.patch('/tenants/bob', { quota: { maxSlots: 2, weight: 3 } });
    expect((await bob.get('/tenants/bob')).quota).toMatchObject({ maxSlots: 2, weight: 3 });
    const { quota } = await admin.patch('/tenants/bob', { quota: { maxSlots: null } });
    expect(quota).toMatchObject({ maxSlots: null, weight: 3 });
    expect((await admin.all('/tenants', 1)).map(({ name }) => name)).toEqual(['alice', 'bob']);
    expect((await admin.get('/audit?action=UpdateTenant')).items).toMatchObject([
      { actor: 'admin', object: 'bob', detail: 'unset=maxSlots', outcome: 'ok' },
      { object: 'bob', detail: 'weight=3 maxSlots=2' },
    ]);
  });

  test('issues and revokes a token, and shows its secret only once', async () => {
    const { admin, stack } = world;
    const label = '=<b>"ci"</b>';
    const { info, token } = await admin.post('/tokens', { role: 'tenant', holder: 'bob', label });
    const holder = restClient(stack.http, token);
    expect(await holder.get('/identity')).toEqual({
      ...{ role: 'tenant', holder: 'bob', tokenId: info.id, label, expiresAt: null },
    });
    await admin.delete(`/tokens/${info.id}`);
    const refused = await holder.send('GET', '/identity');
    expect([refused.status, refused.headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
    expect((await admin.get('/tokens?holder=bob')).items).toHaveLength(1);
    const { items } = await admin.get('/tokens?holder=bob&includeEnded=true');
    expect(items[1]).toMatchObject({ id: info.id, revokedAt: expect.any(String) });
    expect(JSON.stringify([items, await admin.get('/audit')])).not.toContain(token);
  });

  test('sets priority classes and pools, and frees slots', async () => {
    const { admin, alice } = world;
    await admin.put('/priority-classes/urgent', { priority: 90 });
    expect((await alice.get('/priority-classes')).items).toContainEqual({
      name: 'urgent',
      priority: 90,
    });
    await admin.delete('/priority-classes/urgent');

    await admin.patch('/pools/spare', { settings: { cooldownSeconds: 7, provider: null } });
    const pool = { name: 'spare', settings: { cooldownSeconds: 7, provider: null } };
    expect(await admin.get('/pools/spare')).toMatchObject(pool);
    expect((await admin.get('/pools')).items).toMatchObject([pool]);
    await admin.delete('/pools/spare');
    const { items } = await admin.get('/autoscaler/decisions?pool=spare');
    expect(items).toMatchObject([{ action: 'delete', board: null }, { action: 'set' }]);
    expect(await admin.post('/autoscaler/free-slots', { slots: 8, dryRun: true })).toMatchObject({
      ...{ alreadyFree: 6, shortfall: 2, heldUntil: null },
    });
  });

  test('exports usage as CSV in which a formula stays text', async () => {
    const { admin, bob, settings } = world;
    // The API refuses such names, so they go straight into the table.
    const names = ['=SUM(1,2)', '+1', '-1', '@a', 'say "hi",\nthen'];
    await sql(
      settings.DATABASE_URL,
      `WITH made AS (INSERT INTO tenants (id, name) SELECT gen_random_uuid(), unnest($1::text[]) RETURNING id)
       INSERT INTO usage SELECT id, '2020-01-01T05:00Z', 1500 FROM made`,
      [names],
    );
    const period = 'from=2020-01-01T00:00:00Z&to=2020-01-02T00:00:00%2B01:00';
    const { bytes, headers } = await admin.send('GET', `/usage.csv?${period}`);
    expect(headers.get('content-disposition')).toMatch(/^attachment; filename="?usage.csv/);
    const rows = parse(bytes, { columns: true });
    expect(rows.map(({ tenant }) => tenant).sort()).toEqual(
      ["'=SUM(1,2)", "'+1", "'-1", "'@a", names[4]].sort(),
    );
    expect(rows[0]).toMatchObject({ hour: '2020-01-01T05:00:00.000Z', slotSeconds: '1.5' });
    expect((await admin.get(`/usage?${period}`)).items).toContainEqual({
      tenant: '+1',
      slotSeconds: 1.5,
    });
    expect((await bob.get(`/usage?${period}`)).items).toEqual([{ tenant: 'bob', slotSeconds: 0 }]);
  });

  test.each(['/jobs', '/nowhere'])(
    'keeps the answer to %s out of caches and frames',
    async (path) => {
      expect(Object.fromEntries((await world.admin.send('GET', path)).headers)).toMatchObject({
        'cache-control': 'no-store',
        'x-content-type-options': 'nosniff',
        'content-security-policy': "default-src 'none';frame-ancestors 'none'",
      });
    },
  );
}
