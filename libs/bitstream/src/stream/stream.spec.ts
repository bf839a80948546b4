import fc from 'fast-check';
import { Command, decodeStream, emitPartial, findDevice, frameDigest } from '../index.js';
import { Register, StreamWriter } from '../index.js';
import { frameOf, framesAt, refusal, smallPartial, virtualPart } from '../streams.fixture.js';
import { updateCrc } from './crc.js';

const zynq = findDevice('xc7z020');
const open = (device = zynq) => new StreamWriter(device).sync().command(Command.RCRC).idcode();
const close = (writer) => writer.crc().desync().finish();
const problem = (words) => refusal(() => decodeStream(words, 'f')).message;
const sequence = (count) => Array.from({ length: count }, (_, index) => frameOf(index));

describe('the stream CRC', () => {
  test("gives the values in Vivado's files", () => {
    expect(updateCrc(0, Register.CMD, Uint32Array.of(0x0b))).toBe(0x5da98e32);
    expect(updateCrc(0, Register.IDCODE, Uint32Array.of(0x03727093))).toBe(0xeb3e84aa);
  });

  test('equals its definition, one bit at a time', () => {
    const word = fc.integer({ min: 0, max: 0xffffffff });
    const agrees = (start, register, words) => {
      let crc = start;
      for (const value of words) {
        for (let bit = 0; bit < 37; bit++) {
          const input = bit < 32 ? value >>> bit : register >>> (bit - 32);
          crc = (crc >>> 1) ^ ((crc ^ input) & 1 ? 0x82f63b78 : 0);
        }
      }
      return updateCrc(start, register, Uint32Array.from(words)) === crc >>> 0;
    };
    const register = fc.constantFrom(1, 2, 4, 12, 24, 31);
    fc.assert(fc.property(word, register, fc.array(word), agrees), { seed: 1 });
  });
});

describe('where frames land', () => {
  // On an xc7z020 a row ends with minor 41 of column 73, or minor 127 of content column 5.
  test.each([
    ['a column', 0x00000029, [0x00000029, 0x00000080, 0x00000081, 0x00000082]],
    ['a half', 0x000024a9, [0x000024a9, 'pad', 'pad', 0x00400000]],
    ['a row', 0x004024a9, [0x004024a9, 'pad', 'pad', 0x00420000]],
    ['a block type', 0x004224a9, [0x004224a9, 'pad', 'pad', 0x00800000]],
    ['a half of BRAM content', 0x008002ff, [0x008002ff, 'pad', 'pad', 0x00c00000]],
  ])('a write crosses %s, and its last frame is not stored', (_, start, landing) => {
    const { frames } = decodeStream(close(open().burst(start, sequence(5))));
    const expected = landing
      .map((at, index) => [at, frameOf(index)])
      .filter(([at]) => at !== 'pad');
    expect([...frames]).toEqual(expected);
  });

  test('a new address drops the frame left in the buffer', () => {
    const writer = open().burst(0x100, sequence(2)).write(Register.FAR, 0x200);
    writer.write(Register.FDRI, ...frameOf(7)).write(Register.FDRI, ...frameOf(8));
    expect([...decodeStream(close(writer)).frames]).toEqual([
      [0x100, frameOf(0)],
      [0x200, frameOf(7)],
    ]);
  });

  test('MFWR copies the buffered frame to each address', () => {
    const writer = open().burst(0x100, sequence(1)).command(Command.MFW);
    writer.write(Register.MFWR, 0, 0, 0, 0).write(Register.FAR, 0x800000);
    const { frames } = decodeStream(close(writer.write(Register.MFWR, 0, 0, 0, 0)));
    expect([...frames]).toEqual([0x100, 0x800000].map((at) => [at, frameOf(0)]));
  });

  test('any set of frames survives being written and read', () => {
    const addresses = virtualPart.order.slice(0, virtualPart.imageFrames).filter((at) => at >= 0);
    const runs = fc.array(fc.tuple(fc.nat(addresses.length), fc.nat(150)), { maxLength: 4 });
    const survives = (picked) => {
      const frames = framesAt(picked.flatMap(([from, n]) => addresses.slice(from, from + n)));
      const decoded = decodeStream(emitPartial({ device: virtualPart, frames }));
      return frameDigest(decoded.frames) === frameDigest(frames);
    };
    fc.assert(fc.property(runs, survives), { seed: 2, numRuns: 20 });
  });

  test('the mask and the blanking pass are kept apart from the final frames', () => {
    const { words, ...content } = smallPartial();
    const decoded = decodeStream(words);
    for (const key of ['frames', 'blanking', 'mask']) {
      expect(frameDigest(decoded[key])).toBe(frameDigest(content[key]));
    }
  });
});

