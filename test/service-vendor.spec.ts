import { lfsr } from '#examples';
import { hotseat, scratchFolder } from './support/cli.js';
import { corpusPath, describeWith } from './support/prerequisites.js';
import { eventOfKind, startStack } from './support/stack.js';

const prio = (name) => corpusPath('prio/xc7z020', `${name}.bit`);
const video = (name) => corpusPath('video', `${name}.bit`);

const SHELLS = {
  prio: [prio('prio'), [0, 1, 2].map((n) => `pr_${n}=${prio(`pr_${n}_gpio`)}`)],
  video: [video('video'), ['s2', 's4', 'm1'].map((slot) => `${slot}=${video(`invert_${slot}`)}`)],
};

describeWith(['corpus'], "Vivado's partials, through the service", () => {
  const scratch = scratchFolder();
  let stack, client, cli;

  beforeAll(async () => {
    for (const [name, [full, slots]] of Object.entries(SHELLS)) {
      const flags = ['--static', full, '--name', name, '-o', scratch(name)];
      const imported = await hotseat([
        'board',
        'import',
        ...flags,
        ...slots.flatMap((slot) => ['--slot', slot]),
      ]);
      expect(imported.stderr).toBe('');
    }
    stack = await startStack({
      boards: ['prio', 'prio', 'video', 'video'].map((name) => scratch(name)),
      env: { HOTSEAT_MIN_RUN_SECONDS: '0' },
    });
    ({ client, cli } = await stack.tenant('alice'));
  });
  afterAll(() => stack?.stop());

  const open = (design, priority) => client.openSession({ design, priority });
  const closeAll = (sessions) => Promise.all(sessions.map((session) => session.close()));

  test('a file that repeats gives boards of different names', async () => {
    const boards = await stack.admin.listBoards();
    expect(boards.map(({ name, part, online }) => [name, part, online])).toEqual(
      ['prio', 'prio-2', 'video', 'video-2'].map((name) => [name, 'xc7z020', true]),
    );
  });

  test.each([
    ['uart', prio('pr_1_uart'), prio('pr_1_gpio'), prio('pr_0_uart')],
    ['mirror_s4', video('mirror_s4'), video('invert_s4'), video('invert_m1')],
  ])(
    '%s is preempted, resumes on another board, and ends as if undisturbed',
    async (name, ...files) => {
      const [own, rival, beside] = [name, `${name}-rival`, `${name}-neighbour`];
      for (const [index, design] of [own, rival, beside].entries())
        await client.pushDesign(design, files[index]);
      const steps = [{ run: { cycles: 2_500_000 } }, { digest: { name: 'state' } }];
      const [undisturbed, untouched, shorter] = await Promise.all([
        client.run({ design: own, steps }),
        client.run({ design: beside, steps: [{ run: { cycles: 2000 } }, steps[1]] }),
        client.run({ design: own, steps: [{ run: { cycles: 2000 } }, steps[1]] }),
      ]);
      expect(shorter.results.state).not.toBe(undisturbed.results.state);

      const neighbours = [await open(beside, 5), await open(beside, 5)];
      await Promise.all(neighbours.map((neighbour) => neighbour.run(1000)));
      const elsewhere = await open(rival, 5);
      const { id } = await client.submit({ design: own, steps });
      const home = await eventOfKind(client, id, 'started');
      const urgent = await open(rival, 9);
      expect(await client.getJob(urgent.id)).toMatchObject({ board: home.board, slot: home.slot });
      const saved = await client.getJob(id);
      expect(saved.state).toBe('suspended');
      expect(saved.cycles).toBeGreaterThan(0);

      await elsewhere.close();
      const moved = await client.wait(id);
      expect(moved).toMatchObject({
        state: 'succeeded',
        preemptions: 1,
        results: undisturbed.results,
      });
      expect(moved.board).not.toBe(home.board);
      for (const neighbour of neighbours) {
        await neighbour.run(1000);
        expect(await neighbour.digest()).toBe(untouched.results.state);
        expect((await client.getJob(neighbour.id)).preemptions).toBe(0);
      }
      await closeAll([urgent, ...neighbours]);
    },
  );

  test.each([
    ['grey_s4', video('grey_s4'), 'dsp'],
    ['sobel_m1', video('sobel_m1'), 'dsp'],
    ['ascii_s4', video('ascii_s4'), 'registered-bram'],
  ])('%s is reported as having buried state', async (name, file, kind) => {
    const { preemptible, buried } = await client.pushDesign(name, file);
    expect(preemptible).toBe(false);
    expect(buried).toContainEqual(expect.objectContaining({ kind }));
  });

  test.each([
    ['invert', ['s2', 's4', 'm1'].map((slot) => video(`invert_${slot}`))],
    ['mirror', [video('mirror_s4')]],
    ...['gpio', 'uart', 'led_pattern'].map((name) => [
      name,
      [0, 1, 2].map((n) => prio(`pr_${n}_${name}`)),
    ]),
  ])('%s is reported as preemptible', async (name, files) => {
    const design = await client.pushDesign(name, files);
    expect(design).toMatchObject({
      preemptible: true,
      buried: [],
      digest: expect.stringMatching(/^[0-9a-f]{64}$/),
    });
    expect(design.builds).toHaveLength(files.length);
  });

  test('a design with buried state is refused save, and restarts by default', async () => {
    const { json } = await cli('design', 'push', 'grey', video('grey_s4'), '--json');
    expect(json.preemptible).toBe(false);
    await expect(client.openSession({ design: 'grey', onPreempt: 'save' })).rejects.toMatchObject({
      code: 'refused',
      message: expect.stringMatching(/buried state \(dsp.*restart or never/),
    });
    const [victim, blocker] = [await open('grey', 0), await open('grey', 5)];
    await victim.run(100);
    await (await open('grey', 9)).close();
    await expect(victim.run(100)).rejects.toMatchObject({ code: 'rolled-back' });
    await victim.run(100);
    const [ended] = await closeAll([victim, blocker]);
    expect(ended).toMatchObject({ onPreempt: 'restart', preemptions: 1, rollbacks: 1 });
  });

  test('a move from pr_1 to pr_2 is refused for its static routing, and the job runs on', async () => {
    await client.pushDesign('settled', prio('pr_1_uart'));
    const session = await open('settled', 0);
    const { code, stderr } = await cli('job', 'migrate', session.id, '--slot', 'pr_2');
    expect([code, stderr]).toEqual([4, expect.stringMatching(/static routing/)]);
    expect(await session.close()).toMatchObject({ slot: 'pr_1', preemptions: 0 });
  });

  test.each([
    ['another part', corpusPath('arithmetic/partial_adder.bin'), /xc7z010.*xc7z020/s],
    ['the virtual part', lfsr.package, /hsv1.*xc7z020/s],
    ['a slot that no shell has', prio('pr_5_gpio'), /pr_5_gpio.*pr_[012]/s],
    ['the whole chip', prio('prio'), /full bitstream/],
  ])('a build for %s is refused at the push', async (_, file, message) => {
    const { code, stderr } = await cli('design', 'push', 'misfit', file);
    expect(code).not.toBe(0);
    expect(stderr).toMatch(message);
    await expect(client.getDesign('misfit')).rejects.toMatchObject({ code: 'not-found' });
  });
});
