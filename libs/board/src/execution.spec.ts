import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { Execution } from './execution.js';
import { BUILD, HANDSHAKE_CYCLES, REGISTERS, timerSlot } from './timer.fixture.js';

const alarm = (value) => ({ write: { address: REGISTERS.alarm, value } });
const read = (name) => ({ read: { address: REGISTERS[name], name } });
const run = (cycles) => ({ run: { cycles } });
const RUNG = { wait: { address: REGISTERS.rung, mask: 0xffffffff, equals: 0x80000000 } };

const begin = async (program, snapshot, slot = timerSlot()) =>
  (await Execution.begin(slot, BUILD, program, snapshot)).execution;

async function turns(count) {
  for (let done = 0; done < count; done++) await turn();
}

describe('steps', () => {
  test('run takes exactly its cycles, and the clock stands between steps', async () => {
    const cycles = 12_345 + HANDSHAKE_CYCLES;
    const job = await begin({ steps: [run(0), run(12_345), read('now')] });
    expect(await job.run()).toEqual({ results: { now: cycles }, cycles });
  });

  test.each([
    [40, 20, 5],
    [10_000, 1250, 60],
    [1_000_000, 16_384, 130],
  ])('a wait of %i cycles overshoots by under %i, in under %i polls', async (at, over, polls) => {
    const slot = timerSlot();
    const { cycles } = await (await begin({ steps: [alarm(at), RUNG] }, undefined, slot)).run();
    expect(cycles).toBeGreaterThanOrEqual(at);
    expect(cycles).toBeLessThan(at + over);
    expect(slot.log.length).toBeLessThan(polls);
  });

  test('the circuit sees the same bus traffic on the same cycles, however it is interrupted', async () => {
    const program = { steps: [run(2500), alarm(4000), RUNG, read('now'), run(7), read('writes')] };
    const undisturbed = timerSlot();
    const expected = await (await begin(program, undefined, undisturbed)).run();
    const pause = fc.oneof(fc.record({ cycle: fc.nat(4300) }), fc.record({ turns: fc.nat(30) }));
    await fc.assert(
      fc.asyncProperty(fc.array(pause, { maxLength: 12 }), async (pauses) => {
        const log = [];
        let job = await begin(program, undefined, timerSlot({ log }));
        for (const each of pauses) {
          await Promise.race([job.run(each.cycle), turns(each.turns ?? 100)]);
          job = await begin(program, (await job.save()).snapshot, timerSlot({ log }));
        }
        expect(await job.run()).toEqual(expected);
        expect(log).toEqual(undisturbed.log);
      }),
      { seed: 7, numRuns: 60 },
    );
  });

  test('without exact cycles the clock runs freely during a wait, and only then', async () => {
    const slot = timerSlot({ cycleExact: false });
    const job = await begin({ steps: [alarm(50_000), RUNG] }, undefined, slot);
    expect((await job.run()).cycles).toBeGreaterThanOrEqual(50_000);
    expect(slot.isClocked()).toBe(false);
  });

  test.each([true, false])(
    'an endless wait can be halted (cycle-exact: %s)',
    async (cycleExact) => {
      const slot = timerSlot({ cycleExact });
      const job = await begin({ steps: [RUNG] }, undefined, slot);
      void job.run();
      await turns(20);
      expect(await job.halt()).toBeUndefined();
      expect(slot.isClocked()).toBe(false);
    },
  );

  test('a bus error ends the job, names the step and keeps earlier results', async () => {
    const job = await begin({ steps: [read('writes'), read('broken'), read('now')] });
    expect(await job.run()).toEqual({
      error: 'steps[1]: SLVERR',
      results: { writes: 0 },
      cycles: 4,
    });
  });

  test.each([
    ['{"version":2}', 'version 2'],
    ['{"version":1}', 'does not say where'],
    ['', 'does not say where'],
  ])('refuses the progress %j', async (text, message) => {
    const snapshot = { ...BUILD.stateMap, progress: Buffer.from(text) };
    await expect(begin({ steps: [] }, snapshot)).rejects.toThrow(message);
  });
});

describe('sessions', () => {
  async function open(snapshot) {
    const session = await begin({ steps: [], session: true }, snapshot);
    void session.run();
    return session;
  }

  test('calls run in order, and a repeat does not run again, even after a restore', async () => {
    const steps = [alarm(1), read('writes')];
    const first = await open();
    const answers = await Promise.all(['a', 'a', 'b'].map((id) => first.call(id, steps)));
    expect(answers).toEqual([{ writes: 1 }, { writes: 1 }, { writes: 2 }]);
    const second = await open((await first.save()).snapshot);
    expect(await second.call('a', steps)).toEqual({ writes: 1 });
    expect(await second.call('c', steps)).toEqual({ writes: 3 });
  });

  test('a call cut short is fenced, goes on after the restore, and is collected by a repeat', async () => {
    const steps = [alarm(1), run(100_000), read('now'), read('writes')];
    const first = await open();
    const cut = Promise.allSettled([first.call('a', steps), first.call('b', [alarm(2)])]);
    await turns(10);
    const { snapshot } = await first.save();
    expect((await cut).map(({ reason }) => reason.code)).toEqual(['fenced', 'fenced']);
    expect(snapshot.cycles).toBeLessThan(100_000);
    const second = await open(snapshot);
    expect(await second.call('a', steps)).toEqual({
      now: 100_000 + 2 * HANDSHAKE_CYCLES,
      writes: 1,
    });
  });

  test('a bus error fails its call and not the session', async () => {
    const session = await open();
    await expect(session.call('a', [read('broken')])).rejects.toMatchObject({ code: 'job-failed' });
    expect(await session.call('b', [read('writes')])).toEqual({ writes: 0 });
  });

  test('only the latest answers travel in a snapshot', async () => {
    const session = await open();
    for (let id = 0; id < 100; id++) await session.call(`${id}`, []);
    const { answers } = JSON.parse((await session.save()).snapshot.progress.toString());
    expect([answers.length, answers.at(-1).id]).toEqual([64, '99']);
  });
});
