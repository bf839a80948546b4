import fc from 'fast-check';
import { Command, emitPartial, frameDigest, NOOP_WORD, Register, Status } from '#bitstream';
import { design, device, emulate, filled, frameWords, opened } from '../two-slots.fixture.js';
import { packets, readRegister, requestFrames } from '../two-slots.fixture.js';
import { nextCrc } from './stream-crc.js';

const FIRST = device.column(2, 2).address;
const firstWords = (board) => [...board.frames()].map(([address, frame]) => [address, frame[0]]);
const flags = async (board) => {
  const status = await readRegister(board, Register.STAT);
  return ['CRC_ERROR', 'ID_ERROR', 'EOS'].filter((name) => status & Status[name]);
};
async function after(stream, board = emulate()) {
  await board.port.write(stream.finish());
  return board;
}

test('the CRC gives the values in vendor files', () => {
  expect(nextCrc(0, Register.CMD, 0x0000000b) >>> 0).toBe(0x5da98e32);
  expect(nextCrc(0, Register.IDCODE, 0x03727093) >>> 0).toBe(0xeb3e84aa);
});

test('a stream may be split anywhere', async () => {
  const { mask, frames } = design('a');
  const words = emitPartial({ device, mask, frames });
  const cut = fc.oneof(fc.nat(40), fc.nat(words.length));
  await fc.assert(
    fc.asyncProperty(fc.array(cut, { maxLength: 30 }), async (cuts) => {
      const board = emulate();
      const ends = [0, ...cuts.sort((a, b) => a - b), words.length];
      for (let at = 1; at < ends.length; at++) {
        await board.port.write(words.subarray(ends[at - 1], ends[at]));
      }
      expect([frameDigest(board.frames()), await flags(board)]).toEqual([
        frameDigest(new Map([...mask, ...frames])),
        ['EOS'],
      ]);
    }),
    { seed: 1, numRuns: 8 },
  );
});

test('the last frame of a burst stays in the buffer', async () => {
  const board = await after(opened().burst(FIRST, [1, 2, 3].map(filled)).desync());
  expect(firstWords(board)).toEqual([
    [FIRST, 1],
    [FIRST + 1, 2],
  ]);
});

test('two pad frames end a row, in writes and in reads', async () => {
  const [last, next] = [0x000024a9, 0x00400000];
  const board = await after(opened().burst(last, [1, 2, 3, 4, 5].map(filled)));
  expect(firstWords(board)).toEqual([
    [last, 1],
    [next, 4],
  ]);
  await after(requestFrames(last, 4).noop(32), board);
  const words = [...(await board.port.read(7)), ...(await board.port.read(5 * frameWords - 7))];
  expect(words.filter((_, at) => at % frameWords === 0)).toEqual([0, 1, 0, 0, 4]);
});

test('FAR stands two on after a read of one frame', async () => {
  const board = await after(requestFrames(FIRST, 1).noop(32));
  await board.port.read(2 * frameWords);
  expect(await readRegister(board, Register.FAR)).toBe(FIRST + 2);
});

test('loading FAR repeats the command, and so WCFG drops a buffered frame', async () => {
  const stream = opened()
    .burst(FIRST, [filled(1)])
    .write(Register.FAR, FIRST);
  const board = await after(stream.write(Register.FDRI, ...filled(2), ...filled(3)).desync());
  expect(firstWords(board)).toEqual([[FIRST, 2]]);
});

test('a bad CRC comes after the frames are written, blocks START, and lasts until RCRC', async () => {
  const stream = opened().command(Command.SHUTDOWN).crc().burst(FIRST, [1, 0].map(filled));
  const board = await after(stream.command(Command.START).write(Register.CRC, 1).desync());
  expect([firstWords(board), await flags(board)]).toEqual([[[FIRST, 1]], ['CRC_ERROR']]);
  await after(opened().command(Command.START).desync(), board);
  expect(await flags(board)).toEqual(['EOS']);
});

test.each([
  ['another revision', 0x23727093, 1, ['EOS']],
  ['another part', 0x03722093, 0, ['ID_ERROR', 'EOS']],
  ['nothing', undefined, 0, ['ID_ERROR', 'EOS']],
])('frames after the IDCODE of %s', async (_, idcode, stored, status) => {
  const stream = packets().sync();
  if (idcode) stream.write(Register.IDCODE, idcode);
  const board = await after(stream.burst(FIRST, [1, 0].map(filled)).desync());
  expect([board.frames().size, await flags(board)]).toEqual([stored, status]);
});

test('words before the sync word and after DESYNC are ignored', async () => {
  const unsynced = packets().idcode().burst(FIRST, [1, 0].map(filled));
  const board = await after(unsynced);
  await after(opened().desync(), board);
  expect((await after(unsynced, board)).frames().size).toBe(0);
});

test('CTL0 takes only the bits in MASK', async () => {
  const board = await after(opened().control(0x400, 0x401).desync());
  expect(await readRegister(board, Register.CTL0)).toBe(0x500);
});

test('IPROG erases the part', async () => {
  const board = await after(opened().burst(FIRST, [1, 0].map(filled)).command(Command.IPROG));
  expect([board.frames().size, await flags(board)]).toEqual([0, []]);
});

test.each([
  ['without the WCFG', (stream) => stream.write(Register.FDRI, 1)],
  ['without the RCFG', (stream) => stream.read(Register.FDRO, 202)],
  ['without the MFW', (stream) => stream.write(Register.MFWR, 0)],
  ['no frame to copy', (stream) => stream.command(Command.MFW).write(Register.MFWR, 0)],
  ['no frame 0x03be0000', (stream) => stream.burst(0x03be0000, [1, 0].map(filled))],
  ['past the last', (stream) => stream.burst(device.order.at(-3), Array(5).fill(filled(0)))],
  ['encrypted', (stream) => stream.write(Register.ENCRYPTED_LENGTH, 8)],
])('refuses a stream: %s, and takes the next', async (cause, spoil) => {
  const board = emulate();
  const message = expect.stringContaining(cause);
  await expect(after(spoil(opened()), board)).rejects.toMatchObject({ code: 'device', message });
  expect(await flags(board)).toEqual(['EOS']);
});

test("takes xilfpga's NOOP, but no other malformed header", async () => {
  const { port } = await after(opened());
  await port.write(Uint32Array.of(0x02000000, NOOP_WORD));
  await expect(port.write(Uint32Array.of(0x12345678))).rejects.toThrow('not a packet header');
  await expect(port.write(Uint32Array.of(0xaa995566, 0x50000001))).rejects.toThrow('no register');
});

test('a read needs a request, its flush and no more than its words', async () => {
  await expect(emulate().port.read(1)).rejects.toThrow('0 were on offer');
  const { port } = await after(requestFrames(FIRST, 1).noop(30));
  await expect(port.read(202)).rejects.toThrow('2 more NOOPs');
  await expect(port.read(203)).rejects.toThrow('202 were on offer');
  const lenient = await after(requestFrames(FIRST, 1), emulate({ readbackNeedsFlush: false }));
  expect(await lenient.port.read(202)).toHaveLength(202);
});

test('the port serves one transfer at a time', async () => {
  const { port } = emulate();
  const long = port.write(new Uint32Array(50_000));
  await expect(port.write(Uint32Array.of(0))).rejects.toThrow('in use');
  await long;
});
