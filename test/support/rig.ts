import { lfsr } from '#examples';
import { doubleRuns } from '../../chaos/checks.js';
import { CLOCK_HZ } from '../../chaos/rig/board.js';
import { Rig } from '../../chaos/rig/rig.js';
import { until } from '../../chaos/rig/until.js';

export { until };
export const WAIT = { timeoutMs: 60_000 };

/** One rig for the enclosing suite. Each test begins with every link sound and every slot free. */
export function rigForSuite({ boards, replicas = 1, settings = {} }) {
  const rig = new Rig({
    replicas,
    boards: boards.map((slots, index) => ({ name: 'abc'[index], slots, tapped: true })),
    settings: {
      HOTSEAT_LEASE_SECONDS: '3',
      HOTSEAT_CHECKPOINT_SECONDS: '0',
      HOTSEAT_MIN_RUN_SECONDS: '0.1',
      ...settings,
    },
  });
  beforeAll(() => rig.start());
  beforeEach(async () => {
    for (const board of rig.boards) {
      board.tap.rules.clear();
      board.tap.exchanges.length = 0;
      board.orders.mend();
      board.reports.mend();
    }
    await rig.allFree();
  });
  afterAll(() => rig.stop({ keepLogs: !!process.env.HOTSEAT_KEEP_LOGS }));
  return rig;
}

let seeds = 0;

/** Submits an LFSR job that needs this many seconds of its clock. */
export async function submit(client, seconds, spec = {}) {
  const params = { count: Math.round(seconds * CLOCK_HZ), seed: 0x1234567 + seeds++ };
  const { id } = await client.submit({ design: 'lfsr', steps: lfsr.steps(params), ...spec });
  return { id, client, expected: lfsr.expected(params) };
}

/** Waits for the job, checks its result and that it never ran in two places, and returns it. */
export async function expectRight(rig, { id, client, expected }) {
  const job = await client.wait(id, WAIT);
  expect(job).toMatchObject({ state: 'succeeded', results: expected });
  await until('the trace to be written', () => staysOf(rig, id).some(({ ran }) => ran));
  expect(doubleRuns(staysOf(rig, id), [id])).toEqual([]);
  return job;
}

/** A session whose LFSR is part of the way through. `finish` checks its result and closes it. */
export async function halfDone(client, spec = {}, params = { count: 2000, seed: 77 + seeds++ }) {
  const steps = lfsr.steps(params);
  const session = await client.openSession({ design: 'lfsr', ...spec }, WAIT);
  await session.call([...steps.filter((step) => step.write), { run: { cycles: 1000 } }], WAIT);
  async function finish() {
    const rest = steps.filter((step) => !step.write);
    expect(await session.call(rest, WAIT)).toEqual(lfsr.expected(params));
    return session.close();
  }
  return { id: session.id, session, finish };
}

export const staysOf = (rig, ...ids) => rig.stays().filter(({ jobId }) => ids.includes(jobId));

export const inState = ({ client, id }, state) =>
  until(`the job to be ${state}`, async () => {
    const job = await client.getJob(id);
    return job.state === state && job;
  });

export const kindsOf = async (rig, id) =>
  (
    await rig.postgres.query('SELECT kind FROM events WHERE "jobId" = $1 ORDER BY sequence', [id])
  ).map(({ kind }) => kind);