describe('writing a partial', () => {
  const { frames, mask } = smallPartial();

  test('without a mask, nothing is sent that would reach other slots', () => {
    const { packets } = decodeStream(emitPartial({ device: virtualPart, frames }));
    expect(Object.keys(packets.commands)).toEqual(['RCRC', 'NULL', 'WCFG', 'DESYNC']);
  });

  test('a mask that misses a column is refused', () => {
    const holed = new Map([...mask].slice(1));
    const error = refusal(() => emitPartial({ device: virtualPart, frames, mask: holed }));
    expect(error.message).toMatch(/unprotected/);
  });
});

describe('what is accepted', () => {
  test('an IDCODE of another revision', () => {
    const writer = new StreamWriter(zynq).sync().write(Register.IDCODE, 0x23727093);
    const { device, idcode } = decodeStream(close(writer.burst(0, sequence(2))));
    expect([device.name, idcode]).toEqual(['xc7z020', 0x23727093]);
  });

  test('a stream without a CRC, which is reported as unchecked', () => {
    const burst = () => open().burst(0, sequence(2));
    for (const writer of [burst(), burst().command(Command.RCRC).crc()]) {
      const { frames, packets } = decodeStream(writer.desync().finish());
      expect([frames.size, packets.crcChecked]).toEqual([1, false]);
    }
  });
});

describe('what is refused', () => {
  const { words } = smallPartial();
  const sync = words.indexOf(0xaa995566);
  const desync = words.lastIndexOf(Command.DESYNC);
  /** Every header, command and CRC, and some of the frame data. */
  const telling = [...words.keys()].filter(
    (at) => at > sync && at <= desync && (at < 40 || at > desync - 1300 || at % 211 === 0),
  );

  test('a cut at any word before DESYNC, packet boundaries included', () => {
    for (const at of telling) expect(problem(words.subarray(0, at))).toMatch(/truncated/);
  });

  test('one flipped bit, wherever it is', () => {
    const isFrameData = (at) => words[at] !== 0x20000000 && words[at + 1] === words[at] + 1;
    const accepted = [];
    for (const at of telling) {
      for (let bit = at % 32, left = isFrameData(at) || !words[at] ? 1 : 32; left-- > 0; bit++) {
        words[at] ^= 1 << bit;
        try {
          decodeStream(words);
          accepted.push([at, bit % 32]);
        } catch (error) {
          if (error.name !== 'HotseatError') throw error;
        }
        words[at] ^= 1 << bit;
      }
    }
    expect(accepted).toEqual([]);
  });

  test('a flipped bit in a frame or in the IDCODE, as a CRC error', () => {
    for (const at of [words.indexOf(virtualPart.idcode), desync - 200]) {
      expect(problem(words.with(at, words[at] ^ 0x1000))).toMatch(/corrupt: the CRC at word/);
    }
  });

  test('an encrypted stream, by name', () => {
    const opening = new StreamWriter(zynq).sync().control(0x40, 0x40);
    opening.write(Register.CBC, 1, 2, 3, 4).write(Register.ENCRYPTED_LENGTH, 101);
    expect(problem(Uint32Array.of(...opening.finish(), ...frameOf(1)))).toMatch(/is encrypted/);
  });

  const bare = () => new StreamWriter(zynq).sync();
  test.each([
    [/frame 0x00002500, which xc7z020 does not have/, open().burst(0x2500, sequence(2))],
    [/frame 0x0000002a, which xc7z020 does not have/, open().burst(0x2a, sequence(2))],
    [/runs past the last frame/, open().burst(0x01422480, sequence(5))],
    [/not whole frames/, open().command(Command.WCFG).write(Register.FDRI, 1, 2, 3)],
    [/no WCFG/, open().write(Register.FDRI, ...frameOf(0))],
    [/no frame to copy/, open().command(Command.MFW).write(Register.MFWR, 0)],
    [/reads a register/, open().read(Register.FDRO, 202)],
    [/two IDCODEs/, open().write(Register.IDCODE, 0x03722093)],
    [/writes no IDCODE/, bare().burst(0, sequence(2))],
    [/IDCODE 0x0362f093.*device import/, bare().write(Register.IDCODE, 0x0362f093)],
  ])('%s', (message, writer) => expect(problem(close(writer))).toMatch(message));
});
