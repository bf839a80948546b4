import { BlockType, decodeStream, findDevice, frameDigest, readBitstream } from '#bitstream';
import { regionOfFrames, Register, Status } from '#bitstream';
import { extractState, findBuriedState, mapState } from '#context';
import { createEmulator } from '#emulator';
import { readRegister } from '../libs/emulator/src/two-slots.fixture.js';
import { corpusFile, describeWith } from './support/prerequisites.js';

const wordsOf = (file) => readBitstream(corpusFile(file), file).words;

describeWith(['corpus'], 'the emulator on vendor files', () => {
  const rows = () =>
    corpusFile('expected-frames.tsv')
      .toString()
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split('\t'));

  test('every file loads without error, and leaves the expected frames', async () => {
    for (const [file, idcode, count, digest] of rows()) {
      const device = findDevice(Number(idcode));
      const board = createEmulator({ device, slots: [] });
      await board.port.write(wordsOf(file));
      const frames = new Map(
        [...board.frames()].filter(
          ([address]) => device.family.decodeAddress(address).blockType !== BlockType.mask,
        ),
      );
      const status = await readRegister(board, Register.STAT);
      const flags = status & (Status.CRC_ERROR | Status.ID_ERROR | Status.EOS);
      expect([file, frames.size, frameDigest(frames), flags]).toEqual([
        file,
        Number(count),
        digest,
        Status.EOS,
      ]);
    }
  });

  test('the stand-in and the state map find the same cells in every xc7z020 partial', async () => {
    const partials = rows().filter(([, id, count]) => id === '0x03727093' && count < 1000);
    expect(partials).toHaveLength(35);
    for (const [file] of partials) {
      const words = wordsOf(file);
      const { device, frames } = decodeStream(words, file);
      const slots = [{ name: 'slot', region: regionOfFrames(device, frames.keys()) }];
      const board = createEmulator({ device, slots });
      await board.port.write(words);
      const { registers, memories, hidden } = board.stateCells('slot');
      const map = mapState({ device, frames });

      // With only the stand-in's cells set, the map reads back as all ones if it has no others.
      const marked = new Map([...frames].map(([at, frame]) => [at, frame.map(() => 0)]));
      const cells = registers.concat(memories);
      for (const { address, offset } of cells)
        marked.get(address)[offset >> 5] |= 1 << (offset & 31);
      const blank = new Map([...frames].map(([at, frame]) => [at, frame.map(() => 0)]));
      const [ones, zeros] = [extractState(map, marked), extractState(map, blank)];
      const shared = ones.reduce(
        (sum, byte, at) => sum + (byte ^ zeros[at]).toString(2).replaceAll('0', '').length,
        0,
      );
      expect([file, shared, map.bitCount, hidden]).toEqual([
        file,
        cells.length,
        cells.length,
        findBuriedState(device, frames).length > 0,
      ]);
    }
  });

  test('a JTAG read that a real xc7z010 answered is answered here', async () => {
    const log = JSON.parse(corpusFile('jtag-reads/far_00000900.json').toString());
    const { port } = createEmulator({ device: 'xc7z010', slots: [] });
    const lengths = [];
    for (const { step, words } of log.sequence.filter((each) => each.words)) {
      await port.write(Uint32Array.from(words, (word) => parseInt(word, 16)));
      if (step.startsWith('FDRO')) lengths.push((await port.read(log.read_words)).length);
    }
    expect(lengths).toEqual([202]);
  });
});
