import fc from 'fast-check';
import { frameDigest } from '#bitstream';
import { bitOf, captured, cells, design, emulate, load, setBit } from '../two-slots.fixture.js';

const a = design('a');
const copyOf = (frames) => new Map([...frames].map(([address, frame]) => [address, frame.slice()]));

async function ending(build, steps, from = 0) {
  const board = emulate();
  const slot = await load(board, build);
  await slot.setCycles(from);
  for (const cycles of steps) await slot.step(cycles);
  return captured(board, build);
}
const digestAfter = async (...how) => frameDigest(await ending(...how));

test('the end state does not depend on how cycles are split', async () => {
  const whole = await digestAfter(a, [10_000]);
  await fc.assert(
    fc.asyncProperty(fc.array(fc.nat(2500), { maxLength: 4 }), async (steps) => {
      const rest = steps.reduce((left, cycles) => left - cycles, 10_000);
      expect(await digestAfter(a, [...steps, rest])).toBe(whole);
    }),
    { seed: 3, numRuns: 6 },
  );
  expect(await digestAfter(a, [10_001])).not.toBe(whole);
});

test('the cells and the cycle count are all of the state', async () => {
  const frames = await ending(a, [5000]);
  const whole = await digestAfter(a, [9000]);
  expect(await digestAfter({ ...a, frames }, [4000], 5000)).toBe(whole);
  expect(await digestAfter({ ...a, frames }, [4000], 5001)).not.toBe(whole);
});

test.each(['flipFlops', 'latches', 'lutRam', 'content'])(
  'one bit lost from %s spreads to every kind of cell',
  async (kind) => {
    const frames = copyOf(a.frames);
    setBit(frames, a[kind].at(-1));
    const [right, wrong] = [await ending(a, [5000]), await ending({ ...a, frames }, [5000])];
    for (const positions of [a.flipFlops, a.latches, a.lutRam, a.content]) {
      expect(positions.some((cell) => bitOf(right, cell) !== bitOf(wrong, cell))).toBe(true);
    }
  },
);

test('no bit changes but the cells in use', async () => {
  const board = emulate();
  await (await load(board, a)).step(5000);
  const frames = await captured(board, a);
  const { registers, memories } = board.stateCells('a');
  expect([registers.length, memories.length]).toEqual([40 + 36, 64 + 18_432]);
  for (const cell of [...registers, ...memories]) setBit(frames, cell, 0);
  expect(frameDigest(frames)).toBe(frameDigest(a.frames));
});

test('reads depend on state and address, and not on the slot', async () => {
  const answers = async (build, value, address) => {
    const slot = await load(emulate(), build);
    await slot.write(0x10, value);
    return slot.read(address);
  };
  const answer = await answers(a, 1, 0);
  expect(await answers(design('b'), 1, 0)).toBe(answer);
  expect([await answers(a, 2, 0), await answers(a, 1, 4)]).not.toContain(answer);
});

test.each([
  ['a DSP', { address: a.dsp.address + 26, offset: 0 }],
  ['a BRAM output register', cells.bramOutputRegister(a.ram, 1)],
])('%s holds state that a readback misses', async (_, setting) => {
  const build = { ...a, frames: copyOf(a.frames) };
  setBit(build.frames, setting);
  const whole = await digestAfter(build, [9000]);
  expect(await digestAfter(build, [5000, 4000])).toBe(whole);
  const frames = await ending(build, [5000]);
  expect(await digestAfter({ ...build, frames }, [4000], 5000)).not.toBe(whole);
});
