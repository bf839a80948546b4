import { spawn, spawnSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { decodeSnapshotExport, encodeSnapshotExport } from '#context';
import { lfsr, sorter } from '#examples';
import { compareStates } from '#sdk';
import { runSampleLoad } from '../apps/cli/src/dev/sample-load.js';
import { hotseat, HOTSEAT, scratchFolder } from './support/cli.js';
import { eventOfKind, eventually, halves, startStack } from './support/stack.js';

const PARAMS = { count: 5000, seed: 0x2545f491 };
const [BEGIN, COLLECT] = halves(lfsr.steps(PARAMS));
const FOR_EVER = { wait: { address: 0x00, mask: 0x8000_0000, equals: 0x8000_0000 } };
const hex = (value) => `0x${value.toString(16).padStart(8, '0')}`;

const file = scratchFolder();
let stack, ada, bob, source, early, late, exported;

async function saveOf({ client }, id) {
  await client.suspend(id);
  return (await client.snapshots.list({ jobId: id }))[0];
}

const valuesOf = ({ registers }) => Object.fromEntries(registers.map((r) => [r.name, r.value]));
const refusal = (promise) =>
  promise.then(
    () => 'accepted',
    ({ code, message }) => `${code}: ${message}`,
  );

beforeAll(async () => {
  stack = await startStack({
    env: { HOTSEAT_CLEAN_UP_SECONDS: '0.5', HOTSEAT_KEEP_JOBS_SECONDS: '4' },
  });
  [ada, bob] = await Promise.all([stack.tenant('ada'), stack.tenant('bob', { maxPriority: 10 })]);
  await ada.client.pushDesign('lfsr', lfsr.package);
  source = await ada.client.openSession({ design: 'lfsr', name: 'source', priority: 20 });
  await source.call([...BEGIN, { run: { cycles: 1000 } }]);
  early = await saveOf(ada, source.id);
  await ada.client.resume(source.id);
  await source.run(777);
  late = await saveOf(ada, source.id);
  exported = await ada.client.snapshots.export(early.id);
});
afterAll(() => stack?.stop());

describe('registers', () => {
  test("are what the Verilog holds, by the software's LFSR", async () => {
    const [before, after] = await Promise.all(
      [early, late].map(({ id }) => ada.client.snapshots.state(id)),
    );
    const done = PARAMS.count - Number(valuesOf(before)['steps_left[31:0]']);
    // The write that starts the circuit takes a few cycles of its own.
    expect(done - 1000).toBeGreaterThanOrEqual(-1);
    expect(done - 1000).toBeLessThan(5);
    for (const [state, count] of [
      [before, done],
      [after, done + 777],
    ]) {
      const { value, ones } = lfsr.expected({ ...PARAMS, count });
      expect(valuesOf(state)).toMatchObject({
        'value[31:0]': hex(value),
        'ones[31:0]': hex(ones),
        'steps_left[31:0]': hex(PARAMS.count - count),
        running: '0x1',
      });
    }
    expect(compareStates(before, after).map(({ name }) => name)).toEqual([
      'ones[31:0]',
      'steps_left[31:0]',
      'value[31:0]',
    ]);
  });

  test('the command filters a diff, and takes a job for its latest snapshot', async () => {
    const { json } = await ada.cli(
      'snapshot',
      'diff',
      early.id,
      source.id,
      '--filter',
      'STEPS',
      '--json',
    );
    expect(json).toHaveLength(1);
    expect(json[0].before - json[0].after).toBe(777);
  });
});

describe('a fork', () => {
  test('runs new steps from the saved state, and leaves its source alone', async () => {
    const fork = await ada.client.snapshots.fork(early.id, {
      steps: COLLECT,
      name: 'copy',
      priority: 3,
      held: true,
    });
    expect(fork).toMatchObject({
      state: 'suspended',
      held: true,
      name: 'copy',
      priority: 3,
      cycles: early.cycles,
    });
    expect(await ada.client.snapshots.list({ jobId: fork.id })).toMatchObject([{ board: null }]);
    await ada.client.resume(fork.id);
    expect((await ada.client.wait(fork.id)).results).toEqual(lfsr.expected(PARAMS));
    expect(await ada.client.getJob(source.id)).toMatchObject({
      state: 'suspended',
      cycles: late.cycles,
    });
  });

  test('goes on in the middle of its steps, with the results so far', async () => {
    const steps = [{ read: { address: 0x18, name: 'earlier' } }, ...COLLECT];
    const whole = decodeSnapshotExport(exported, 'export');
    const cursor = { position: 1, elapsed: 0, nextPoll: 0, results: [['earlier', 7]] };
    const progress = Buffer.from(JSON.stringify({ version: 1, job: cursor, answers: [] }));
    const midway = encodeSnapshotExport({
      ...whole,
      job: { ...whole.job, session: false, steps },
      snapshot: { ...whole.snapshot, progress },
    });
    const { id } = await ada.client.snapshots.import(midway);
    const job = await ada.client.wait(id);
    expect(job.results).toEqual({ earlier: 7, ...lfsr.expected(PARAMS) });
  });

  test('outlives the job that it came from', async () => {
    const endless = await ada.client.snapshots.fork(early.id, {
      steps: [{ read: { address: 0x10, name: 'count' } }, FOR_EVER],
    });
    await eventOfKind(ada.client, endless.id, 'resumed');
    const again = await ada.client.snapshots.fork((await saveOf(ada, endless.id)).id, {
      held: true,
    });
    await ada.client.cancel(endless.id);
    await eventually(async () => (await refusal(ada.client.getJob(endless.id))) !== 'accepted');
    const [kept] = await ada.client.snapshots.list({ jobId: again.id });
    const last = await ada.client.snapshots.fork(kept.id, { steps: COLLECT, held: true });
    const watch = spawn(process.execPath, [HOTSEAT, 'job', 'watch', last.id, '--json'], {
      env: {
        ...process.env,
        HOTSEAT_URL: stack.grpc,
        HOTSEAT_TOKEN: ada.token,
        HOTSEAT_CONTEXT: '',
      },
    });
    const lines = [];
    for await (const line of createInterface(watch.stdout)) {
      if (lines.push(JSON.parse(line)) === 1) await ada.client.resume(last.id);
    }
    expect(lines[0].message).toContain(`forked from job ${again.id}`);
    expect(lines.at(-1).results).toEqual(lfsr.expected(PARAMS));
  });

  test("another tenant's snapshot does not exist", async () => {
    const { snapshots } = bob.client;
    expect(await snapshots.list()).toEqual([]);
    for (const method of ['get', 'export', 'state', 'fork']) {
      expect(await refusal(snapshots[method](early.id))).toMatch(/^not-found/);
    }
    expect(await refusal(snapshots.list({ jobId: source.id }))).toMatch(/^not-found/);
  });
});

describe('an import', () => {
  const altered = (change) => {
    const whole = decodeSnapshotExport(exported, 'export');
    change(whole);
    return encodeSnapshotExport(whole);
  };
  const attempt = (bytes, options = {}) =>
    refusal(
      bob.client.snapshots.import(bytes, {
        fileName: 'run.hsx',
        priority: 1,
        held: true,
        ...options,
      }),
    );

  test('needs the design, and then gives the right answer for another tenant', async () => {
    expect(await attempt(exported)).toMatch(/^not-found: run.hsx is of design "lfsr"/);
    await bob.client.pushDesign('mine', lfsr.package);
    await ada.cli('snapshot', 'export', early.id, '-o', file('run.hsx'));
    expect(readFileSync(file('run.hsx')).equals(exported)).toBe(true);
    writeFileSync(file('job.json'), JSON.stringify({ design: 'mine', steps: COLLECT }));
    const words = ['--steps', file('job.json'), '--priority', '2', '--wait', '--json'];
    const { json } = await bob.cli('snapshot', 'import', file('run.hsx'), ...words);
    expect(json).toMatchObject({ tenant: 'bob', name: 'source', results: lfsr.expected(PARAMS) });
  });

  test('refuses a damaged, foreign or newer file by name', async () => {
    const at = (index, value) => Buffer.from(exported).fill(value, index, index + 1);
    const progress = (job) =>
      Buffer.from(
        JSON.stringify({
          version: 1,
          answers: [],
          job: { position: 0, elapsed: 0, nextPoll: 0, results: [], ...job },
        }),
      );
    for (const [bytes, expected] of [
      [new Uint8Array(), /^invalid-input: run.hsx .* empty/],
      [readFileSync(lfsr.package), /^invalid-input: run.hsx is not a Hotseat snapshot export/],
      [exported.subarray(0, -1), /^corrupt: run.hsx/],
      [at(20, 0), /^corrupt: run.hsx/],
      [at(4, 2), /^unsupported: run.hsx is a version 2/],
      [altered((x) => (x.design.digest = 'lfsr')), /^corrupt: run.hsx .*design.digest/],
      [altered((x) => (x.job.steps = [{ jump: {} }])), /^invalid-input: run.hsx .*steps/],
      [altered((x) => (x.snapshot.stateClass = 'a'.repeat(64))), /^refused: run.hsx fits no build/],
      [altered((x) => (x.snapshot.cycles = 2 ** 63)), /^corrupt: run.hsx .*cycle count/],
      [
        altered((x) => (x.snapshot.progress = progress({ position: 9 }))),
        /^corrupt: run.hsx .*progress/,
      ],
      [
        altered((x) => (x.snapshot.progress = progress({ results: [['\0', 1]] }))),
        /^corrupt: run.hsx .*progress/,
      ],
    ]) {
      expect(await attempt(bytes)).toMatch(expected);
    }
    await bob.client.pushDesign('sorter', sorter.package);
    expect(await attempt(exported, { design: 'sorter' })).toMatch(/fits no build of design sorter/);
  });

  test("is held to the tenant's limits", async () => {
    expect(await attempt(exported, { priority: undefined })).toMatch(/priority 20 is outside/);
    const fresh = altered((x) => (x.snapshot.cycles += 1));
    expect(await attempt(exported)).toBe('accepted');
    for (const [limit, expected] of [
      ['maxQueuedJobs', /^limit-exceeded: .*unfinished jobs/],
      ['maxUploadBytes', /^too-large/],
      ['maxStorageBytes', /^limit-exceeded: .*stor/i],
    ]) {
      await stack.admin.updateTenant('bob', { [limit]: 1 });
      expect(await attempt(fresh)).toMatch(expected);
      await stack.admin.updateTenant('bob', { [limit]: null });
    }
  });
});

test('a deleted design loses its name, and its jobs go on', async () => {
  await ada.client.deleteDesign('lfsr');
  expect(await ada.client.listDesigns()).toEqual([]);
  expect(await refusal(ada.client.deleteDesign('lfsr'))).toMatch(/^not-found/);
  await ada.client.resume(source.id);
  expect(await source.call(COLLECT)).toEqual(lfsr.expected(PARAMS));
});

test('slot list says whose job is in each slot', async () => {
  const { json } = await stack.adminCli('slot', 'list', '--json');
  expect(json).toHaveLength(6);
  expect(json.filter(({ jobId }) => jobId === source.id)).toMatchObject([
    { tenant: 'ada', jobName: 'source' },
  ]);
});

describe('a saved login', () => {
  const env = {
    XDG_CONFIG_HOME: file('config'),
    HOTSEAT_URL: '',
    HOTSEAT_TOKEN: '',
    HOTSEAT_CONTEXT: '',
    DATABASE_URL: '',
  };
  const saved = file('config/hotseat/contexts.yaml');
  const login = (input, ...words) =>
    spawnSync(process.execPath, [HOTSEAT, 'login', stack.grpc, ...words], {
      input,
      env: { ...process.env, ...env },
    }).status;

  test('is checked, kept private, and used', async () => {
    expect(login('not-a-token\n')).toBe(5);
    expect(login(`${ada.token}\r\n`, '--context', 'work')).toBe(0);
    expect(login(stack.adminToken)).toBe(0);
    expect(statSync(saved).mode & 0o777).toBe(0o600);
    expect((await hotseat(['whoami', '--json', '--context', 'work'], env)).json.holder).toBe('ada');
    expect(
      (await hotseat(['whoami', '--json'], { ...env, HOTSEAT_TOKEN: bob.token })).json.holder,
    ).toBe('bob');
  });

  test('never goes to another address', async () => {
    const alias = stack.grpc.replace('127.0.0.1', 'localhost');
    const { code, stderr } = await hotseat(['whoami'], { ...env, HOTSEAT_URL: alias });
    expect([code, stderr]).toEqual([5, expect.stringContaining('its token is not sent')]);
  });

  test('passes the doctor, until logout', async () => {
    const statuses = ({ json }) =>
      Object.fromEntries(json.map(({ check, status }) => [check, status]));
    const well = await hotseat(['doctor', '--json'], env);
    expect(statuses(well)).toMatchObject({
      node: 'ok',
      postgres: 'ok',
      yosys: 'ok',
      tls: 'ok',
      token: 'ok',
      boards: 'ok',
    });
    await hotseat(['logout'], env);
    expect(readFileSync(saved, 'utf8')).not.toContain(stack.adminToken);
    const ill = await hotseat(['doctor', '--json'], env);
    expect(statuses(ill)).toMatchObject({ server: 'ok', token: 'failed', boards: 'skipped' });
    expect([well.code, ill.code]).toEqual([0, 1]);
  });

  test('in a newer format is refused', async () => {
    writeFileSync(saved, 'version: 2\nsomething: new\n');
    expect((await hotseat(['context', 'list'], env)).stderr).toMatch(/version 2.*Upgrade/);
  });
});

test('the sample load saves and restores jobs, and leaves none behind', async () => {
  await stack.clear();
  const stopping = new AbortController();
  const complaints = [];
  const load = runSampleLoad({ ...stack, signal: stopping.signal }, (line) =>
    complaints.push(line),
  );
  const { client } = stack.connect(stack.adminToken);
  const live = () =>
    client.listJobs({ states: ['queued', 'starting', 'running', 'saving', 'suspended'] });
  await eventually(async () =>
    (await live()).some((job) => job.preemptions > 0 && job.state === 'running'),
  );
  expect((await live()).length).toBeLessThanOrEqual(8);
  stopping.abort();
  await load;
  await eventually(async () => (await live()).length === 0);
  expect(complaints).toEqual([]);
});
