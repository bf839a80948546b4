import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatBoardFile } from '#design';
import { startEmulator } from '#emulator';
import { resultsFromWire } from '#protocol';
import { boardFile, cleanups, ENDLESS, EXPECTED, failure } from './support/agent-orders.js';
import { openAgent, openFleet, ordersTo, STEPS } from './support/agent-orders.js';
import { HOTSEAT, scratchFolder } from './support/cli.js';
import { AGENT_TOKEN } from './support/fake-fleet.js';

const LEASE_MS = 600;
/** The example's job with no polling, so that a kill in its long middle is always provable. */
const UNPOLLED = STEPS.map((step) => ('wait' in step ? { run: { cycles: 200_100 } } : step));
const scratch = scratchFolder();
let folders = 0;

const nextReport = (fleet) => {
  const heard = fleet.reports.length;
  return fleet.until(() => fleet.reports[heard]);
};

describe('leases', () => {
  async function leased() {
    const board = await startEmulator({ ...boardFile.shell, clockHz: 100_000 });
    cleanups.push(() => board.close());
    const fleet = Object.assign(await openFleet(), { leaseMs: LEASE_MS });
    await openAgent(fleet.url, { board });
    /** Answers no report until the lease is over. Resolves with the function that ends this. */
    const lapse = async () => {
      fleet.reportFaults = Array(1000).fill('unavailable');
      await sleep(LEASE_MS + 50);
      return () => (fleet.reportFaults = []);
    };
    return { fleet, lapse, orders: ordersTo(fleet), cycles: (slot) => board.slot(slot).cycles() };
  }

  test('clocks stand still without one, and jobs and calls go on once it is renewed', async () => {
    const { fleet, lapse, orders, cycles } = await leased();
    await orders.load(1, { steps: STEPS });
    await orders.load(1, { slot: 's1', jobId: 'session', session: true });
    const renew = await lapse();
    const held = await cycles('s0');
    const call = orders.call('a', STEPS, { slot: 's1', jobId: 'session' });
    await sleep(150);
    expect([await cycles('s0'), await cycles('s1')]).toEqual([held, 0]);
    renew();
    const outcome = await fleet.outcomeOf('job');
    expect(outcome.cycles).toBeGreaterThan(held);
    expect([resultsFromWire(outcome.results), await call]).toEqual([EXPECTED, EXPECTED]);
  });

  test('a fence that comes with the renewal voids its job before one more cycle', async () => {
    const { fleet, lapse, orders, cycles } = await leased();
    await orders.load(1, { session: true });
    await orders.load(4, { slot: 's1', jobId: 'spared', steps: ENDLESS });
    const call = failure(orders.call('a', ENDLESS));
    const renew = await lapse();
    const held = [await cycles('s0'), await cycles('s1')];
    fleet.fences = { s0: 4, s1: 4 };
    renew();
    expect(await call).toBe('fenced');
    while ((await cycles('s1')) === held[1]) await sleep(10);
    const { slots } = await nextReport(fleet);
    expect(slots.slice(0, 2).map(({ jobId }) => jobId)).toEqual(['', 'spared']);
    expect(await cycles('s0')).toBe(held[0]);
    expect(await failure(orders.load(1, { session: true }))).toBe('fenced');
    expect(await failure(orders.clear(3))).toBe('fenced');
    expect(await failure(orders.clear(4))).toBe('no failure');
  });

  test('an agent is ready only with one, and does not wait it out for a lost reply', async () => {
    const fleet = Object.assign(await openFleet(), { leaseMs: 0 });
    fleet.reportFaults.push('unavailable');
    fleet.beforeReply = async () => (fleet.leaseMs = 1500);
    const warnings = [];
    const logger = { info: () => undefined, warn: (...said) => warnings.push(said.at(-1)) };
    await openAgent(fleet.url, { logger });
    expect(fleet.reports).toHaveLength(1);
    fleet.beforeReply = () => fleet.reports.length === 2 && new Promise(() => undefined);
    await fleet.until(() => fleet.reports.length === 5);
    expect(warnings).toEqual(Array(2).fill('waiting for the control plane'));
  });
});

