import {
  Command,
  findVirtex2,
  readBitstream,
  Virtex2Register as R,
  Virtex2Writer,
} from '#bitstream';
import { corpusFile, describeWith } from '../../../../test/support/prerequisites.js';
import { buildOf, closed, noise, opened } from '../../../../test/support/virtex2.js';
import { Virtex2Chip } from './chip.js';

const device = findVirtex2('xc2v40');
const [CRC_ERROR, GWE, DONE, ID_ERROR] = [1, 1 << 6, 1 << 12, 1 << 13];
const full = buildOf(device).words;
const synced = () => new Virtex2Writer().sync();

async function chipWith(words, part = device, circuits = []) {
  const chip = new Virtex2Chip(part, circuits);
  await chip.port.write(words);
  return chip;
}

async function statusOf({ port }) {
  await port.write(synced().readRegister(R.STAT).finish());
  return (await port.read(1))[0] & (CRC_ERROR | GWE | DONE | ID_ERROR);
}

async function readBack({ port }, address, frames) {
  await port.write(
    synced()
      .command(Command.RCFG)
      .readFrames(address, 26 * frames)
      .finish(),
  );
  return [...(await port.read(26 * frames))];
}

describeWith(['corpus'], "ISE's streams", () => {
  const wordsOf = (file) => readBitstream(corpusFile('torc', file), file).words;

  test.each([
    ['Virtex2UnitTest.reference.bit', 'xc2v40'],
    ['xc2v40.debug.bit', 'xc2v40'],
    ['xc2v1000.debug.bit', 'xc2v1000'],
  ])('%s starts its part up', async (file, part) => {
    expect(await statusOf(await chipWith(wordsOf(file), findVirtex2(part)))).toBe(GWE | DONE);
  });

  test('a flipped bit and another part are reported, and nothing starts', async () => {
    const words = wordsOf('xc2v40.debug.bit');
    expect(await statusOf(await chipWith(words.with(30, 1)))).toBe(CRC_ERROR);
    expect(await statusOf(await chipWith(words, findVirtex2('xc2v80')))).toBe(ID_ERROR);
  });
});

test('a stream may arrive in pieces, and reads back after a pad frame', async () => {
  const chip = new Virtex2Chip(device);
  for (let at = 0; at < full.length; at += 1001)
    await chip.port.write(full.subarray(at, at + 1001));
  const words = await readBack(chip, 0x600, 3);
  expect(words.slice(26)).toEqual([...noise(device, 0x600), ...noise(device, 0x20000)]);
});

test('the last frame of a burst lands only through MFWR', async () => {
  const [a, b] = [[...noise(device, 1)], [...noise(device, 2)]];
  const writer = opened(device)
    .write(R.FAR, [0])
    .command(Command.WCFG)
    .write(R.FDRI, [...a, ...b]);
  writer.write(R.FAR, [0x400]).command(Command.MFW).write(R.MFWR, [0, 0]);
  const words = await readBack(await chipWith(closed(writer)), 0, 4);
  expect(words.slice(26)).toEqual([...a, ...Array(26).fill(0), ...b]);
});

test('cells hold flip-flops inverted, and follow them only at a capture', async () => {
  // Bit 118 of a frame, counted from the first word's highest, is bit 9 of word 3.
  const circuit = [{ x: 0, y: 15, latch: 'XQ' }];
  const zeros = new Map([[0x60200, new Uint32Array(26)]]);
  const chip = await chipWith(closed(opened(device).frames(device, zeros)), device, [circuit]);
  const cell = async () => (await readBack(chip, 0x60200, 2))[26 + 3];
  expect(chip.probe(circuit)).toEqual([1]);
  chip.run(1);
  expect([chip.probe(circuit), await cell()]).toEqual([[0], 0]);
  await chip.port.write(synced().command(Command.GCAPTURE).finish());
  expect(await cell()).toBe(1 << 9);
});

test('with the CRC turned off, its constant is taken in place of each check', async () => {
  const writer = opened(device).write(R.COR, [1 << 29]);
  const words = closed(writer.frames(device, new Map([[0, noise(device, 0)]])));
  expect(words.filter((word) => word === 0xdefc)).toHaveLength(2);
  expect(await statusOf(await chipWith(words))).toBe(GWE | DONE);
});

test('frames without an IDCODE are an ID error', async () => {
  const words = synced().command(Command.WCFG).write(R.FDRI, noise(device, 0)).desync().finish();
  expect(await statusOf(await chipWith(words))).toBe(ID_ERROR);
});

const writing = () => opened(device).command(Command.WCFG);
const reading = () => opened(device).command(Command.RCFG);

test.each([
  ['FLR is 26', writing().write(R.FLR, [26]).write(R.FDRI, noise(device, 0))],
  ['FLR is not set', synced().command(Command.RCFG).readFrames(0, 52)],
  ['without WCFG', opened(device).write(R.FDRI, noise(device, 0))],
  ['without RCFG', opened(device).readFrames(0, 52)],
  [
    'readback is turned off',
    reading().write(R.MASK, [0x30]).write(R.CTL, [0x10]).readFrames(0, 52),
  ],
  ['without MFW', writing().write(R.MFWR, [0, 0])],
  ['not whole frames', writing().write(R.FDRI, [1])],
  ['no frame 0x00000800', reading().readFrames(0x800, 52)],
  ['no frame after its last', reading().readFrames(device.order.at(-1), 78)],
  ['wait to be read', reading().readFrames(0, 52).desync()],
  [
    'shutdown has not finished',
    synced().command(Command.SHUTDOWN).noop(4).command(Command.GCAPTURE),
  ],
  ['not a packet header', synced().raw([0x12345678])],
])('misuse is named: %s', (cause, writer) =>
  expect(chipWith(writer.finish())).rejects.toThrow(cause),
);

test('a read needs its request, and the NOOPs after it', async () => {
  const { port } = await chipWith(synced().readRegister(R.STAT).finish().subarray(0, -1));
  await expect(port.read(1)).rejects.toThrow('two NOOPs');
  await expect(port.read(2)).rejects.toThrow('1 wait');
});
