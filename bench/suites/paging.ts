// The first page of jobs over REST, from a control plane with many stored and from one with few.
import pg from 'pg';
import { withPostgres } from '../fleet/servers.js';
import { startService } from '../fleet/service.js';
import type { Suite } from '../measurement.js';

const FEW = 10_000;
const MANY = 1_000_000;
const WARM_UP = 5;
const ROUNDS = 21;

/** Each matches as many jobs on the first page of both stores. */
const QUERIES = {
  unfiltered: '/jobs',
  'a rare state': '/jobs?state=failed',
  'unfinished states': '/jobs?state=queued,starting,running,saving,suspended',
  'a small tenant': '/jobs?tenant=small',
  'a large tenant and a rare state': '/jobs?tenant=large&state=failed',
  'a rare design': '/jobs?design=rare',
  'a rarely used board': '/jobs?board=idle',
  'a search that 1 in 10 match': '/jobs?search=nightly',
  'the overview': '/overview',
};
/** No index serves this one. */
const SCAN = '/jobs?search=no-such-name';

const SET_UP = `
  INSERT INTO tenants (id, name) SELECT md5(name)::uuid, name FROM unnest('{small,large}'::text[]) name;
  INSERT INTO designs (id, "tenantId", digest, preemptible, buried) SELECT id, id, name, true, '[]' FROM tenants;
  INSERT INTO shells VALUES ('shell', 'part', '');
  INSERT INTO boards (name, "shellDigest", readback, "instanceId", address, "orderSecret", version, pool, online, "lastSeenAt")
    VALUES ('idle', 'shell', true, '', '', '', '', 'default', false, now());
  INSERT INTO slots (id, "boardName", name, signature, "shellDigest", readback, "instanceId", state)
    SELECT 'idle/s' || n, 'idle', 's' || n, '', 'shell', true, '', 'offline' FROM generate_series(0, 2) n`;

/** The rare jobs are the oldest, which is the worst case for a list that starts at the newest. */
const JOBS = `
  INSERT INTO jobs (id, version, "tenantId", "designId", "designName", name, priority, session, state,
    held, "slotId", preemptions, "failedStarts", cycles, results, reason, "eventCount", "submittedAt", "finishedAt")
  SELECT (lpad(to_hex(n), 12, '0') || '70008000000000000000')::uuid, 0, owner, owner,
    CASE kind WHEN 1 THEN 'rare' ELSE 'design-' || n % 20 END,
    CASE n % 10 WHEN 0 THEN 'nightly-' ELSE 'job-' END || n, 0, false,
    CASE kind WHEN 2 THEN 'failed' WHEN 3 THEN 'suspended' ELSE 'succeeded' END::"JobState", kind = 3,
    CASE kind WHEN 4 THEN 'idle' ELSE 'board-' || n % 50 END || '/s' || n % 3,
    0, 0, 0, '{}', '', 0, now(), CASE WHEN kind <> 3 THEN now() END
  FROM generate_series(0, $1::int - 1) n, LATERAL (SELECT n / 200 AS kind) kinds,
    LATERAL (SELECT md5(CASE kind WHEN 0 THEN 'small' ELSE 'large' END)::uuid AS owner) owners`;

/** They are built again after the jobs are in, which is several times as quick. */
const INDEXES = `SELECT * FROM pg_indexes WHERE tablename = 'jobs' AND indexname <> 'jobs_pkey'`;

/** Returns the milliseconds that a request took. */
type Timer = (path: string) => Promise<number>;

async function fill(url: string, jobs: number): Promise<void> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    await client.query(SET_UP);
    // This skips the checks of foreign keys, which would take most of the time.
    await client.query('SET session_replication_role = replica');
    const { rows: indexes } = await client.query<Record<'indexname' | 'indexdef', string>>(INDEXES);
    for (const { indexname } of indexes) await client.query(`DROP INDEX "${indexname}"`);
    await client.query(JOBS, [jobs]);
    for (const { indexdef } of indexes) await client.query(indexdef);
    await client.query('VACUUM ANALYZE');
  } finally {
    await client.end();
  }
}

const withStore = (jobs: number, work: (time: Timer) => Promise<void>): Promise<void> =>
  withPostgres(async (url) => {
    const service = await startService({ DATABASE_URL: url });
    const headers = { authorization: `Bearer ${service.adminToken}` };
    try {
      await fill(url, jobs);
      await work(async (path) => {
        const began = performance.now();
        const response = await fetch(`${service.http}/api/v1${path}`, { headers });
        const { items } = (await response.json()) as { items?: unknown[] };
        const took = performance.now() - began;
        if (response.ok && (!items || items.length === (path === SCAN ? 0 : 100))) return took;
        throw new Error(`${path} answered ${response.status}, with ${items?.length} jobs`);
      });
    } finally {
      await service.stop();
    }
  });

/** The stores take turns, so that a busy spell slows both. */
async function medians(timers: Timer[], path: string, rounds: number): Promise<number[]> {
  const samples = timers.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [at, time] of timers.entries()) samples[at].push(await time(path));
  }
  return samples.map((all) => all.sort((a, b) => a - b)[rounds >> 1]);
}

export const run: Suite = async (report) => {
  await withStore(FEW, (few) =>
    withStore(MANY, async (many) => {
      const compare = async (what: string, path: string, rounds: number) => {
        const [value, baseline] = await medians([many, few], path, rounds);
        return {
          ...{ name: `first page with 1,000,000 jobs, ${what}`, unit: 'ms', value },
          baseline: { name: 'with 10,000', value: baseline },
        };
      };
      for (const [what, path] of Object.entries(QUERIES)) {
        await medians([many, few], path, WARM_UP);
        report({ ...(await compare(what, path, ROUNDS)), target: { atMost: 2 } });
      }
      report(await compare('a search that none match', SCAN, 3));
    }),
  );
  return undefined;
};
