import { Command, frameDigest, Register } from '#bitstream';
import { bitOf, captured, cells, design, emulate, filled } from '../two-slots.fixture.js';
import { load, opened, readCells, send, setBit } from '../two-slots.fixture.js';

const [a, b] = [design('a'), design('b')];
const stored = (board, positions) => {
  const frames = board.frames();
  return positions.map((cell) => bitOf(frames, cell)).join('');
};
const stateOf = async (board, build) => frameDigest(await captured(board, build));

/** Both slots have run for a while. The mask in force is that of `b`. */
async function running(switches) {
  const board = emulate(switches);
  for (const build of [a, b]) await (await load(board, build)).step(50);
  return board;
}

describe('the mask', () => {
  test('keeps a neighbour out of GRESTORE, which without a mask reaches it', async () => {
    const undisturbed = await stateOf(await running(), a);
    const masked = await running();
    await send(masked, b.mask, Command.SHUTDOWN, Command.GRESTORE, Command.START);
    expect(await stateOf(masked, a)).toBe(undisturbed);
    const open = await running();
    await send(open, new Map([...b.mask.keys()].map((at) => [at, filled(0)])), Command.GRESTORE);
    expect(await stateOf(open, a)).not.toBe(undisturbed);
  });

  test('is at first absent, so SHUTDOWN reaches every slot', async () => {
    const board = emulate();
    await send(board, undefined, Command.SHUTDOWN);
    for (const name of 'ab') await expect(board.slot(name).step(1)).rejects.toThrow('shut down');
    await send(board, a.mask, Command.START);
    expect(await board.slot('a').step(1)).toBe(1);
    await expect(board.slot('b').step(1)).rejects.toThrow('shut down');
  });

  test.each([
    [{}, false],
    [{ maskScopesCapture: false }, true],
    [{ maskOutlivesStream: false }, true],
  ])('of the last load confines GCAPTURE, with %j', async (switches, reachesOther) => {
    const board = await running(switches);
    await send(board, undefined, Command.GCAPTURE);
    const changed = ({ flipFlops }) => stored(board, flipFlops).includes('1');
    expect([changed(a), changed(b)]).toEqual([reachesOther, true]);
  });

  test('hides RAM only when switched to', async () => {
    const ram = [...a.lutRam, ...a.content];
    expect(await readCells(await running(), ram)).toContain('1');
    expect(await readCells(await running({ maskHidesRam: true }), ram)).not.toContain('1');
  });
});

describe('flip-flops', () => {
  test.each([
    [true, '1'],
    [false, '0'],
  ])('that hold 0 read, with captureIsInverted %s, as %s', async (captureIsInverted, bit) => {
    const board = await running({ captureIsInverted });
    await board.slot('a').reset();
    await send(board, a.mask, Command.GCAPTURE);
    expect(await readCells(board, a.flipFlops)).toBe(bit.repeat(40));
  });

  test.each([true, false])('go back to a capture if GRESTORE works: %s', async (works) => {
    const board = await running({ restoreCommandWorks: works });
    await captured(board, a);
    const then = stored(board, a.flipFlops);
    await board.slot('a').step(9);
    await send(board, a.mask, Command.GRESTORE, Command.GCAPTURE);
    expect(stored(board, a.flipFlops) === then).toBe(works);
  });

  test('keep their values through a load without GRESTORE', async () => {
    const board = await running();
    await captured(board, a);
    const then = stored(board, a.flipFlops);
    await load(board, { ...a, mask: undefined });
    expect(stored(board, a.flipFlops)).not.toBe(then);
    await captured(board, a);
    expect(stored(board, a.flipFlops)).toBe(then);
  });

  test('are captured once until RCAP, in single-shot mode', async () => {
    const board = await running();
    await board.port.write(opened().write(Register.COR0, 0x00800000).desync().finish());
    const capture = async (...first) => {
      await board.slot('b').step(3);
      await send(board, undefined, ...first, Command.GCAPTURE);
      return stored(board, b.flipFlops);
    };
    const once = await capture();
    expect(await capture()).toBe(once);
    expect(await capture(Command.RCAP)).not.toBe(once);
  });
});

describe('RAM', () => {
  test.each([
    [false, '0'],
    [true, '1'],
  ])('in LUTs reads as a constant without GLUTMASK_B (ones: %s)', async (ones, bit) => {
    const board = await running({ maskedLutsReadOnes: ones });
    expect(await readCells(board, a.lutRam, 0)).toBe(bit.repeat(64));
    expect(await readCells(board, a.lutRam)).toMatch(/01/);
  });

  test('in LUTs ignores writes without GLUTMASK_B, unlike the LUTs beside it', async () => {
    const board = await running();
    const before = stored(board, a.lutRam);
    await board.slot('a').setDecoupled(true);
    const [{ address }] = a.lutRam;
    await board.port.write(
      opened()
        .burst(address, [filled(-1), filled(0)])
        .finish(),
    );
    expect([stored(board, a.lutRam), board.frames().get(address)[0]]).toEqual([before, 0xffffffff]);
  });

  test('write-inhibit bits read as 1, and protect their own block', async () => {
    const board = await running();
    const [{ address }] = a.content;
    const inhibit = { address, offset: cells.bramWriteInhibitOffset(a.ram.tile) };
    expect(inhibit.offset).toBe(24 * 32 + 17);
    expect(await readCells(board, [inhibit])).toBe('1');
    const before = stored(board, a.content);
    const frames = new Map([[address, filled(1)]]);
    setBit(frames, inhibit);
    await load(board, { name: 'a', frames });
    expect([stored(board, a.content), board.frames().get(address)[0]]).toEqual([before, 1]);
    await load(board, { name: 'a', frames: new Map([[address, filled(0)]]) });
    expect(await readCells(board, a.content)).toBe('0'.repeat(128));
  });

  test.each([true, false])('a read of BRAM destroys only its latch: %s', async (destroys) => {
    const board = await running({ bramReadDestroysLatch: destroys });
    const look = async () => {
      await captured(board, a);
      return [a.latches, a.flipFlops, a.content].map((cells) => stored(board, cells));
    };
    const before = await look();
    await readCells(board, a.content);
    expect((await look()).map((bits, at) => bits === before[at])).toEqual([!destroys, true, true]);
  });

  test.each([true, false])('reads as noise under a running clock: %s', async (noise) => {
    const board = await running({ runningRamReadsNoise: noise });
    // Shut down, the slot stands still although its clock runs.
    await board.slot('a').start();
    await send(board, a.mask, Command.SHUTDOWN);
    for (const cells of [a.lutRam, a.content]) {
      expect((await readCells(board, cells)) !== stored(board, cells)).toBe(noise);
    }
    await board.close();
  });
});
