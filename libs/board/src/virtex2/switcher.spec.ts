import { Command, decodeVirtex2, findVirtex2, readBitstream, Virtex2Writer } from '#bitstream';
import { decodeSnapshot, encodeSnapshot, extractVirtex2State } from '#context';
import { framesOfVirtex2Readback } from '#context';
import { Virtex2Chip } from '#emulator';
import { corpusFile, describeWith } from '../../../../test/support/prerequisites.js';
import { buildOf, databaseOf, listingOf, UP_COUNTER } from '../../../../test/support/virtex2.js';
import { Virtex2Switcher } from './switcher.js';

async function boardWith(build, ...circuits) {
  const chip = new Virtex2Chip(build.device, circuits);
  const switcher = new Virtex2Switcher(chip.port);
  await switcher.load(build);
  return { chip, switcher };
}

describeWith(['corpus'], "the paper's up-counter in ISE's xc2v1000 stream", () => {
  test('is saved on one chip, and ends on another as if undisturbed', async () => {
    const build = decodeVirtex2(readBitstream(corpusFile('torc/xc2v1000.debug.bit'), 'f').words);
    const { flipFlops } = listingOf(UP_COUNTER);
    const database = databaseOf(build.device, flipFlops);
    const [first, undisturbed] = [
      await boardWith(build, flipFlops),
      await boardWith(build, flipFlops),
    ];
    first.chip.run(137);
    const stored = encodeSnapshot(await first.switcher.save(database));

    const second = new Virtex2Chip(build.device, [flipFlops]);
    await new Virtex2Switcher(second.port).restore(database, build, decodeSnapshot(stored));
    expect(second.run(200)).toBe(200);
    undisturbed.chip.run(200);
    expect(second.probe(flipFlops)).not.toEqual(undisturbed.chip.probe(flipFlops));
    undisturbed.chip.run(137);
    expect(second.probe(flipFlops)).toEqual(undisturbed.chip.probe(flipFlops));
  });
});

describe('a task beside a neighbour', () => {
  const device = findVirtex2('xc2v40');
  const circuit = (xs) =>
    xs.flatMap((x) =>
      [0, 7, 15].flatMap((y) =>
        (y === 7 ? ['YQ'] : ['XQ', 'YQ']).map((latch) => ({ x, y, latch })),
      ),
    );
  const [task, neighbour] = [circuit([0, 1, 5]), circuit([2, 14, 15])];
  const database = databaseOf(device, task);
  const [base, partial] = [buildOf(device), buildOf(device, task, 1)];

  async function running(cycles) {
    const board = await boardWith(base, task, neighbour);
    await board.switcher.load(partial);
    board.chip.run(cycles);
    return board;
  }

  /** A switcher whose transfers pass through `changes`. */
  const through = ({ chip }, changes) => new Virtex2Switcher({ ...chip.port, ...changes });

  test("a snapshot holds the flip-flops' own values, and saving disturbs nobody", async () => {
    const [{ chip, switcher }, undisturbed] = [await running(50), await running(80)];
    const { bits } = await switcher.save(database);
    const saved = database.flipFlops.map((_, n) => (bits[n >> 3] >> (n & 7)) & 1);
    expect(saved).toEqual(chip.probe(database.flipFlops));
    chip.run(30);
    expect(chip.probe([...task, ...neighbour])).toEqual(
      undisturbed.chip.probe([...task, ...neighbour]),
    );
  });

  test('a readback of the whole device gives the same snapshot', async () => {
    const { chip, switcher } = await running(50);
    const snapshot = await switcher.save(database);
    const count = 405 * 26;
    await chip.port.write(
      new Virtex2Writer().sync().command(Command.RCFG).readFrames(0, count).finish(),
    );
    const words = await chip.port.read(count);
    expect(extractVirtex2State(database, framesOfVirtex2Readback(database, words, 'f'))).toEqual(
      snapshot,
    );
    expect(() => framesOfVirtex2Readback(database, words.subarray(26), 'f')).toThrow('pad frame');
  });

  test('a restore brings the task and its logic, and leaves the neighbour as it was', async () => {
    const snapshot = await (await running(50)).switcher.save(database);
    const [target, alone] = [
      await boardWith(base, task, neighbour),
      await boardWith(base, neighbour),
    ];
    target.chip.run(11);
    await target.switcher.restore(database, partial, snapshot);
    target.chip.run(30);
    alone.chip.run(41);
    expect(target.chip.probe(task)).toEqual((await running(80)).chip.probe(task));
    expect(target.chip.probe(neighbour)).toEqual(alone.chip.probe(neighbour));
  });

  test('any one flipped bit, or other logic, changes the end state', async () => {
    const { chip, switcher } = await running(50);
    const snapshot = await switcher.save(database);
    const end = async (build, bits) => {
      await switcher.restore(database, build, { ...snapshot, bits });
      chip.run(30);
      return chip.probe(task);
    };
    const expected = (await running(80)).chip.probe(task);
    expect(await end(partial, snapshot.bits)).toEqual(expected);
    expect(await end(buildOf(device, task, 2), snapshot.bits)).not.toEqual(expected);
    for (let n = 0; n < task.length; n++) {
      const flipped = snapshot.bits.with(n >> 3, snapshot.bits[n >> 3] ^ (1 << (n & 7)));
      expect(await end(partial, flipped)).not.toEqual(expected);
    }
  });

  test('the device stands still while it is read, and runs again if the read fails', async () => {
    const board = await running(5);
    let ran;
    const read = async (count) => {
      if (count === 1) return board.chip.port.read(1);
      ran = board.chip.run(1);
      return board.chip.port.read(count - 1);
    };
    await expect(through(board, { read }).save(database)).rejects.toThrow('78 words gave 77');
    expect([ran, board.chip.run(1)]).toEqual([0, 1]);
  });

  test('a stream damaged on its way is reported, and a second try loses nothing', async () => {
    const board = await running(5);
    const snapshot = await board.switcher.save(database);
    const before = board.chip.probe([...task, ...neighbour]);
    const write = (words) =>
      board.chip.port.write(words.length > 99 ? words.with(99, ~words[99]) : words);
    await expect(through(board, { write }).restore(database, partial, snapshot)).rejects.toThrow(
      'CRC error',
    );
    await expect(board.switcher.save(database)).rejects.toThrow('before saving');
    await board.switcher.restore(database, partial, snapshot);
    expect(board.chip.probe([...task, ...neighbour])).toEqual(before);
  });

  test('what does not fit is refused before the device is stopped', async () => {
    const { chip, switcher } = await running(5);
    const snapshot = await switcher.save(database);
    const other = databaseOf(device, task.slice(1));
    await expect(switcher.restore(other, partial, snapshot)).rejects.toThrow('another build');
    await expect(switcher.restore(database, buildOf(device, neighbour), snapshot)).rejects.toThrow(
      'lacks frame',
    );
    await expect(switcher.save(databaseOf(findVirtex2('xc2v80'), task))).rejects.toThrow('IDCODE');
    expect(chip.run(1)).toBe(1);
    const blank = new Virtex2Switcher(new Virtex2Chip(device).port);
    await expect(blank.restore(database, partial, snapshot)).rejects.toThrow('not configured');
  });
});
