// One fleet of four families of board, through the service.
import { writeFileSync } from 'node:fs';
import { ULTRASCALE_PLUS, findSite } from '#bitstream';
import { lfsr } from '#examples';
import { hotseat, scratchFolder } from './support/cli.js';
import { corpusPath, describeWith } from './support/prerequisites.js';
import { eventOfKind, jobOnce, startStack } from './support/stack.js';
import { edited, madeModule, PRIO_SLOTS, setBits, zu7 } from './support/ultrascale.js';

const zcu = (name) => corpusPath('prio/xczu7ev', `${name}.bit`);
const pynq = (name) => corpusPath('prio/xc7z020', `${name}.bit`);
const forCycles = (cycles) => [{ run: { cycles } }, { digest: { name: 'state' } }];

describeWith(['corpus'], 'a fleet of several families', () => {
  const scratch = scratchFolder();
  const written = ({ name, bytes }) => (writeFileSync(scratch(name), bytes), scratch(name));
  let stack, client, learned, kintex;

  beforeAll(async () => {
    kintex = Object.values(madeModule('xcku040', { name: 'top', row: 1, first: 4 })).map(written);
    writeFileSync(scratch('virtual'), 'name: virtual\nshell: default\n');
    const imports = {
      zcu: [
        '--part',
        'xczu7ev',
        '--slot',
        ...PRIO_SLOTS.map((slot) => `${slot}=${zcu(`${slot}_gpio`)}`),
      ],
      pynq: ['--static', pynq('prio'), '--slot', `pr_0=${pynq('pr_0_gpio')}`],
      kcu: ['--part', 'xcku040', '--slot', `pr_0=${kintex[0]}`],
    };
    [learned] = await Promise.all(
      Object.entries(imports).map(([name, flags]) =>
        hotseat(['board', 'import', '--name', name, '-o', scratch(name), '--json', ...flags]),
      ),
    );
    stack = await startStack({
      boards: ['zcu', 'zcu', 'pynq', 'kcu', 'virtual'].map((name) => scratch(name)),
      env: { HOTSEAT_MIN_RUN_SECONDS: '0' },
    });
    ({ client } = await stack.tenant('alice'));
    await Promise.all([
      client.pushDesign('uart', zcu('pr_1_uart')),
      client.pushDesign('rival', zcu('pr_1_gpio')),
      client.pushDesign('beside', [zcu('pr_0_uart'), zcu('pr_3_uart')]),
    ]);
  });
  afterEach(() => stack.clear());
  afterAll(() => stack?.stop());

  const open = (design, priority) => client.openSession({ design, priority });

  test('board import learns four slots with --part', () => {
    const slots = learned.json.slots.map(({ name, region, frameCount }) => [
      name,
      region,
      frameCount,
    ]);
    expect(slots).toEqual([
      ['pr_0', 'row 5, columns 165-192', 1200],
      ['pr_1', 'row 5, columns 193-217', 1086],
      ['pr_2', 'row 4, columns 165-192', 1200],
      ['pr_3', 'row 4, columns 193-217', 1086],
    ]);
  });

  test('a partial is preempted, resumes on another xczu7ev, and ends as if undisturbed', async () => {
    const steps = forCycles(1_500_000);
    const [undisturbed, shorter] = await Promise.all(
      [steps, forCycles(2000)].map((each) => client.run({ design: 'uart', steps: each })),
    );
    expect(shorter.results.state).not.toBe(undisturbed.results.state);

    // In the slots to its left and below it, on both boards.
    const neighbours = await Promise.all([0, 1, 2, 3].map(() => open('beside', 5)));
    await Promise.all(neighbours.map((neighbour) => neighbour.run(1000)));
    const elsewhere = await open('rival', 5);
    const { id } = await client.submit({ design: 'uart', steps });
    const home = await eventOfKind(client, id, 'started');
    const urgent = await open('rival', 9);
    expect(await client.getJob(urgent.id)).toMatchObject({ board: home.board, slot: 'pr_1' });
    const saved = await client.getJob(id);
    expect([saved.state, saved.cycles > 0]).toEqual(['suspended', true]);

    await elsewhere.close();
    const moved = await client.wait(id);
    expect(moved).toMatchObject({
      state: 'succeeded',
      preemptions: 1,
      results: undisturbed.results,
    });
    expect([home.board, moved.board].sort()).toEqual(['zcu', 'zcu-2']);

    const endings = {};
    for (const neighbour of neighbours) {
      await neighbour.run(1000);
      const state = await neighbour.digest();
      const { slot, preemptions } = await neighbour.close();
      endings[slot] = [...(endings[slot] ?? []), [state, preemptions]];
    }
    for (const slot of ['pr_0', 'pr_3']) {
      await client.pushDesign('alone', zcu(`${slot}_uart`));
      const { results } = await client.run({ design: 'alone', steps: forCycles(2000) });
      expect(endings[slot]).toEqual(Array(2).fill([results.state, 0]));
    }
  });

  test('a changed mask bit, or a frame outside the slot, is refused at the push', async () => {
    const { column, tile } = findSite(zu7, 'SLICE_X104Y333');
    const bit = ULTRASCALE_PLUS.tiles.maskBit(column, tile);
    const edits = [
      [({ mask }) => setBits(mask, [bit], 0), /does not carry the mask of slot pr_1/],
      [
        ({ frames }) => frames.set(0x0014bd00, new Uint32Array(93)),
        /0x0014bd00 is outside slot pr_1/,
      ],
    ];
    for (const [edit, message] of edits) {
      await expect(client.pushDesign('bad', edited('pr_1_uart', edit))).rejects.toMatchObject({
        code: 'refused',
        message: expect.stringMatching(message),
      });
    }
  });

  test('each job lands only on a board of its own part, and waits rather than take another', async () => {
    await client.pushDesign('zynq', pynq('pr_0_uart'));
    await client.pushDesign('virtual', lfsr.package);
    expect(await client.pushDesign('kintex', kintex)).toMatchObject({ preemptible: true });
    const homes = { uart: /^zcu/, zynq: /^pynq$/, kintex: /^kcu$/, virtual: /^virtual$/ };
    const designs = Object.keys(homes).flatMap((design) => [design, design, design]);
    const jobs = await Promise.all(
      designs.map((design) => client.run({ design, steps: forCycles(3000) })),
    );
    expect(jobs.map(({ state, board }) => [state, board])).toEqual(
      designs.map((design) => ['succeeded', expect.stringMatching(homes[design])]),
    );

    await open('kintex', 5);
    const { id } = await client.submit({ design: 'kintex', steps: forCycles(10) });
    expect(await jobOnce(client, id, ({ reason }) => reason)).toMatchObject({ state: 'queued' });
  });

  test('one design may have builds for several families, but state stays within one', async () => {
    await client.pushDesign('both', [pynq('pr_0_uart'), zcu('pr_0_uart')]);
    const sessions = await Promise.all([0, 1, 2].map(() => open('both', 0)));
    const jobs = await Promise.all(sessions.map(({ id }) => client.getJob(id)));
    expect(jobs.map(({ board }) => board).sort()).toEqual(['pynq', 'zcu', 'zcu-2']);
    const { id } = jobs.find(({ board }) => board === 'pynq');
    await expect(client.migrate(id, { board: 'zcu' })).rejects.toMatchObject({
      code: 'refused',
      message: expect.stringMatching(/parts differ.*cannot move by name/s),
    });
  });

  test('an UltraScale module is preempted and resumed, with its clearing file and .ll', async () => {
    await client.pushDesign('kintex', kintex);
    const { results } = await client.run({ design: 'kintex', steps: forCycles(9000) });
    const victim = await open('kintex', 0);
    await victim.run(4500);
    await (await open('kintex', 9)).close();
    await victim.run(4500);
    expect(await victim.digest()).toBe(results.state);
    expect(await victim.close()).toMatchObject({ preemptions: 1, rollbacks: 0 });
  });
});