describe('an agent with a state folder', () => {
  async function site(settings) {
    const fleet = Object.assign(await openFleet({ intervalMs: 50 }), settings);
    const at = (name) => scratch(String(id), name);
    const id = ++folders;
    mkdirSync(at(''));
    const boardPid = () => Number(readFileSync(at('state/board.pid'), 'utf8'));
    cleanups.push(() => existsSync(at('state/board.sock')) && killIfAlive(boardPid()));

    function launch(clockHz = 50_000) {
      const driver = { ...boardFile.driver, clockHz };
      writeFileSync(at('board.yaml'), formatBoardFile({ ...boardFile, driver }));
      const args = ['agent', '--board', at('board.yaml'), '--state', at('state'), '--pool', 'lab'];
      const own = { HOTSEAT_URL: fleet.url, HOTSEAT_TOKEN: AGENT_TOKEN };
      const env = { ...process.env, ...own, HOTSEAT_TRACE_CLOCKS: at('trace') };
      const child = fork(HOTSEAT, args, { env, silent: true, execArgv: [] });
      const ended = Promise.all([once(child, 'exit'), text(child.stderr)]).then(
        ([[code], stderr]) => ({ code, stderr }),
      );
      const kill = (signal = 'SIGKILL') => (child.kill(signal), ended);
      cleanups.push(kill);
      return { child, ended, kill };
    }
    async function start(clockHz) {
      const agent = launch(clockHz);
      const failed = agent.ended.then(({ stderr }) => Promise.reject(new Error(stderr)));
      await Promise.race([once(agent.child, 'message'), failed]);
      return { ...agent, orders: ordersTo(fleet) };
    }
    const trace = () => readFileSync(at('trace'), 'utf8').trim().split('\n').map(JSON.parse);
    const instances = () => new Set(fleet.registrations.map(({ instanceId }) => instanceId)).size;
    return { fleet, at, launch, start, boardPid, trace, instances };
  }

  function killIfAlive(pid) {
    try {
      process.kill(pid, 'SIGTERM');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }

  test('adopts a running job, a call, an unconfirmed snapshot and an unheard outcome', async () => {
    const { fleet, at, start, instances } = await site();
    const first = await start();
    const session = { slot: 's1', jobId: 'session' };
    const saving = { slot: 's2', jobId: 'saved' };
    await first.orders.load(1, { ...saving, steps: UNPOLLED });
    const from = await first.orders.save(2, saving);
    await first.orders.load(1, { ...session, session: true });
    const cut = failure(first.orders.call('a', UNPOLLED, session));
    await first.orders.load(7, { steps: UNPOLLED });
    const checkpoint = await first.orders.save(8, { keepRunning: true });
    const inLongRun = (file) => /"intent":\d{5,}}\n$/.test(readFileSync(at(file), 'utf8'));
    while (!['state/slot-0.journal', 'state/slot-1.journal'].every(inLongRun)) await sleep(10);
    await first.kill();
    expect(await cut).toBe('unavailable');
    const modes = readdirSync(at('state')).map((name) => statSync(at(`state/${name}`)).mode);
    expect(new Set(modes.map((mode) => mode & 0o777))).toEqual(new Set([0o600]));

    const second = await start();
    expect(await failure(second.orders.clear(6))).toBe('fenced');
    expect(await second.orders.save(8, { keepRunning: true })).toEqual(checkpoint);
    expect(await second.orders.save(2, saving)).toEqual(from);
    expect(await second.orders.load(1, { ...session, session: true })).toEqual({ phases: [] });
    expect(await second.orders.call('a', [], { ...session, loadEpoch: 1 })).toEqual(EXPECTED);
    const outcome = await fleet.outcomeOf('job');
    expect(resultsFromWire(outcome.results)).toEqual(EXPECTED);

    fleet.reportFaults = Array(1000).fill('unavailable');
    await second.orders.load(9, { jobId: 'unheard', steps: [{ run: { cycles: 5 } }] });
    while (!readFileSync(at('state/slot-0.json'), 'utf8').includes('outcome')) await sleep(10);
    await second.kill();
    fleet.reportFaults = [];
    const third = await start();
    expect((await fleet.outcomeOf('unheard')).cycles).toBe(5);
    expect(await third.orders.call('a', [], session)).toEqual(EXPECTED);
    expect([instances(), fleet.registrations[2].pool]).toEqual([1, 'lab']);

    expect((await third.kill('SIGTERM')).code).toBe(0);
    expect(readdirSync(at('state'))).toEqual([]);
    await openAgent(fleet.url);
    await ordersTo(fleet).load(1, { ...saving, steps: UNPOLLED, from });
    expect(await fleet.outcomeOf('saved')).toEqual(outcome);
  }, 60_000);

  test('gives up a job that it was loading, and takes the order again', async () => {
    const { fleet, start, instances } = await site();
    const first = await start(Infinity);
    fleet.beforeFetch = () => first.kill();
    expect(await failure(first.orders.load(3, { steps: STEPS }))).toBe('unavailable');
    fleet.beforeFetch = () => undefined;
    const { orders } = await start(Infinity);
    expect((await nextReport(fleet)).slots[0]).toEqual({ slot: 's0', epoch: 3, jobId: '' });
    await orders.load(3, { steps: STEPS });
    expect(resultsFromWire((await fleet.outcomeOf('job')).results)).toEqual(EXPECTED);
    expect(instances()).toBe(1);
  }, 30_000);

  test.each([
    ['the agent', ({ child }) => child.pid],
    ['the board', (_, boardPid) => boardPid()],
  ])(
    'runs no cycle past the lease when %s is frozen',
    async (_, pidOf) => {
      const { fleet, start, boardPid, trace } = await site({ leaseMs: LEASE_MS });
      const agent = await start();
      await agent.orders.load(1, { steps: ENDLESS });
      while (trace().length < 2) await sleep(20);
      const pid = pidOf(agent, boardPid);
      process.kill(pid, 'SIGSTOP');
      const frozenAt = Date.now();
      await sleep(LEASE_MS + 200);
      fleet.fences = { s0: 2 };
      process.kill(pid, 'SIGCONT');
      while ((await nextReport(fleet)).slots[0].jobId !== '');
      await agent.kill('SIGTERM');
      const [load, ...stretches] = trace();
      expect(load).toEqual({ slot: 's0', jobId: 'job', epoch: 1, at: expect.any(Number) });
      expect(stretches[0].from).toBeGreaterThanOrEqual(load.at);
      expect(stretches.at(-1).to).toBeLessThanOrEqual(frozenAt + LEASE_MS);
    },
    30_000,
  );

  test('keeps others out, and is a new instance once its board has died or changed', async () => {
    const { fleet, at, launch, start, boardPid, instances } = await site();
    const failing = (code, message) => ({ code, stderr: expect.stringContaining(message) });
    const first = await start();
    expect(await launch().ended).toEqual(failing(4, 'another agent is using'));
    await first.orders.load(1, { steps: ENDLESS });
    process.kill(boardPid(), 'SIGKILL');
    expect(await first.ended).toEqual(failing(6, "the emulator's process died"));
    expect(fleet.reports.filter(({ leaving, slots }) => leaving || slots[0].outcome)).toEqual([]);

    const second = await start();
    await second.orders.load(1, { steps: ENDLESS });
    await second.kill();
    const identity = readFileSync(at('state/agent.json'), 'utf8');
    writeFileSync(at('state/agent.json'), identity.replace('"version":1', '"version":2'));
    expect(await launch().ended).toEqual(failing(2, 'Upgrade Hotseat'));
    writeFileSync(at('state/agent.json'), identity);
    await start(60_000);
    expect((await nextReport(fleet)).slots[0]).toEqual({ slot: 's0', epoch: 0, jobId: '' });
    expect(instances()).toBe(3);
  }, 60_000);
});
